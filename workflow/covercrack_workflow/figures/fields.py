"""A run's fields on a plane, and how chloride, rust and cracks are painted."""

import json
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
import xarray as xr
from covercrack import Case, make_case
from covercrack.layout import ON_PLANE, Point
from covercrack.materials import critical_content
from covercrack.parameters import Face
from covercrack.symmetry import unfolded, whole_section
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap, ListedColormap
from matplotlib.contour import ContourSet
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from covercrack_workflow import palette
from covercrack_workflow.figures import style
from covercrack_workflow.figures.member import OUTWARDS, Outline

# The damage and the saturation from which a picture of all three fields shows them.
DAMAGED, CRACKED, RUSTY = 0.2, 0.5, 0.05
_THRESHOLD_LINE = {"colors": style.BLUE, "linewidths": 0.7, "linestyles": "--"}


@dataclass(frozen=True)
class Layer:
    """One field as a map. Its scale ends at the run's largest value, but at no less than `top`."""

    field: str
    title: str
    label: str
    top: float
    colours: tuple[str, ...]


CHLORIDE = Layer(
    "total_chloride", "Chloride", "Total content (% of binder)", 0.01, (palette.CHLORIDE, "#08457E")
)
RUST = Layer(
    "saturation", "Rust", "Part of the pores that it fills", 0.01, (palette.RUST, "#6B2A00")
)
CRACKS = Layer(
    "phase_field", "Cracks", "Damage (1 is an open crack)", 1.0, (palette.DAMAGE, palette.CRACK)
)


@dataclass(frozen=True)
class Plane:
    """Triangles of concrete in one plane, with the run's node at each of their points."""

    mesh: Triangulation
    nodes: np.ndarray
    run: xr.Dataset

    def values(self, field: str, frame: int) -> np.ndarray:
        return self.run[field].values[frame, self.nodes]


class Fields:
    """The fields of a run. A `frame` is a place in its `field_time`."""

    def __init__(self, run: xr.Dataset) -> None:
        self.run = run
        self.case: Case = make_case(json.loads(run.attrs["case"]))
        self.outline = Outline(self.case)

    @cached_property
    def section(self) -> Plane:
        """The whole section. That of a prism is at mid-length."""
        run = whole_section(self.run)
        cells = _concrete(run) if self.case.dimension == 2 else _triangles_at(run, 2, 0.0)
        return _plane(run, cells, (0, 1), np.outer(self.outline.bays, [1, 0]))

    def face(self, face: Face) -> Plane:
        """One face of a prism, with the length of the bar from left to right."""
        run, axis = unfolded(self.run), abs(OUTWARDS[face][1])
        position = self.outline.edge(face)[axis][0]
        bays = np.outer(self.outline.bays, [0, 1])
        return _plane(run, _triangles_at(run, axis, position), (2, 1 - axis), bays)

    def levels(self, layer: Layer) -> np.ndarray:
        """The same for every frame, so that frames can be compared."""
        top = max(float(self.run[layer.field].max()), layer.top)
        top = layer.top if layer is CRACKS else top
        return np.asarray(MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(0, top))

    def paint(self, panel: Axes, plane: Plane, layer: Layer, frame: int) -> ContourSet:
        values, levels = plane.values(layer.field, frame), self.levels(layer)
        # The lowest band has the colour of sound concrete.
        ramp = LinearSegmentedColormap.from_list(layer.field, [palette.CONCRETE, *layer.colours])
        bands = ListedColormap(ramp(np.linspace(0, 1, len(levels) - 1)))
        filled = fill(panel, plane.mesh, values, levels, bands)
        if layer.field == CHLORIDE.field:
            self._threshold(panel, frame)
        return filled

    def paint_all(self, panel: Axes, frame: int) -> None:
        """The section with the cracks over the rust, and the rust over the chloride."""
        plane = self.section
        self.paint(panel, plane, replace(CHLORIDE, colours=(palette.CHLORIDE,)), frame)
        rust = {RUSTY: palette.RUST}
        cracks = {DAMAGED: palette.DAMAGE, CRACKED: palette.CRACK}
        for layer, steps in ((RUST, rust), (CRACKS, cracks)):
            values = plane.values(layer.field, frame)
            if values.max() > min(steps):
                colours = list(steps.values())
                panel.tricontourf(plane.mesh, values, [*steps, np.inf], colors=colours, zorder=3)
        self.outline.draw(panel)

    def worst_bar(self) -> Point:
        """The bar nearest to the most rust at the end, or to the most chloride if there is none."""
        plane, bars = self.section, np.array(self.outline.bars)
        bars = bars[:1] if self.outline.is_round else bars  # All of a ring are alike.
        bars = bars[np.argsort(np.abs(bars[:, 0]), kind="stable")]  # a slab's middle bay first
        points = np.column_stack([plane.mesh.x, plane.mesh.y])
        rust, chloride = (plane.values(layer.field, -1) for layer in (RUST, CHLORIDE))
        beside = np.linalg.norm(points - bars[:, None], axis=2) < 0.6 * self.case.bar_diameter
        x, y = bars[(beside * (rust if rust.max() > 0 else chloride)).max(axis=1).argmax()]
        return x, y

    def _threshold(self, panel: Axes, frame: int) -> None:
        values, threshold = self.section.values(CHLORIDE.field, frame), critical_content(self.case)
        if values.min() < threshold < values.max():
            panel.tricontour(self.section.mesh, values, [threshold], **_THRESHOLD_LINE)


def key_of_all(outline: Outline) -> list[Artist]:
    """The legend of `Fields.paint_all`."""
    return [
        *(Patch(color=colour, label=name) for name, colour in palette.SECTION_KEY.items()),
        Line2D([], [], color=style.BLUE, lw=0.7, ls="--", label="Threshold"),
        *outline.key(),
    ]


def fill(
    panel: Axes,
    mesh: Triangulation,
    values: np.ndarray,
    levels: np.ndarray,
    colours: str | Colormap,
) -> ContourSet:
    """Draw filled contours. Values under the first level are left unpainted."""
    filled = panel.tricontourf(mesh, np.clip(values, 1e-12, levels[-1]), levels, cmap=colours)
    filled.set_edgecolor("face")  # PDF viewers would show seams between the bands
    filled.set_linewidth(0.1)
    return filled


def _concrete(run: xr.Dataset) -> np.ndarray:
    return run["cells"].values[~run["steel"].values.astype(bool)]


def _triangles_at(run: xr.Dataset, axis: int, position: float) -> np.ndarray:
    """The faces of the concrete's tetrahedra that lie in a plane which bounds the mesh."""
    faces = _concrete(run)[:, list(combinations(range(4), 3))].reshape(-1, 3)
    on_plane = np.abs(run["points"].values[:, axis] - position) < ON_PLANE
    return faces[on_plane[faces].all(axis=1)]


def _plane(run: xr.Dataset, cells: np.ndarray, axes: tuple[int, int], shifts: np.ndarray) -> Plane:
    """The cells as seen along the third axis, once at each shift."""
    nodes, renumbered = np.unique(cells, return_inverse=True)
    points = run["points"].values[nodes][:, axes]
    x, y = np.concatenate([points + shift for shift in shifts]).T
    copies = [renumbered.reshape(-1, 3) + copy * len(nodes) for copy in range(len(shifts))]
    return Plane(Triangulation(x, y, np.concatenate(copies)), np.tile(nodes, len(shifts)), run)
