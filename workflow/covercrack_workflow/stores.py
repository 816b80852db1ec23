"""Datasets on disk: zarr stores that are complete or absent, versioned and checksummed.

They use zarr's format 2, in which consolidated metadata and text are standard, so that plain
`xarray.open_zarr` reads them without warnings. Their arrays have no codecs, because xarray keeps
the codecs of a store that it opens, and then fails to save it. So text has a fixed width, and
only a zip is compressed, as a whole.
"""

import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from covercrack_workflow.files import plain_zarr
from covercrack_workflow.files.archive import is_unchecked_copy, read_members, write_members


def write_store(dataset: xr.Dataset, path: str | Path) -> None:
    """Write a folder, or a single file if the name ends in .zip. An older store is replaced."""
    dataset = _with_text_as(str, dataset.drop_encoding())
    dataset = dataset.assign_attrs({"format_version": 1} | dataset.attrs)
    write_members(plain_zarr.to_members(dataset), Path(path))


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
    if is_unchecked_copy(Path(path)):
        warnings.warn(f"{path} has no checksums, so damage would not be noticed", stacklevel=2)
        dataset = _through_zarr(Path(path))
    elif plain_zarr.is_plain(members := read_members(Path(path))):
        dataset = plain_zarr.to_dataset(members)
    else:
        from zarr.buffer.cpu import Buffer
        from zarr.storage import MemoryStore

        buffers: Any = {name: Buffer.from_bytes(content) for name, content in members.items()}
        dataset = _through_zarr(MemoryStore(buffers))
    # NumPy cuts text that is assigned to a fixed width, and pandas takes no StringDType.
    return _with_text_as(object, dataset.load().drop_encoding())


def _through_zarr(store: Any) -> xr.Dataset:
    with xr.open_zarr(store, chunks=None, decode_timedelta=False) as dataset:
        return dataset.load()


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
    members = read_members(path, names)
    if plain_zarr.is_plain(members):
        return {name: plain_zarr.to_array(members, name) for name in names}
    older = open_store(path)
    return {name: older[name].values for name in names}
