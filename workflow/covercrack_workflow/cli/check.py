"""`covercrack check`: validate a study, and say how much of it is left to solve."""

import argparse
import os
from pathlib import Path

from covercrack_workflow.cache import RESULTS
from covercrack_workflow.pipeline.design import designs_of
from covercrack_workflow.pipeline.run_states import RunStates
from covercrack_workflow.shown_units import shown_in
from covercrack_workflow.study.cautions import study_warnings
from covercrack_workflow.study.model import Study
from covercrack_workflow.wording import duration_in_words, number_of, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY.yaml")
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw the section and the inputs' distributions into a .png, .pdf or .svg",
    )


def run(arguments: argparse.Namespace) -> None:
    designs = designs_of(arguments.study)
    study = next(iter(designs.values())).study
    warn(*(f"{arguments.study}: {warning}" for warning in study_warnings(study)))
    if arguments.plot:
        _draw(study, arguments.plot)
    distinct = {run.id: run for design in designs.values() for run in design.runs}
    left = {run for d in designs.values() for run in RunStates(d.cases, d.times).unsolved}
    costs = [distinct[run].cost for run in left]
    counts = " and ".join(
        f"{len(design.runs)} in {kind if folder == study.name else repr(Path(folder).name)}"
        for (folder, kind), design in designs.items()
    )
    print(f"{arguments.study} is valid, and writes to {RESULTS / study.name}.")
    print(f"Runs:            {len(distinct)} distinct, of {counts}")
    if study.sampling.auto:
        print(
            f"                 `runs: auto` adds rounds as needed, up to {study.sampling.most} runs"
        )
    print(f"Already solved:  {len(distinct) - len(costs)}")
    print(f"Left to solve:   {len(costs)}")
    if costs:
        cores = _available_cores()
        seconds = [cost.seconds for cost in costs]
        wall = max(sum(seconds) / cores, *seconds)
        print(
            f"Estimate:        about {duration_in_words(wall)} on {number_of(cores, 'core')}, "
            f"and up to {max(cost.megabytes for cost in costs):.0f} MB a core"
        )
    if arguments.plot:
        print(f"Picture:         {arguments.plot}")


def _draw(study: Study, path: Path) -> None:
    # matplotlib is slow to import, and a plain check does without it.
    from covercrack_workflow.figures import inputs, style

    style.check_destination("--plot", path)
    with shown_in(study.units):
        style.save(inputs.plot_study(study), path)


def _available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
