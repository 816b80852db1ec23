"""`covercrack status`: how many runs are solved, left and failed, and why they failed."""

import argparse
import json
import shlex
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from covercrack import InputError

from covercrack_workflow.cache import CRASHED, RESULTS
from covercrack_workflow.files import disk
from covercrack_workflow.pipeline.calls import running_study
from covercrack_workflow.pipeline.design import designs_of, read_manifest
from covercrack_workflow.pipeline.job_logs import stated_error
from covercrack_workflow.pipeline.locks import is_held, study_lock
from covercrack_workflow.pipeline.planner import batch_folder
from covercrack_workflow.pipeline.run_states import RunState, RunStates, stored_states
from covercrack_workflow.study.designs import Sampling
from covercrack_workflow.wording import number_of

# The manifest of each store, by the study's folder under results/ and the store's kind.
Manifests = Mapping[tuple[str, str], Mapping[str, Any]]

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
    name, manifests = _of_folder(path) if disk.is_folder(path) else _of_file(path)
    studies = {study for study, _ in manifests}
    is_running = any(is_held(RESULTS, study_lock(s)) for s in studies) or bool(
        running_study(studies)
    )
    runs = {run for manifest in manifests.values() for run in manifest["cases"]}
    states: dict[str, RunState] = {}
    if not is_running:  # A crash's note goes with the cache, and a running call tries it again.
        for study, kind in manifests:
            stored = stored_states(RESULTS / study / f"{kind}.zarr")
            states |= {run: stored[run] for run in runs & stored.keys() if stored[run].failed}
    for manifest in manifests.values():
        states |= RunStates(manifest["cases"], manifest["times"]).look()
    ended = sum(state.has_ended for state in states.values())
    failed = {run: state for run, state in states.items() if state.failed}
    # A killed job leaves its note behind.
    solving, left = (len(states) - ended) * is_running, len(runs) - ended
    print(f"{RESULTS / name}: the study is {'running' if is_running else 'not running'}.")
    print(f"Runs:    {len(runs)}" + ", and `runs: auto` may add more" * _may_grow(name, manifests))
    print(f"Solved:  {ended - len(failed)}")
    print(f"Left:    {left}{f', with {solving} under way' * bool(solving)}")
    print(f"Failed:  {len(failed)}")
    for status, count in Counter(failed[run].status for run in sorted(failed)).most_common():
        print(f"\n{count} {status}{' (the next call tries again)' * (status == CRASHED)}:")
        _print_reasons({run: state for run, state in failed.items() if state.status == status})
    if left:
        _print_job_errors(manifests)
    latest = _latest_manifests(name)
    if any(latest[key]["digest"] != manifests[key]["digest"] for key in latest.keys() & manifests):
        print(
            "\nThe latest call ran another version of this study. To count that one, use "
            f"`covercrack status {shlex.quote(str(RESULTS / name))}`."
        )


def _may_grow(name: str, manifests: Manifests) -> bool:
    """A study is analysed only after its last round."""
    plans = [json.loads(manifest["study"])["sampling"] for manifest in manifests.values()]
    has_rounds = any(
        each.auto and each.runs < each.most for each in map(Sampling.model_validate, plans)
    )
    return has_rounds and not disk.exists(RESULTS / name / "sensitivity.zarr")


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
            if manifests := _latest_manifests(name):
                return name, manifests
    raise InputError(
        f"{folder} is not the folder of a study that was run from here; "
        f"give a study file or {RESULTS / 'NAME'}"
    )


def _latest_manifests(study: str) -> Manifests:
    """What the latest call of a study asked for, with the studies in the folders below it."""
    found = {}
    for below in ("", "alternatives/*/", "studies/*/"):
        for path in disk.matching(RESULTS / study, f"{below}batches/*/design.json"):
            key = path.parents[2].relative_to(RESULTS).as_posix(), path.parent.name
            found[key] = read_manifest(path)
    return found


def _print_reasons(failed: dict[str, RunState]) -> None:
    by_reason = defaultdict(list)
    for run, state in sorted(failed.items()):
        by_reason[state.reason].append(run)
    ranked = sorted(by_reason.items(), key=lambda item: -len(item[1]))
    for reason, runs in ranked[:_MOST_REASONS]:
        print(f"  run {runs[0]}{f' and {len(runs) - 1} more' if runs[1:] else ''}: {reason}")
    if others := sum(len(runs) for _, runs in ranked[_MOST_REASONS:]):
        print(
            f"  and {number_of(others, 'other run')}; status_detail in the stores has each reason"
        )


def _print_job_errors(manifests: Manifests) -> None:
    logs = [
        RESULTS / study / "logs" / f"simulate-{kind}-{batch.stem}.log"
        for study, kind in manifests
        for batch in disk.matching(batch_folder(study, kind), "*-*.json")
    ]
    errors = {log: error for log in logs if (error := stated_error(log))}
    if errors:
        print(f"\n{number_of(len(errors), 'job')} of the latest call ended early:")
    for log, error in sorted(errors.items())[:_MOST_REASONS]:
        print(f"  {log}: {error}")
