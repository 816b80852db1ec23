"""How far a study is: which runs have ended and how. It only reads, so the study may be running."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from covercrack import InputError

from covercrack_workflow.cache import RESULTS, is_solved, run_path
from covercrack_workflow.pipeline.job_logs import (
    Ending,
    batch_log_path,
    read_batch_log,
    stated_error,
)
from covercrack_workflow.pipeline.locks import is_held, study_lock
from covercrack_workflow.pipeline.planner import batch_folder
from covercrack_workflow.pipeline.stored_rows import find_rows
from covercrack_workflow.pipeline.supervisor import CRASHED

# The manifest of each store, by the study's folder under results/ and the store's kind.
Manifests = Mapping[tuple[str, str], Mapping[str, Any]]
# A store may be damaged, or a job may be replacing it.
_UNREADABLE = (InputError, OSError, KeyError)


@dataclass
class Tally:
    runs: set[str] = field(default_factory=set)
    endings: dict[str, Ending] = field(default_factory=dict)
    is_running: bool = False
    under_way: set[str] = field(default_factory=set)
    job_errors: dict[Path, str] = field(default_factory=dict)  # by log


def tally(manifests: Manifests) -> Tally:
    """A run that crashed in the latest call counts as ended, although the next call repeats it."""
    found = Tally(is_running=any(is_held(RESULTS, study_lock(study)) for study, _ in manifests))
    for (study, kind), manifest in manifests.items():
        found.runs |= manifest["cases"].keys()
        _add_latest_call(found, study, kind)
    for manifest in manifests.values():
        found.endings |= finished_runs(manifest["cases"], manifest["times"])
    found.endings = {run: ending for run, ending in found.endings.items() if run in found.runs}
    left = found.runs - found.endings.keys()
    found.under_way &= left if found.is_running else set()
    return found


def latest_manifests(study: str) -> Manifests:
    """What the latest call of a study asked for, with the studies in the folders below it."""
    found = {}
    for below in ("", "alternatives/*/", "studies/*/"):
        for path in sorted((RESULTS / study).glob(f"{below}batches/*/design.json")):
            key = path.parents[2].relative_to(RESULTS).as_posix(), path.parent.name
            found[key] = read_manifest(path)
    return found


def read_manifest(path: Path) -> dict[str, Any]:
    try:
        manifest = json.loads(path.read_bytes())
        return {key: manifest[key] for key in ("study", "digest", "cases", "times")}
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{path} is damaged; delete it, or run its study again") from None


def finished_runs(
    cases: Mapping[str, Mapping[str, Any]], times: Sequence[float]
) -> dict[str, Ending]:
    """Those of the runs that a store or the cache holds."""
    found: dict[str, Ending] = {}
    # One store gives many runs for the cost of one.
    for store, rows in find_rows(cases, times).items():
        with suppress(*_UNREADABLE):
            stored = _read(store, "run_id", "status", "status_detail")
            found |= {
                run: Ending(status, reason)
                for run, status, reason in zip(*stored, strict=True)
                if run in rows and status != CRASHED
            }
    for run in cases:
        if run not in found and is_solved(run):
            with suppress(*_UNREADABLE):
                found[run] = Ending(*_read(run_path(run), "status", "status_detail"))
    return found


def _read(store: Path, *names: str) -> list[Any]:
    from covercrack_workflow.stores import read_arrays  # a first call does without xarray

    arrays = read_arrays(store, names)
    return [arrays[name].tolist() for name in names]


def _add_latest_call(found: Tally, study: str, kind: str) -> None:
    for batch in batch_folder(study, kind).glob("*-*.json"):
        path = batch_log_path(RESULTS / study, kind, batch.stem)
        log = read_batch_log(path)
        found.endings |= {run: end for run, end in log.endings.items() if end.status == CRASHED}
        if error := stated_error(path):
            found.job_errors[path] = error
        elif log.unfinished:
            found.under_way.add(log.unfinished)
        with suppress(OSError, ValueError):
            crashes = json.loads(batch.with_suffix(".done").read_bytes())
            found.endings |= {run: Ending(CRASHED, reason) for run, reason in crashes.items()}
