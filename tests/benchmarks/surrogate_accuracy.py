"""The answer of a study against many other runs of the real solver.

    python tests/benchmarks/surrogate_accuracy.py FOLDER [good slow beam membrane prism]

It solves each study and its reference sample in FOLDER, unless they are there already.
"""

import argparse
import re
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from covercrack_workflow.stores import open_store
from covercrack_workflow.study.loading import load_study
from covercrack_workflow.study.model import study_of
from covercrack_workflow.uq.analysis import observe
from covercrack_workflow.uq.limit_states import states_of
from covercrack_workflow.uq.runs import inputs_of
from covercrack_workflow.uq.stored import load_surrogate
from study_time import drawing_options

YEAR = 365.25
DRAWINGS = ("good", "slow", "beam", "membrane")
MEMBRANE = """
  - {name: barrier_start, distribution: uniform, low: 0, high: 10 year}
  - {name: barrier_life, distribution: uniform, low: 10 year, high: 30 year}
"""
PRISM = """
case: {resolution: draft, duration: 4 year}
uncertain:
  - {name: cover, distribution: uniform, low: 20, high: 40}
  - {name: diffusivity, distribution: loguniform, low: 1.0e-12, high: 1.0e-11}
  - {name: threshold, distribution: uniform, low: 0.1, high: 0.6}
  - {name: salinity, distribution: uniform, low: 20, high: 40}
  - {name: current_density, distribution: loguniform, low: 0.4, high: 1.6}
  - {name: tensile_strength, distribution: uniform, low: 3, high: 5}
sampling: {runs: 32, seed: 1}
"""


def covercrack(*words):
    command = [Path(sys.executable).with_name("covercrack"), *map(str, words)]
    subprocess.run(command, check=True, stdout=sys.stderr)


def hold_rigidly(path):
    """Take the uncertain restraint out of a study that `init` wrote."""
    path.write_text(re.sub(r"  - \{name: restraint,[^}]*\}\n", "", path.read_text()))


def solve(name, cores):
    """The study, and other runs of the same section with the cover as built."""
    path, reference = Path(f"{name}.yaml"), Path(f"{name}-reference.yaml")
    if not path.exists() and name in DRAWINGS:
        covercrack("init", path, *drawing_options(name))
        if name in ("good", "slow"):
            hold_rigidly(path)
        if name == "membrane":
            path.write_text(path.read_text().replace("\nuncertain:\n", f"\nuncertain:{MEMBRANE}"))
    elif not path.exists():
        path.write_text(PRISM)
    study = load_study(path).model_dump(mode="json", exclude_defaults=True)
    study |= {"name": reference.stem, "sampling": {"runs": 256, "seed": 2}}
    if built := study.get("service_life", {}).pop("cover", None):
        study["sampling"]["runs"] = 512
        cover = next(entry for entry in study["uncertain"] if entry["name"] == "cover")
        cover |= {"distribution": "lognormal", **built}
    reference.write_text(yaml.safe_dump(study))
    covercrack("run", path, "--cores", cores)
    covercrack("run", reference, "stores", "--cores", cores)


def probabilities(name, reference):
    """The largest error over time of each event, in points."""
    table = pd.read_csv(f"results/{name}/service_life/probabilities.csv").groupby("event")
    runs = open_store(f"results/{name}/samples.zarr").sizes["run"]
    for event, state in states_of(study_of(reference)).items():
        rows = table.get_group(event.removesuffix("_time"))
        counted = (state.days(reference)[:, None] <= rows["time"].values).mean(axis=0)
        errors = [100 * (rows[key] - counted).abs().max() for key in ("probability", "counted")]
        print(
            f"| {name}, {runs} runs | {rows['event'].iloc[0]} | {rows['source'].iloc[0]} "
            f"| {100 * counted[-1]:.1f} % | {errors[0]:.1f} | {errors[1]:.1f} |"
        )


def widths(name, reference):
    times = np.array([1, 2, 3, 4]) * YEAR
    inputs, observed = (
        inputs_of(reference, study_of(reference).uncertain),
        observe(reference, times),
    )
    for time in times:
        fit = load_surrogate(f"results/{name}/surrogate.zarr", "crack_width", time)
        unseen = observed["crack_width", time].q2(fit.predict(inputs))
        cracked = float((reference["cracking_time"] <= time).mean())
        print(f"| {time / YEAR:g} | {100 * cracked:.0f} % | {fit.q2:.3f} | {unseen:.3f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", default=[*DRAWINGS, "prism"])
    parser.add_argument("--cores", default="all")
    given = parser.parse_args()
    given.folder.mkdir(exist_ok=True)
    with chdir(given.folder):
        for name in given.names:
            solve(name, given.cores)
            reference = open_store(f"results/{name}-reference/samples.zarr")
            (probabilities if name in DRAWINGS else widths)(name, reference)
