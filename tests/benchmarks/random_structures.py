"""Run seeded random structures for 100 years, and count how the runs end.

Each is a drawing from the ranges that `covercrack init` accepts, with one draw of its uncertain
inputs. A run that loses far more steel than tests need to crack, and still has no crack, counts
as `uncracked`. The exit code is 1 if a run does that, clogs, does not converge or crashes.

    python tests/benchmarks/random_structures.py 200 --processes 2

With --as-built, the members are in turn round, slabs under some restraint, and cracked.
"""

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from multiprocessing import get_context

import covercrack
import numpy as np
from covercrack.strength_classes import STRENGTH_CLASSES
from covercrack.units import DAYS_PER_YEAR
from covercrack_workflow.drawing.inputs import inputs_of
from covercrack_workflow.drawing.members import BAR
from covercrack_workflow.drawing.study_file import study_text
from covercrack_workflow.drawing.words import COVER, WB, Drawing
from covercrack_workflow.files.yaml_files import parse_yaml
from covercrack_workflow.processes import use_one_thread
from covercrack_workflow.study import priors
from covercrack_workflow.study.model import Study

CHOICES = {
    "structure": priors.STRUCTURES,
    "exposure": priors.EXPOSURES,
    "concrete": STRENGTH_CLASSES,
    "cement": ("CEM I", "CEM II/A-LL", "CEM II/B-V", "CEM III/A", "CEM III/B"),
}
DEEP_CORROSION = 500  # µm


def random_structure(seed, as_built=False):
    """The words of a drawing, and one case of its study."""
    rng = np.random.default_rng(seed)
    words = {option: rng.choice(list(choices)) for option, choices in CHOICES.items()}
    for option, valid in {"wb": WB, "cover": COVER, "bar": BAR}.items():
        words[option] = round(rng.uniform(valid.low, valid.high), 2)
    kind = ("round", "restrained", "cracked")[seed % 3] if as_built else None
    if kind == "restrained":
        words["structure"] = rng.choice(["slab", "wall"])
    elif kind == "round" or (kind == "cracked" and rng.random() < 0.25):
        words |= {"structure": rng.choice(["column", "pile"]), "shape": "round"}
    drawing = Drawing.read(words | {"life": 100})
    text = study_text("random", drawing, inputs_of(drawing))
    study = Study.model_validate(parse_yaml(text, "the study"))
    draw = {entry.name: float(entry.quantile(rng.random())) for entry in study.uncertain}
    if kind == "cracked":
        draw["existing_crack_width"] = rng.uniform(0.05, 0.5)
        draw["existing_crack_opening"] = 10 ** rng.uniform(-2, 0)
        draw["existing_crack_depth"] = min(draw["cover"] * rng.uniform(0.3, 2), 300)
    return words, study.make_case(draw)


def run_structure(seed, as_built=False):
    """The run's status, whether it cracked, and a line that describes it."""
    words, case = random_structure(seed, as_built)
    line = f"{seed:4} " + "{structure:6} {exposure:6} {concrete:7} {cement:11}".format(**words)
    line += f" cover {case.cover:3.0f} bar {case.bar_diameter:2.0f}"
    line += (
        f" {case.section:5} restraint {case.restraint:.2f} crack {case.existing_crack_width:.2f}"
    )
    started = time.process_time()
    try:
        run = covercrack.solve(case)
    except Exception as error:
        return "crashed", False, f"{line}  crashed: {error!r}"
    events = ("initiation_time", "cracking_time", "delamination_time", "end_time")
    years = {name.removesuffix("_time"): float(run[name]) / DAYS_PER_YEAR for name in events}
    line += "".join(f"  {name} {year:5.1f}" for name, year in years.items())
    status, cracked = run.status.item(), np.isfinite([years["cracking"], years["delamination"]])
    depth = float(run.corrosion_depth[-1])
    line += f"  {depth:4.0f} µm"
    if status == "completed" and depth > DEEP_CORROSION and not cracked.any():
        status = "uncracked"
    return status, cracked.any(), f"{line}  {status}, {time.process_time() - started:.1f} CPU s"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("count", type=int, help="the number of structures")
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--first-seed", type=int, default=0, help="the others follow it")
    parser.add_argument("--as-built", action="store_true")
    arguments = parser.parse_args()
    use_one_thread()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.count)
    statuses, cracked = Counter(), 0
    with ProcessPoolExecutor(arguments.processes, get_context("spawn")) as pool:
        for status, has_cracked, line in pool.map(run_structure, seeds, repeat(arguments.as_built)):
            print(line, flush=True)
            statuses[status] += 1
            cracked += has_cracked
    counts = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
    print(f"Of {len(seeds)} structures: {counts}. {cracked} cracked or delaminated.")
    return int(bool(statuses.keys() - {"completed", "stopped"}))


if __name__ == "__main__":
    sys.exit(main())
