"""Finds runs that the cache has lost among the rows of sweeps and samples stores.

A row has all of a run but its fields, so a study can be analysed or extended without the cache.
"""

import hashlib
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from covercrack import InputError, make_case

from covercrack_workflow.cache import CACHE, CRASHED, RESULTS, is_solved
from covercrack_workflow.files import disk
from covercrack_workflow.files.archive import DamagedStoreError, read_members, write_members

# A store may be damaged, newer or being replaced. An OSError is not among these: the rows that it
# hides may be all that is left of their runs.
UNUSABLE = (InputError, KeyError)
_COPIES = RESULTS / CACHE / "rows"
_STORES = ("sweeps.zarr", "samples.zarr")
_HOLDS_NO_STORES = re.compile(rf"{CACHE}|\..*|.*\.zarr")

# For each store, the number of the row that holds each run.
Rows = dict[Path, dict[str, int]]


def find_rows(cases: Mapping[str, Mapping[str, Any]], times: Sequence[float]) -> Rows:
    """The rows that give these runs at these times, as exactly as the runs themselves would."""
    wanted, found = dict(cases), {}
    # The copies come first, since no job replaces them.
    for store in chain(copies(), _study_stores()) if wanted else ():
        try:
            rows = _matching_rows(store, wanted, times)
        except UNUSABLE:
            continue
        if rows:
            found[store] = rows
            wanted = {run: values for run, values in wanted.items() if run not in rows}
        if not wanted:
            break
    return found


def copies() -> list[Path]:
    return [path for path in disk.matching(_COPIES, "*.zarr.zip") if not disk.is_private(path)]


def _study_stores() -> Iterator[Path]:
    def may_hold_stores(folder: Path) -> bool:
        return not (_HOLDS_NO_STORES.fullmatch(folder.name) or disk.is_private(folder))

    for path in disk.walk(RESULTS, enter=may_hold_stores):
        if path.name in _STORES and not disk.is_private(path):
            yield path


def _finished_rows(store: Path) -> tuple[dict[str, int], np.ndarray]:
    """The row of each run that has not crashed, and the store's times."""
    from covercrack_workflow.stores import read_arrays  # a first call plans without xarray

    stored = read_arrays(store, ("run_id", "status", "time"))
    runs = enumerate(stored["run_id"].tolist())
    return {run: row for row, run in runs if stored["status"][row] != CRASHED}, stored["time"]


def _matching_rows(
    store: Path, cases: Mapping[str, Mapping[str, Any]], times: Sequence[float]
) -> dict[str, int]:
    finished, stored_times = _finished_rows(store)
    rows = {run: row for run, row in finished.items() if run in cases}
    if not np.isin(times, stored_times).all():
        # A row can be interpolated to other times only if it has all of its run's own times.
        rows = {
            run: row
            for run, row in rows.items()
            if np.isin(make_case(cases[run]).output_times(), stored_times).all()
        }
    if rows:
        read_members(store)  # this checks the rest of the store
    return rows


def keep_copy(store: Path) -> None:
    """Copy a store into the cache, because Snakemake deletes it before it is made again."""
    members = read_members(store)
    # Stores that differ only in their study's name or analysis share one copy.
    name = hashlib.sha256(members["run_id/0"] + members["status/0"] + members["time/0"])
    write_members(members, _COPIES / f"{name.hexdigest()[:20]}.zarr.zip")


def is_needed(copy: Path, used: Collection[str]) -> bool:
    """Whether a copy holds one of these runs, and neither the cache nor a study's store does."""
    try:
        rows, times = _finished_rows(copy)
    except DamagedStoreError:
        return False
    only_here = {run for run in rows if run in used and not is_solved(run)}
    for store in _study_stores() if only_here else ():
        with suppress(*UNUSABLE):
            other_rows, other_times = _finished_rows(store)
            if only_here & other_rows.keys() and np.isin(times, other_times).all():
                read_members(store)  # this checks the rest of the store
                only_here -= other_rows.keys()
    return bool(only_here)


def read_rows(rows: Rows, names: Sequence[str]) -> dict[str, dict[str, np.ndarray]]:
    """The named series and scalars of each run, laid out as in the run's own store."""
    from covercrack_workflow.stores import open_store

    runs: dict[str, dict[str, np.ndarray]] = {}
    for path, numbers in rows.items():
        arrays = {str(name): v.values for name, v in open_store(path).variables.items()}
        runs |= {run: _as_run(arrays, row, names) for run, row in numbers.items()}
    return runs


def _as_run(
    store: Mapping[str, np.ndarray], row: int, names: Sequence[str]
) -> dict[str, np.ndarray]:
    end = store["end_time"][row]
    before_end = store["time"] < end
    run = {"time": np.append(store["time"][before_end], end)}
    for name in set(names) - {"time"}:
        run[name] = store[name][row, ...]
        if f"final_{name}" in store:
            run[name] = np.concatenate([run[name][before_end], store[f"final_{name}"][[row]]])
    return run
