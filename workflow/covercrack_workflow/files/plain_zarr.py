"""A Dataset as the members of a zarr store of format 2 with no codecs, and back.

The members are those that xarray would write. Its own way, through zarr's event loop, takes ten
times as long for one run. docs/developing.md says what that saves in a whole study.
"""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from covercrack_workflow.library_internals import encode_coordinates

_LARGEST_CHUNK_BYTES = 64_000_000
_DIMENSIONS = "_ARRAY_DIMENSIONS"


def to_members(dataset: xr.Dataset) -> dict[str, bytes]:
    """The variables may hold numbers, booleans and text of a fixed width."""
    variables, attrs = encode_coordinates(dataset)
    metadata: dict[str, Any] = {".zgroup": {"zarr_format": 2}, ".zattrs": attrs}
    members = {}
    for name, variable in variables.items():
        values = variable.values
        if values.dtype.kind not in "biufU":
            raise TypeError(f"{name} is of the type {values.dtype}, which a store does not hold")
        chunk = _chunk_shape(values)
        metadata[f"{name}/.zattrs"] = variable.attrs | {_DIMENSIONS: variable.dims}
        metadata[f"{name}/.zarray"] = {
            "shape": values.shape,
            "chunks": chunk,
            "dtype": values.dtype.str,
            "fill_value": "NaN" if values.dtype.kind == "f" else None,
            "order": "C",
            "filters": None,
            "dimension_separator": ".",
            "compressor": None,
            "zarr_format": 2,
        }
        flat, size = values.reshape(-1), math.prod(chunk)
        for index, key in enumerate(_chunk_keys(str(name), values.shape, chunk)):
            content = flat[index * size : (index + 1) * size].tobytes()
            members[key] = content.ljust(size * values.itemsize, b"\0")  # every chunk is whole
    metadata[".zmetadata"] = {"metadata": dict(metadata), "zarr_consolidated_format": 1}
    return members | {
        key: json.dumps(content, default=lambda array: array.tolist()).encode()
        for key, content in metadata.items()
    }


def is_plain(members: Mapping[str, bytes]) -> bool:
    """Whether the functions below can read these members. Older stores have codecs."""
    layouts = (json.loads(content) for key, content in members.items() if key.endswith("/.zarray"))
    return all(
        not (layout["compressor"] or layout["filters"])
        and layout["order"] == "C"
        and (layout["chunks"][1:] == layout["shape"][1:] or 0 in layout["shape"])
        for layout in layouts
    )


def to_array(members: Mapping[str, bytes], name: str) -> np.ndarray:
    layout = json.loads(members[f"{name}/.zarray"])
    shape = layout["shape"]
    content = bytearray().join(members[key] for key in _chunk_keys(name, shape, layout["chunks"]))
    return np.frombuffer(content, layout["dtype"], math.prod(shape)).reshape(shape)


def to_dataset(members: Mapping[str, bytes]) -> xr.Dataset:
    variables = {}
    for name in sorted(key.removesuffix("/.zarray") for key in members if key.endswith("/.zarray")):
        attrs = json.loads(members[f"{name}/.zattrs"])
        variables[name] = xr.Variable(attrs.pop(_DIMENSIONS), to_array(members, name), attrs)
    encoded = xr.Dataset(variables, attrs=json.loads(members[".zattrs"]))
    return xr.decode_cf(encoded, decode_timedelta=False)


def _chunk_shape(values: np.ndarray) -> list[int]:
    """The whole array, or as many rows of it as fit in a chunk."""
    shape = [max(length, 1) for length in values.shape]
    if values.nbytes > _LARGEST_CHUNK_BYTES:
        shape[0] = max(_LARGEST_CHUNK_BYTES // values[0].nbytes, 1)
    return shape


def _chunk_keys(name: str, shape: Any, chunk: list[int]) -> list[str]:
    count = math.ceil(math.prod(shape) / math.prod(chunk)) if 0 not in shape else 0
    return [f"{name}/{index}{'.0' * (len(shape) - 1)}" for index in range(count)]
