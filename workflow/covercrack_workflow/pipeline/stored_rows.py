"""Finds runs that the cache has lost among the rows of sweeps and samples stores.

A row has all of a run but its fields, so a study can be analysed or extended without the cache.
"""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from covercrack import InputError, make_case

from covercrack_workflow.cache import CACHE, CRASHED, RESULTS
from covercrack_workflow.files.archive import read_members, write_members

UNREADABLE = (InputError, OSError, KeyError)  # A store may be damaged, newer or being replaced.
_COPIES = RESULTS / CACHE / "rows"
_STORES = ("sweeps.zarr", "samples.zarr")
_HOLDS_NO_STORES = re.compile(rf"{CACHE}|\..*|.*\.zarr")

# For each store, the number of the row that holds each run.
Rows = dict[Path, dict[str, int]]


def find_rows(cases: Mapping[str, Mapping[str, Any]], times: Sequence[float]) -> Rows:
    """The rows that give these runs at these times, as exactly as the runs themselves would."""
    wanted, found = dict(cases), {}
    for store in _stores():
        if not wanted:
            break
        try:
            rows = _matching_rows(store, wanted, times)
        except UNREADABLE:
            continue
        if rows:
            found[store] = rows
            wanted = {run: values for run, values in wanted.items() if run not in rows}
    return found


def _stores() -> Iterator[Path]:
    # The copies come first, since no job replaces them.
    yield from sorted(_COPIES.glob("*.zarr.zip"))
    for parent, folders, _ in os.walk(RESULTS, followlinks=True):
        yield from (Path(parent, name) for name in folders if name in _STORES)
        folders[:] = sorted(name for name in folders if not _HOLDS_NO_STORES.fullmatch(name))


def _matching_rows(
    store: Path, cases: Mapping[str, Mapping[str, Any]], times: Sequence[float]
) -> dict[str, int]:
    from covercrack_workflow.stores import read_arrays  # a first call plans without xarray

    stored = read_arrays(store, ("run_id", "status", "time"))
    rows = {
        run: row
        for row, run in enumerate(stored["run_id"].tolist())
        if run in cases and stored["status"][row] != CRASHED
    }
    if not np.isin(times, stored["time"]).all():
        # A row can be interpolated to other times only if it has all of its run's own times.
        rows = {
            run: row
            for run, row in rows.items()
            if np.isin(make_case(cases[run]).output_times(), stored["time"]).all()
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
