"""The state of a run. The planner, the progress bar, `status`, `clean` and aggregation ask here.

A run is finished if the cache holds it, or if a row of a store stands in for it. While a job solves
a run, or after it has crashed, a note lies in its place in the cache. Any other run is left.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from covercrack_workflow.cache import CACHE, CRASHED, RESULTS, SUCCESSES, is_solved, run_path
from covercrack_workflow.files import disk
from covercrack_workflow.files.archive import write_text
from covercrack_workflow.pipeline.stored_rows import UNUSABLE, find_rows

SOLVING = "solving"
_NOTE, _CHECKPOINT = "note", "checkpoint.npz"
_RUN_FILE = re.compile(rf"([0-9a-f]{{20}})\.(zarr\.zip|{_NOTE}|{re.escape(_CHECKPOINT)})")
_TEXTS = ("status", "status_detail")


class RunState(NamedTuple):
    """The status is SOLVING, CRASHED, or that with which a finished run ended."""

    status: str
    reason: str = ""

    @property
    def has_ended(self) -> bool:
        return self.status != SOLVING

    @property
    def failed(self) -> bool:
        return self.has_ended and self.status not in SUCCESSES


class RunStates:
    """Of the runs of one store: its `cases` by run id, at its output `times`. It only reads."""

    def __init__(
        self,
        cases: Mapping[str, Mapping[str, Any]],
        times: Sequence[float],
        needing_fields: Collection[str] = (),
    ) -> None:
        """A row has no fields, so none stands in for the runs `needing_fields`."""
        self._cases, self._times = cases, times
        uncached = [run for run in cases if not is_solved(run)]
        self.rows = find_rows({r: cases[r] for r in uncached if r not in needing_fields}, times)
        self.unsolved = set(uncached).difference(*self.rows.values())

    def look(self) -> dict[str, RunState]:
        """The present state of every run that is not left."""
        noted = {}
        for run in self._cases.keys() - self._finished.keys():
            # The note comes first, since a job removes it just after it has stored the run.
            if state := _noted_state(run):
                noted[run] = state
            with suppress(*UNUSABLE):
                if is_solved(run):
                    self._finished[run] = RunState(*_texts(run_path(run), *_TEXTS))
        return noted | self._finished

    @cached_property
    def _finished(self) -> dict[str, RunState]:
        """It starts from the stores, since one of them gives many runs for the cost of one."""
        finished = {run: values for run, values in self._cases.items() if run not in self.unsolved}
        found: dict[str, RunState] = {}
        for store, rows in find_rows(finished, self._times).items():
            stored = stored_states(store)
            found |= {run: stored[run] for run in rows.keys() & stored}
        return {run: state for run, state in found.items() if state.status != CRASHED}


def stored_states(store: Path) -> dict[str, RunState]:
    """What a sweeps or samples store records, if it is intact. That includes its crashes."""
    try:
        rows = zip(*_texts(store, "run_id", *_TEXTS), strict=True)
    except UNUSABLE:
        return {}
    return {run: RunState(*texts) for run, *texts in rows}


def crash_reason(run: str) -> str:
    """No text, unless the run has crashed in the latest call that asked for it."""
    state = _noted_state(run)
    return state.reason if state else ""


def note_state(run: str, state: RunState) -> None:
    write_text(" ".join(state), _beside(run, _NOTE))


def remove_notes(runs: Iterable[str]) -> None:
    for run in runs:
        _beside(run, _NOTE).unlink(missing_ok=True)


def checkpoint_path(run: str) -> Path:
    return _beside(run, _CHECKPOINT)


def cached_files() -> dict[Path, str]:
    """Each file that the cache holds of a run, finished or not, with the id of that run."""
    paths = disk.matching(RESULTS / CACHE, "??/*")
    return {path: match[1] for path in paths if (match := _RUN_FILE.fullmatch(path.name))}


def _noted_state(run: str) -> RunState | None:
    note = disk.content(_beside(run, _NOTE))
    return RunState(*note.decode(errors="replace").split(maxsplit=1)) if note else None


def _beside(run: str, suffix: str) -> Path:
    return run_path(run).with_name(f"{run}.{suffix}")


def _texts(store: Path, *names: str) -> list[Any]:
    from covercrack_workflow.stores import read_arrays  # a first call does without xarray

    arrays = read_arrays(store, names)
    return [arrays[name].tolist() for name in names]
