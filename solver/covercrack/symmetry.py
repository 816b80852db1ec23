"""The part of a member that symmetry leaves to solve, and its fields on the whole body."""

from dataclasses import replace

import numpy as np
import xarray as xr

from covercrack.layout import ON_PLANE, Layout, layout
from covercrack.parameters import Face, Member


class UpperHalf(Layout):
    """The upper half of a layout whose lower half is its mirror image. y counts from the mirror."""

    @property
    def faces(self) -> tuple[Face, ...]:
        return tuple(face for face in super().faces if face != "bottom")

    def gaps(self) -> list[float]:
        return [*super().gaps(), *(2 * (y - self.radius) for _, y in self.bars)]


def solved_part(member: Member) -> Layout:
    """The layout, or only its upper half if top and bottom have the same bars and exposure."""
    whole, exposed = layout(member), member.exposed_faces
    if member.bars != member.bottom_bars or ("top" in exposed) != ("bottom" in exposed):
        return whole
    middle = whole.height / 2
    bars = tuple((x, y - middle) for x, y in whole.bars if y > middle)
    return UpperHalf(**vars(replace(whole, height=middle, bars=bars)))


def with_lower_half(run: xr.Dataset, part: Layout) -> xr.Dataset:
    """The run over the whole height of the member, which is how every run is stored."""
    if not isinstance(part, UpperHalf):
        return run
    whole = reflected(run, axis=1)
    whole["points"].values[:, 1] += part.height
    return whole


def unfolded(run: xr.Dataset) -> xr.Dataset:
    """The run with its mesh and fields reflected in every plane of symmetry."""
    if run.attrs["mirrored"]:
        run = reflected(run, axis=0)
    return reflected(run, axis=2) if run.sizes["axis"] == 3 else run


def reflected(run: xr.Dataset, axis: int) -> xr.Dataset:
    """The run joined to its mirror image in the plane where that coordinate is zero."""
    count, cells = run.sizes["node"], run["cells"].values
    off_plane = np.flatnonzero(np.abs(run["points"].values[:, axis]) > ON_PLANE)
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
