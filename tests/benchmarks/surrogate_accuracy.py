"""The surrogate of 32 runs against many other runs of the real solver.

    python tests/benchmarks/surrogate_accuracy.py FOLDER [deck column pile prism]

It solves each study and its reference sample in FOLDER, unless they are there already.
"""

import argparse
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
from covercrack_workflow.uq import curves
from covercrack_workflow.uq.analysis import fit_limit_states, observe
from covercrack_workflow.uq.limit_states import states_of
from covercrack_workflow.uq.methods import Problem
from covercrack_workflow.uq.population import Population
from covercrack_workflow.uq.runs import inputs_of
from covercrack_workflow.uq.stored import load_surrogate
from study_time import drawing_options

YEAR = 365.25
DRAWINGS = ("deck", "column", "pile")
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


def solve(name, cores):
    """The study, and other runs of the same section with the cover as built."""
    path, reference = Path(f"{name}.yaml"), Path(f"{name}-reference.yaml")
    if not path.exists() and name in DRAWINGS:
        covercrack("init", path, *drawing_options(name))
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
    runs, states = open_store(f"results/{name}/samples.zarr"), states_of(study_of(reference))
    # The table leaves a count blank if it rests on too few runs, which is the error to measure.
    own = curves.counted_probabilities(
        runs,
        Population.of(study_of(runs)),
        table.get_group("initiation")["time"].values,
        0.95,
        states,
    )
    for event, state in states.items():
        rows = table.get_group(event.removesuffix("_time"))
        counted = (state.days(reference)[:, None] <= rows["time"].values).mean(axis=0)
        errors = [
            100 * np.abs(found - counted).max() for found in (rows["probability"], own[event].value)
        ]
        print(
            f"| {name} | {rows['event'].iloc[0]} | {rows['source'].iloc[0]} "
            f"| {100 * counted[-1]:.1f} % | {errors[0]:.1f} | {errors[1]:.1f} |"
        )


def blocks(name, reference):
    """Each 32 runs of the reference as a study of their own, against the fit to all of them."""
    study = study_of(reference)
    problem, times = Problem.of(study), np.array([0.25, 0.5, 1]) * study.median_case().duration
    inputs = problem.population.inputs(problem.population.ranks(curves.POINTS, 1))
    whole = curves.event_days(fit_limit_states(reference, problem), inputs, 1)
    truth = {event: curves.predicted_band(days, times, 0.95).value for event, days in whole.items()}
    held, errors, withheld = [], [], 0
    for seed, start in enumerate(range(0, reference.sizes["run"], 32)):
        runs = reference.isel(run=slice(start, start + 32))
        observed = observe(runs, times[-1:], problem.answered)
        surrogate = problem.fit(runs, {key: observed[key] for key in observed if key[0] in truth})
        inputs = problem.population.inputs(problem.population.ranks(curves.POINTS, 2 + seed))
        found = curves.event_days(surrogate, inputs, 2 + seed)
        withheld += len(truth) - len(found)
        for event, days in found.items():
            band = curves.predicted_band(days, times, 0.95)
            held += list((band.low <= truth[event]) & (truth[event] <= band.high))
            errors.append(100 * np.abs(band.value - truth[event]).max())
    print(
        f"{name}, in blocks of 32: {withheld} of {withheld + len(errors)} events withheld; "
        f"errors of {np.median(errors):.1f} points in the median and {max(errors):.1f} at most; "
        f"{100 * np.mean(held):.0f} % of the intervals hold the fit to all runs"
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
            for check in (probabilities, blocks) if name in DRAWINGS else (widths,):
                check(name, reference)
