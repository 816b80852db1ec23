"""What is measured on the cracks: their widths at the faces, and whether they have joined."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from covercrack.case import Case
from covercrack.fem.domain import Domain
from covercrack.fem.forms import SURFACE
from covercrack.layout import ON_PLANE, Layout
from covercrack.meshing import Grid
from covercrack.parameters import FACES, Face
from covercrack.symmetry import UpperHalf

JOINED_DAMAGE = 0.5  # the cracks of two bars have joined once a path with this φ connects them
_SOUND_DAMAGE = 0.01  # surface with less φ than this separates two cracks
_BROKEN_DAMAGE = 0.5  # surface with more φ than this lies inside a crack, and not on its flank


@dataclass(frozen=True)
class _Line:
    """The nodes along one face, in order, and the cells at the edges between them."""

    along: int  # the axis along which the line starts
    nodes: np.ndarray
    normals: np.ndarray  # (node, x and y)
    lengths: np.ndarray  # of each edge
    cells: np.ndarray
    edges: np.ndarray  # the edge of each of `cells`; in 3D several tetrahedra share one

    def opening(self, xx: np.ndarray, yy: np.ndarray, xy: np.ndarray) -> np.ndarray:
        """The integral along each edge of a strain, which is given for every cell of the grid."""
        across = (self.normals[1:] + self.normals[:-1])[self.edges]
        x, y = across.T / np.linalg.norm(across, axis=1)
        strain = y * y * xx[self.cells] + x * x * yy[self.cells] - 2 * x * y * xy[self.cells]
        return self.lengths * np.bincount(self.edges, strain) / np.bincount(self.edges)


def _lines_on(grid: Grid, layout: Layout, face: Face) -> list[_Line]:
    """The line across a face. In 3D each layer of nodes has one, and mid-length comes first."""
    on_face, along = layout.depth(face, grid.points) < ON_PLANE, layout.along(face, grid.points)
    near = np.flatnonzero(on_face[grid.cells].sum(axis=1) >= 2)
    z, axis, lines = grid.points[:, 2:].sum(axis=1), 1 - layout.plane(face)[0], []
    for layer in np.unique(z):
        nodes = np.flatnonzero(on_face & (z == layer))
        nodes = nodes[np.argsort(along[nodes])]
        place = np.full(len(z), len(nodes))
        place[nodes] = np.arange(len(nodes))
        cells = near[(place[grid.cells[near]] < len(nodes)).sum(axis=1) == 2]
        normals, edges = layout.normals(face, grid.points[nodes]), place[grid.cells[cells]]
        lines.append(_Line(axis, nodes, normals, np.diff(along[nodes]), cells, edges.min(axis=1)))
    return lines


def crack_jumps(
    opening: np.ndarray,
    heights: np.ndarray,
    lengths: np.ndarray,
    phi: np.ndarray,
    mirrors: tuple[bool, bool],
) -> np.ndarray:
    """The opening and the step (crack, 2) of each stretch of damage along a face.

    `opening` and `lengths` belong to the edges. `heights`, which is the displacement out of the
    face, and `phi` belong to the nodes. `mirrors` says whether the face is reflected at its start
    and at its end.
    """
    damage = np.maximum(phi[1:], phi[:-1])
    padded = np.pad(damage, 1, mode="edge")
    dips = (damage <= padded[:-2]) & (damage <= padded[2:]) & (damage < _BROKEN_DAMAGE)
    on_flank = dips | (damage < _SOUND_DAMAGE)
    bands = np.cumsum(on_flank)
    rises = lengths * _beyond_tilt(np.diff(heights) / lengths, np.flatnonzero(on_flank), mirrors)
    level = np.cumsum(np.append(0, rises))
    jumps = [(0.0, 0.0)]
    for start, end in np.flatnonzero(np.diff(np.pad(damage >= _SOUND_DAMAGE, 1))).reshape(-1, 2):
        parts = np.bincount(bands[start:end] - bands[start], opening[start:end])
        # A crack that touches a mirror has its other half behind it.
        if mirrors[0] and start == 0:
            parts = np.concatenate([parts[::-1], parts])
        elif mirrors[1] and end == len(damage):
            parts = np.concatenate([parts, parts[::-1]])
        # A plain sum would let a crushed band cancel an open one, and a step down a step up.
        spread = np.cumsum(np.append(0, parts))
        # Nodes inside an open crack are held by almost nothing, so their heights do not count.
        solid = level[start : end + 1][phi[start : end + 1] < _BROKEN_DAMAGE]
        step = np.ptp(solid) if len(solid) else 0.0
        jumps.append((np.max(spread - np.minimum.accumulate(spread)), step))
    return np.array(jumps)


def _beyond_tilt(slopes: np.ndarray, flanks: np.ndarray, mirrors: tuple[bool, bool]) -> np.ndarray:
    """The part of each edge's slope that lies beyond those of the nearest flank on either side.

    A flap of cover that turns about a hinge tilts the whole band of damage, but has no step.
    """
    if len(flanks) == 0:
        return slopes
    first, last = np.where(mirrors, -1, 1) * slopes[flanks[[0, -1]]]
    tilts = np.concatenate([[first], slopes[flanks], [last]])
    following = np.searchsorted(flanks, np.arange(len(slopes)))
    least, most = np.sort([tilts[following], tilts[following + 1]], axis=0)
    return slopes - np.clip(slopes, least, most)


class WidthGauge:
    """The paper's w = ∫ (1 - g)(ε - ε*) along a face, and the widest single crack on each face.

    A wedge of cover that lifts out hardly opens along the face, so the step across its cracks
    counts as the width when it is the larger. The face of a slab or of a round section can hardly
    grow longer, so there the widest single crack counts when it is the larger.
    """

    def __init__(self, case: Case, layout: Layout, domain: Domain) -> None:
        self._layout, self._domain = layout, domain
        self._lines = {face: _lines_on(domain.grid, layout, face) for face in layout.faces}
        measured = np.concatenate([line.cells for on in self._lines.values() for line in on])
        domain.cell_sets[SURFACE] = np.flatnonzero(np.isin(domain.cell_ids, measured))
        self._forms = [domain.bind(f"opening_{along}") for along in (0, 1, "shear")]
        self._cell_volume = domain.assemble(domain.bind("cell_volume"))
        self._covers = {face: self._covers_on(case, face) for face in layout.faces}

    def _mirrors(self, line: _Line) -> tuple[bool, bool]:
        """Whether a plane of symmetry lies at the start of the line, and at its end."""
        if line.along == 0:
            return self._layout.mirrored, self._layout.periodic
        return isinstance(self._layout, UpperHalf), False

    def _covers_on(self, case: Case, face: Face) -> list[np.ndarray]:
        """For each bar under this face, the weight of each edge in the opening of its cover."""
        layout, line = self._layout, self._lines[face][0]
        bars = np.array(layout.bars)
        if face in ("top", "bottom"):
            cover = case.cover
        elif case.bar_position == "corner":
            cover = case.side_cover or case.cover
        else:
            return []
        under = np.flatnonzero(np.abs(layout.depth(face, bars) - layout.radius - cover) < ON_PLANE)
        if len(under) == 0:
            return []
        points = self._domain.grid.points[line.nodes]
        nearest = under[
            layout.bar_distances((points[1:] + points[:-1]) / 2)[:, under].argmin(axis=1)
        ]
        halved = self._mirrors(line)[0] & (bars[:, line.along] == 0)
        return [(nearest == bar) * (2 if halved[bar] else 1) for bar in under]

    def measure(self) -> tuple[float, np.ndarray]:
        """The crack width, and the widest crack on each of FACES, for the domain's fields."""
        domain = self._domain
        phi = domain.gather_nodes(domain.values["phase_field"])
        width, widest = 0.0, dict.fromkeys(FACES, 0.0)
        if not phi.any():
            return width, np.zeros(len(FACES))
        displacement = domain.gather_nodes(domain.values["displacement"])
        strains = [domain.gather_cells(domain.assemble(f) / self._cell_volume) for f in self._forms]
        for face, lines in self._lines.items():
            for line in lines:
                if not phi[line.nodes].any():
                    continue
                opening = line.opening(*strains)
                heights = (displacement[line.nodes, :2] * line.normals).sum(axis=1)
                openings, steps = crack_jumps(
                    opening, heights, line.lengths, phi[line.nodes], self._mirrors(line)
                ).T
                single = np.hypot(openings, steps).max()
                widest[face] = max(widest[face], single)
                least = single if self._layout.periodic else steps.max()
                for weights in self._covers[face] if line is lines[0] else ():
                    width = max(width, weights @ opening, least)
        if self._layout.mirrored:
            widest["left"] = widest["right"]
        if isinstance(self._layout, UpperHalf):
            widest["bottom"] = widest["top"]
        return float(width), np.array(list(widest.values()))


