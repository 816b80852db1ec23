"""The part of a member that symmetry leaves to solve, and its fields on the whole body."""

import json
from dataclasses import replace

import numpy as np
import xarray as xr

from covercrack.layout import ON_PLANE, Layout, layout
from covercrack.meshing import merged
from covercrack.parameters import Face, Member


class UpperHalf(Layout):
    """The upper half of a layout whose lower half is its mirror image. y counts from the mirror."""

    @property
    def faces(self) -> tuple[Face, ...]:
        return tuple(face for face in super().faces if face != "bottom")

    @property
    def copies(self) -> int:
        return 2 * super().copies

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
    run = whole_section(run)
    return reflected(run, axis=2) if run.sizes["axis"] == 3 else run


def whole_section(run: xr.Dataset) -> xr.Dataset:
    """The run over the whole section, or over one bay of a slab."""
    case = json.loads(run.attrs["case"])
    if run.attrs["mirrored"]:
        run = reflected(run, axis=0)
    return _turned(run, case["bars"], case["diameter"]) if case["section"] == "round" else run


def _turned(run: xr.Dataset, count: int, diameter: float) -> xr.Dataset:
    """The sector round one bar, repeated for each bar of the ring."""
    nodes, cells, centre = run.sizes["node"], run["cells"].values, np.array([0, diameter / 2])
    angles = 2 * np.pi * np.arange(count) / count
    turns = [
        np.array([[c, -s], [s, c]]) for c, s in zip(np.cos(angles), np.sin(angles), strict=True)
    ]
    points = np.concatenate([(run["points"].values - centre) @ turn for turn in turns]) + centre
    moves = np.concatenate([run["displacement"].values @ turn for turn in turns], axis=1)
    used, renumbered = merged(points)
    whole = run.isel(node=used % nodes, cell=np.tile(np.arange(len(cells)), count)).copy(deep=True)
    whole["points"].values[:], whole["displacement"].values[:] = points[used], moves[:, used]
    whole["cells"].values[:] = renumbered[np.concatenate([cells + n * nodes for n in range(count)])]
    return whole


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
