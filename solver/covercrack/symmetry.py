"""A run's fields on the whole body, from the part that symmetry left to solve."""

import numpy as np
import xarray as xr

_ON_PLANE = 1e-6  # mm


def unfolded(run: xr.Dataset) -> xr.Dataset:
    """The run with its mesh and fields reflected in every plane of symmetry."""
    if run.attrs["mirrored"]:
        run = reflected(run, axis=0)
    return reflected(run, axis=2) if run.sizes["axis"] == 3 else run


def reflected(run: xr.Dataset, axis: int) -> xr.Dataset:
    """The run joined to its mirror image in the plane where that coordinate is zero."""
    count, cells = run.sizes["node"], run["cells"].values
    off_plane = np.flatnonzero(np.abs(run["points"].values[:, axis]) > _ON_PLANE)
    image = np.arange(count)
    image[off_plane] = count + np.arange(len(off_plane))
    whole = run.isel(
        node=np.append(np.arange(count), off_plane), cell=np.tile(np.arange(len(cells)), 2)
    ).copy(deep=True)
    for vector in ("points", "displacement"):
        whole[vector].values[..., count:, axis] *= -1
    # Swapping two corners undoes the change of handedness.
    whole["cells"].values[len(cells) :] = image[cells[:, [1, 0, *range(2, cells.shape[1])]]]
    return whole
