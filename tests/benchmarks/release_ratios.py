"""The times of the solver and of the default study against a release's, and how results differ.

    ./run python tests/benchmarks/release_ratios.py PATH_OF_THE_RELEASE [--turns 5] [CASE ...]

The release is a checkout with its own `run` script. Both solvers stay loaded and solve each case in
turns, so that both see the machine at the same pace. Those are CPU times without imports.
The case `study` is the wall time of the default study on 2 cores, from no results to the report.
"""

import argparse
import json
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import pandas as pd

COLUMN = {
    "preset": "ye_concrete",
    "width": 400,
    "height": 400,
    "cover": 50,
    "bar_diameter": 25,
    "bar_position": "corner",
    "bars": 2,
    "bottom_bars": 2,
    "exposed_faces": ["top", "bottom", "left", "right"],
    "apparent_diffusivity": 5e-13,
    "surface_chloride": 4,
    "current_density": 1,
    "length_scale": 7,
    "duration": 36525,
    "stop_width": 0.3,
    "stop_at_delamination": True,
    "resolution": "draft",
}
# Each name has a case, the day on which widths are compared, and the ratio that is aimed at.
CASES = {
    "base": ({}, 1095.75, 2 / 3),
    "column": (COLUMN, 9496.5, 1 / 3),
    "column_to_the_end": (COLUMN | {"stop_width": None, "current_density": 0.1}, 36525, 1 / 3),
}
WORKER = """
import json, sys, time
import covercrack
covercrack.solve({"duration": 1, "resolution": "draft"})
for line in sys.stdin:
    values, day = json.loads(line)
    case = covercrack.make_case(values)
    started = time.process_time()
    run = covercrack.solve(case)
    seconds = time.process_time() - started
    results = [run.initiation_time, run.cracking_time, run.crack_width.interp(time=day)]
    print(json.dumps([seconds, *map(float, results)]), flush=True)
"""


def solve(worker, case, day):
    """The CPU seconds, the two times, and the width on that day."""
    print(json.dumps([case, day]), file=worker.stdin, flush=True)
    return json.loads(worker.stdout.readline())


def default_study(root):
    """The wall seconds, and the total indices."""
    with tempfile.TemporaryDirectory() as folder:
        command = [root / "run", "snakemake", "--snakefile", root / "Snakefile", "--cores", "2"]
        started = time.monotonic()
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        seconds = time.monotonic() - started
        table = pd.read_csv(Path(folder, "results/default/sensitivity.csv"))
    return seconds, table.dropna(subset="time").set_index(["output", "time", "parameter"])["ST"]


def row(name, turns, aim, changes):
    """`turns` holds the release's seconds and ours, for each turn."""
    ratios = [ours / theirs for theirs, ours in turns]
    old, new = map(median, zip(*turns, strict=True))
    print(
        f"| {name} | {old:.1f} | {new:.1f} | {median(ratios):.2f} "
        f"| {min(ratios):.2f} to {max(ratios):.2f} | {aim:.2f} | {changes} |",
        flush=True,
    )


def compare_studies(roots, count):
    turns = [[default_study(root) for root in roots] for _ in range(count)]
    (_, theirs), (_, ours) = turns[0]
    apart = (ours - theirs).dropna().abs()
    changes = (
        f"of {theirs.count()} total indices, {len(apart)} are given here too, within "
        f"{apart.median():.3f} in the median and {apart.max():.3f} at most"
    )
    row("study", [[seconds for seconds, _ in turn] for turn in turns], 1 / 3, changes)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("release", type=Path)
    parser.add_argument("cases", nargs="*", choices=[*CASES, "study"])
    parser.add_argument("--turns", type=int, default=5)
    arguments = parser.parse_intermixed_args()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    roots = (arguments.release.resolve(), Path(__file__).resolve().parents[2])
    with ExitStack() as stack:
        workers = [
            stack.enter_context(subprocess.Popen([root / "run", "python", "-c", WORKER], **pipes))
            for root in roots
        ]
        print("| Case | Release, s | Here, s | Ratio | Range | Aim | Initiation, cracking, width |")
        for name in arguments.cases or [*CASES, "study"]:
            if name == "study":
                compare_studies(roots, arguments.turns)
                continue
            case, day, aim = CASES[name]
            turns = [
                [solve(worker, case, day) for worker in workers] for _ in range(arguments.turns)
            ]
            changes = [100 * (b / a - 1) for a, b in zip(*turns[0], strict=True)][1:]
            seconds = [[side[0] for side in turn] for turn in turns]
            row(name, seconds, aim, ", ".join(f"{change:+.2f} %" for change in changes))


if __name__ == "__main__":
    main()
