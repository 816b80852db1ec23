"""Datasets on disk: zarr stores that are complete or absent, versioned and checksummed.

They use zarr's format 2, in which consolidated metadata and text are standard, so that plain
`xarray.open_zarr` reads them without warnings. Their arrays have no codecs, because xarray keeps
the codecs of a store that it opens, and then fails to save it. So text has a fixed width, and
only a zip is compressed, as a whole.
"""

import json
import math
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from zarr.core.buffer.cpu import Buffer
from zarr.storage import MemoryStore

from covercrack_workflow.files.archive import is_unchecked_copy, read_members, write_members

_LARGEST_SINGLE_CHUNK_BYTES = 64_000_000


def write_store(dataset: xr.Dataset, path: str | Path) -> None:
    """Write a folder, or a single file if the name ends in .zip. An older store is replaced."""
    dataset = _with_text_as(str, dataset.drop_encoding())
    dataset = dataset.assign_attrs({"format_version": 1} | dataset.attrs)
    encoding: dict[Any, dict[str, Any]] = {}
    for name, variable in dataset.variables.items():
        encoding[name] = {"compressors": None}
        if variable.ndim and 0 < variable.nbytes <= _LARGEST_SINGLE_CHUNK_BYTES:
            encoding[name]["chunks"] = variable.shape
    buffers: dict[str, Any] = {}
    dataset.to_zarr(
        MemoryStore(buffers),
        zarr_format=2,
        consolidated=True,
        encoding=encoding,
        write_empty_chunks=True,
    )
    write_members({name: buffer.to_bytes() for name, buffer in buffers.items()}, Path(path))


def open_store(path: str | Path) -> xr.Dataset:
    """Read a whole store into memory, and check that it is intact.

    Parameters
    ----------
    path : str or Path
        A folder that ends in `.zarr`, or a file that ends in `.zarr.zip`.

    Returns
    -------
    xarray.Dataset
        The store. Its variables state their units, and times are in days.

    Raises
    ------
    InputError
        If the store is missing or damaged, or has a newer format.

    Warns
    -----
    UserWarning
        If the store is a copy that xarray saved. Such a copy has no checksums.

    Examples
    --------
    >>> sweeps = open_store("results/default/sweeps.zarr")
    >>> sweeps.crack_width.dims, sweeps.crack_width.units
    (('run', 'time'), 'mm')
    """
    store: Any = Path(path)
    if is_unchecked_copy(store):
        warnings.warn(f"{path} has no checksums, so damage would not be noticed", stacklevel=2)
    else:
        store = MemoryStore({name: Buffer.from_bytes(b) for name, b in read_members(store).items()})
    with xr.open_zarr(store, chunks=None, decode_timedelta=False) as dataset:
        # NumPy cuts text that is assigned to a fixed width, and pandas takes no StringDType.
        return _with_text_as(object, dataset.load().drop_encoding())


def _with_text_as(kind: type, dataset: xr.Dataset) -> xr.Dataset:
    texts = {
        name: xr.Variable(variable.dims, _as_text(variable.values, kind), variable.attrs)
        for name, variable in dataset.variables.items()
        if variable.dtype.kind in "OTU"
    }
    coords = {name: texts.pop(name) for name in dataset.coords if name in texts}
    return dataset.assign(texts).assign_coords(coords)


def _as_text(values: np.ndarray, kind: type) -> np.ndarray:
    return np.array(values.tolist(), dtype=kind).reshape(values.shape)


def read_arrays(path: Path, names: Collection[str]) -> dict[str, np.ndarray]:
    """Some small arrays of a store, checked like `open_store`."""
    # Aggregation reads every run. This takes 3 ms a run; zarr's reader takes 22 ms and xarray's 39.
    members = read_members(path, names)
    arrays = {}
    for name in names:
        layout = json.loads(members[f"{name}/.zarray"])
        shape = layout["shape"]
        content = members[f"{name}/{'.'.join('0' * max(len(shape), 1))}"]
        if layout["compressor"] or layout["filters"]:
            older = open_store(path)  # the first release wrote codecs
            return {name: older[name].values for name in names}
        values = np.frombuffer(content, layout["dtype"], math.prod(shape))
        arrays[name] = values.reshape(shape, order=layout["order"])
    return arrays
