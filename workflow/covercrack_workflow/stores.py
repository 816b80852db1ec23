"""Datasets on disk: zarr stores that are complete or absent, versioned and checksummed.

They use zarr's format 2, in which consolidated metadata and text are standard, so that plain
`xarray.open_zarr` reads them without warnings. Their arrays have no codecs, because xarray keeps
the codecs of a store that it opens, and then fails to save it. So text has a fixed width, and
only a zip is compressed, as a whole.
"""

import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from covercrack import InputError

from covercrack_workflow.files import plain_zarr
from covercrack_workflow.files.archive import (
    UncheckedCopyError,
    read_members,
    read_unchecked,
    write_members,
)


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
    OSError
        If the system could not read it.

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
    try:
        members = read_members(Path(path))
    except UncheckedCopyError as copy:
        warnings.warn(str(copy), stacklevel=2)
        dataset = _through_zarr(read_unchecked(Path(path)))
    else:
        is_plain = plain_zarr.is_plain(members)
        dataset = plain_zarr.to_dataset(members) if is_plain else _through_zarr(members)
    # NumPy cuts text that is assigned to a fixed width, and pandas takes no StringDType.
    return _with_text_as(object, dataset.load().drop_encoding())


def _through_zarr(members: Mapping[str, bytes]) -> xr.Dataset:
    from zarr.buffer.cpu import Buffer
    from zarr.storage import MemoryStore

    buffers: Any = {name: Buffer.from_bytes(content) for name, content in members.items()}
    with xr.open_zarr(MemoryStore(buffers), chunks=None, decode_timedelta=False) as dataset:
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
    try:
        members = read_members(path, names)
    except UncheckedCopyError:
        whole = _with_text_as(object, _through_zarr(read_unchecked(path)))
        if lacking := set(names).difference(whole.variables):
            raise InputError(f"{path} is a copy without {min(lacking)}; move it away") from None
    else:
        if plain_zarr.is_plain(members):
            return {name: plain_zarr.to_array(members, name) for name in names}
        whole = open_store(path)  # an older store
    return {name: whole[name].values for name in names}
