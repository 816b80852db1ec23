"""`covercrack status`: how many runs are solved, left and failed, and why they failed."""

import argparse
import shlex
from collections import Counter, defaultdict
from pathlib import Path

from covercrack import InputError

from covercrack_workflow.cache import RESULTS
from covercrack_workflow.cli.words import counted
from covercrack_workflow.pipeline.design import designs_of
from covercrack_workflow.pipeline.job_logs import Ending
from covercrack_workflow.pipeline.supervisor import CRASHED
from covercrack_workflow.pipeline.tally import Manifests, Tally, latest_manifests, tally

_MOST_REASONS = 5  # for each status


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study",
        type=Path,
        metavar="STUDY",
        help="a study file, or results/NAME for what the latest call asked for, with its --config",
    )


def run(arguments: argparse.Namespace) -> None:
    path: Path = arguments.study
    name, manifests = _of_folder(path) if path.is_dir() else _of_file(path)
    found = tally(manifests)
    failed = {run: ending for run, ending in found.endings.items() if ending.failed}
    left = len(found.runs) - len(found.endings)
    under_way = f", with {len(found.under_way)} under way" if found.under_way else ""
    print(f"{RESULTS / name}: the study is {'running' if found.is_running else 'not running'}.")
    print(f"Runs:    {len(found.runs)}")
    print(f"Solved:  {len(found.endings) - len(failed)}")
    print(f"Left:    {left}{under_way}")
    print(f"Failed:  {len(failed)}")
    for status, count in Counter(ending.status for ending in failed.values()).most_common():
        print(f"\n{count} {status}{' (the next call tries again)' * (status == CRASHED)}:")
        _print_reasons({run: ending for run, ending in failed.items() if ending.status == status})
    if left:
        _print_job_errors(found)
    latest = latest_manifests(name)
    if any(latest[key]["digest"] != manifests[key]["digest"] for key in latest.keys() & manifests):
        print(
            "\nThe latest call ran another version of this study. To count that one, use "
            f"`covercrack status {shlex.quote(str(RESULTS / name))}`."
        )


def _of_file(path: Path) -> tuple[str, Manifests]:
    designs = designs_of(path)
    return next(iter(designs))[0], {key: design.manifest() for key, design in designs.items()}


def _of_folder(folder: Path) -> tuple[str, Manifests]:
    for given, results in (
        (folder.absolute(), RESULTS.absolute()),
        (folder.resolve(), RESULTS.resolve()),
    ):
        if results in given.parents:
            name = given.relative_to(results).as_posix()
            if manifests := latest_manifests(name):
                return name, manifests
    raise InputError(
        f"{folder} is not the folder of a study that was run from here; "
        f"give a study file or {RESULTS / 'NAME'}"
    )


def _print_reasons(failed: dict[str, Ending]) -> None:
    by_reason = defaultdict(list)
    for run, ending in sorted(failed.items()):
        by_reason[ending.reason].append(run)
    ranked = sorted(by_reason.items(), key=lambda item: -len(item[1]))
    for reason, runs in ranked[:_MOST_REASONS]:
        print(f"  run {runs[0]}{f' and {len(runs) - 1} more' if runs[1:] else ''}: {reason}")
    if others := sum(len(runs) for _, runs in ranked[_MOST_REASONS:]):
        print(f"  and {counted(others, 'other run')}; status_detail in the stores has each reason")


def _print_job_errors(found: Tally) -> None:
    if found.job_errors:
        print(f"\n{counted(len(found.job_errors), 'job')} of the latest call ended early:")
    for log, error in sorted(found.job_errors.items())[:_MOST_REASONS]:
        print(f"  {log}: {error}")