class DelaminationGauge:
    """Finds when the cracks of two bars, or of a bar and its mirror image, join."""

    def __init__(self, case: Case, layout: Layout, grid: Grid) -> None:
        # Rust keeps the concrete next to the steel in compression, and cracks start up to 2ℓ
        # away. So each bar owns the concrete within 3ℓ, but at most a quarter of a gap.
        near = layout.bar_distances(grid.points) - layout.radius
        reach = min([3 * case.length_scale, *(gap / 4 for gap in layout.gaps())])
        ends = list((near < reach).T)
        self._pairs = list(combinations(ends, 2))
        x, y = grid.points.T[:2]
        if layout.mirrored:  # a crack that reaches a mirror meets that of the bar's image
            beside = [end for end, bar in zip(ends, layout.bars, strict=True) if bar[0] != 0]
            self._pairs += [(end, np.abs(x) < ON_PLANE) for end in beside]
        if layout.periodic:
            self._pairs += [(end, layout.between_bars(grid.points) < ON_PLANE) for end in ends]
        if isinstance(layout, UpperHalf):
            self._pairs += [(end, np.abs(y) < ON_PLANE) for end in ends]
        corners = list(combinations(range(grid.cells.shape[1]), 2))
        self._edges = grid.cells[:, corners].reshape(-1, 2) if self._pairs else grid.cells[:0, :2]

    @property
    def applies(self) -> bool:
        return bool(self._pairs)

    def joined(self, phi: np.ndarray) -> bool:
        """Whether the cracks have joined, given φ on the whole grid."""
        cracked = phi >= JOINED_DAMAGE
        edges = self._edges[cracked[self._edges].all(axis=1)]
        graph = coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(len(phi), len(phi)))
        crack = connected_components(graph, directed=False)[1]
        return any(
            np.isin(crack[first & cracked], crack[second & cracked]).any()
            for first, second in self._pairs
        )
