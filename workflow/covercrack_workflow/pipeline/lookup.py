"""Finds the run that a user names: by its own store, by a row of a study's store, or by its id."""

import re
from pathlib import Path

import xarray as xr
from covercrack import InputError

from covercrack_workflow.cache import CACHE, RESULTS, open_run
from covercrack_workflow.files import disk
from covercrack_workflow.stores import open_store

_MOST_ROWS_LISTED = 12
_RUN_ID = re.compile(r"[0-9a-f]{20}")


def find_run(name: str | Path, row: int | None = None) -> xr.Dataset:
    """The run with its fields. An id is looked up in the results/ of the current folder."""
    path = Path(name)
    is_id = _RUN_ID.fullmatch(str(name)) and not path.exists()
    store = open_run(name) if is_id else open_store(path)
    if "points" in store:
        if row is not None:
            raise InputError(f"--run: {path} is a single run; leave --run out")
        return store
    if "run_id" not in store.coords:
        raise InputError(f"{path} has no fields; give a run, a sweeps.zarr or a samples.zarr")
    count = store.sizes["run"]
    if row is None and count == 1:
        row = 0
    if row is None or not 0 <= row < count:
        raise InputError(f"{path} holds runs 0 to {count - 1}; choose with --run\n{_rows(store)}")
    folders = path.resolve().parents
    results = next((folder for folder in folders if disk.is_folder(folder / CACHE)), RESULTS)
    return open_run(store["run_id"][row], results)


def _rows(store: xr.Dataset) -> str:
    inputs = store["run"].drop_vars(["run_id", "sweep"], errors="ignore").coords.to_dataset()
    return str(inputs.to_dataframe().to_string(max_rows=_MOST_ROWS_LISTED))
