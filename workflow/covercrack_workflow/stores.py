"""Datasets on disk: zarr stores that are complete or absent, versioned and checksummed.

They use zarr's format 2, in which consolidated metadata and text are standard, so that plain
`xarray.open_zarr` reads them without warnings.
"""

import json
import math
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numcodecs
import numpy as np
import xarray as xr
from zarr.core.buffer.cpu import Buffer
from zarr.storage import MemoryStore

from covercrack_workflow.files.archive import read_members, write_members

_LARGEST_SINGLE_CHUNK_BYTES = 64_000_000


def write_store(dataset: xr.Dataset, path: str | Path) -> None:
    """Write a folder, or a single file if the name ends in .zip. An older store is replaced."""
    dataset = dataset.drop_encoding().assign_attrs({"format_version": 1} | dataset.attrs)
    encoding = {
        name: {"chunks": variable.shape}
        for name, variable in dataset.variables.items()
        if variable.ndim and 0 < variable.nbytes <= _LARGEST_SINGLE_CHUNK_BYTES
    }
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

    Examples
    --------
    >>> sweeps = open_store("results/default/sweeps.zarr")
    >>> sweeps.crack_width.dims, sweeps.crack_width.units
    (('run', 'time'), 'mm')
    """
    members = read_members(Path(path))
    store = MemoryStore({name: Buffer.from_bytes(content) for name, content in members.items()})
    with xr.open_zarr(store, chunks=None, zarr_format=2, decode_timedelta=False) as dataset:
        dataset = dataset.load().drop_encoding()
    # Text comes back as NumPy's StringDType, which pandas and much of NumPy do not yet take.
    texts = {name: v.astype(object) for name, v in dataset.variables.items() if v.dtype.kind == "T"}
    coords = {name: texts.pop(name) for name in dataset.coords if name in texts}
    return dataset.assign(texts).assign_coords(coords)


def read_arrays(path: Path, names: Collection[str]) -> dict[str, np.ndarray]:
    """Some small arrays of a store, checked like `open_store`."""
    # Aggregation reads every run. This takes 3 ms a run; zarr's reader takes 22 ms and xarray's 39.
    members = read_members(path)
    arrays = {}
    for name in names:
        layout = json.loads(members[f"{name}/.zarray"])
        shape = layout["shape"]
        content = members[f"{name}/{'.'.join('0' * max(len(shape), 1))}"]
        for codec in filter(None, [layout["compressor"], *reversed(layout["filters"] or [])]):
            content = numcodecs.get_codec(codec).decode(content)
        if layout["dtype"] == "|O":
            values = np.asarray(content, dtype=object)
        else:
            values = np.frombuffer(content, layout["dtype"], math.prod(shape))
        arrays[name] = values.reshape(shape, order=layout["order"])
    return arrays
