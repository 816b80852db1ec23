"""What is measured on the cracks: their widths at the faces, and whether they have joined."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from covercrack.case import Case
from covercrack.fem.domain import ON_PLANE, Domain
from covercrack.layout import Layout
from covercrack.meshing import Grid
from covercrack.parameters import FACES, Face

JOINED_DAMAGE = 0.5  # the cracks of two bars have joined once a path with this φ connects them
_JUMPS = ("opening", "step")  # a crack's sides move apart along the face, and out of the face
_BETWEEN_CRACKS = 0.01  # surface with less φ than this separates two cracks


@dataclass(frozen=True)
class _FaceEdges:
    """The edges along one face, in order. In 3D they lie at mid-length."""

    along: int  # the axis along which the face runs
    nodes: np.ndarray  # (edge, 2)
    cells: np.ndarray
    lengths: np.ndarray
    middles: np.ndarray  # (edge, axis)


def _face_edges(grid: Grid, axis: int, position: float) -> _FaceEdges:
    on_line = np.abs(grid.points[:, axis] - position) < ON_PLANE
    on_line &= (np.abs(grid.points[:, 2:]) < ON_PLANE).all(axis=1)
    cells = np.flatnonzero(on_line[grid.cells].sum(axis=1) == 2)
    nodes = np.sort(grid.cells[cells][on_line[grid.cells[cells]]].reshape(-1, 2), axis=1)
    ends = grid.points[nodes]
    order = np.lexsort((cells, ends[:, :, 1 - axis].mean(axis=1)))
    nodes, cells, ends = nodes[order], cells[order], ends[order]
    # In 3D several tetrahedra share an edge.
    _, edge, sharing = np.unique(nodes, axis=0, return_inverse=True, return_counts=True)
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) / sharing[edge]
    return _FaceEdges(1 - axis, nodes, cells, lengths, ends.mean(axis=1))


class WidthGauge:
    """The paper's w = ∫ (1 - g)(ε - ε*) along a face.

    A wedge of cover that lifts out of a restrained slab hardly opens along the face, so the step
    across its cracks counts as the width when it is the larger.
    """

    def __init__(self, case: Case, layout: Layout, domain: Domain) -> None:
        self._layout, self._domain = layout, domain
        self._lines = {face: _face_edges(domain.grid, *layout.plane(face)) for face in layout.faces}
        measured = np.concatenate([line.cells for line in self._lines.values()])
        surface = np.flatnonzero(np.isin(domain.cell_ids, measured))
        self._forms = {
            (kind, along): domain.bind(f"{kind}_{along}", surface)
            for kind in _JUMPS
            for along in (0, 1)
        }
        self._cell_volume = domain.assemble(domain.bind("cell_volume"))
        self._covers = {face: self._covers_on(case, face) for face in layout.faces}

    def _covers_on(self, case: Case, face: Face) -> list[np.ndarray]:
        """For each bar under this face, the weight of each edge in the opening of its cover."""
        layout, line = self._layout, self._lines[face]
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
        nearest = under[layout.bar_distances(line.middles)[:, under].argmin(axis=1)]
        halved = layout.mirrored and line.along == 0
        return [(nearest == bar) * (2 if halved and bars[bar, 0] == 0 else 1) for bar in under]

    def measure(self) -> tuple[float, np.ndarray]:
        """The crack width, and the widest crack on each of FACES, for the domain's fields."""
        domain = self._domain
        gradients = {
            key: domain.gather_cells(domain.assemble(form) / self._cell_volume)
            for key, form in self._forms.items()
        }
        phi = domain.gather_nodes(domain.functions["phase_field"].x.array)
        width, widest = 0.0, {}
        for face, line in self._lines.items():
            opening, step = (
                gradients[kind, line.along][line.cells] * line.lengths for kind in _JUMPS
            )
            openings, steps = self._by_crack(line, opening, step, phi)
            widest[face] = np.hypot(np.maximum(openings, 0), steps).max()
            for weights in self._covers[face]:
                width = max(width, weights @ opening, steps.max())
        if self._layout.mirrored and "right" in widest:
            widest["left"] = widest["right"]
        return float(width), np.array([widest.get(face, 0.0) for face in FACES])

    def _by_crack(
        self, line: _FaceEdges, opening: np.ndarray, step: np.ndarray, phi: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The opening and the step across each stretch of damaged surface."""
        sound = phi[line.nodes].max(axis=1) < _BETWEEN_CRACKS
        stretch = np.cumsum(sound)
        openings = np.bincount(stretch, opening * ~sound)
        # The step is the range of heights, since steps up and down a wedge would cancel in a sum.
        height, starts = np.cumsum(step * ~sound), np.flatnonzero(np.diff(stretch, prepend=-1))
        steps = np.zeros(len(openings))
        highest, lowest = np.maximum.reduceat(height, starts), np.minimum.reduceat(height, starts)
        steps[stretch[starts]] = highest - lowest
        # A crack that touches a mirror has its other half behind it.
        mirrors = {0: self._layout.mirrored, -1: self._layout.periodic and sound.any()}
        for end, mirror in mirrors.items():
            if mirror and line.along == 0 and not sound[end]:
                openings[end] *= 2
        return openings, steps


class DelaminationGauge:
    """Finds when the cracks of two bars, or of a bar and its mirror image, join."""

    def __init__(self, case: Case, layout: Layout, grid: Grid) -> None:
        # Cracks start a little off the steel, so each bar owns the concrete within ℓ of it.
        near = layout.bar_distances(grid.points) - layout.radius
        reach = min([case.length_scale, *(gap / 4 for gap in layout.gaps())])
        ends = list((near < reach).T)
        self._pairs = list(combinations(ends, 2))
        on_mirror = [x == 0 for x, _ in layout.bars]
        x = grid.points[:, 0]
        if layout.mirrored and not any(on_mirror):
            self._pairs += [(end, np.abs(x) < ON_PLANE) for end in ends]
        if layout.periodic:
            self._pairs += [(end, np.abs(x - layout.right) < ON_PLANE) for end in ends]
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

    def fraction_of_step(self, before: np.ndarray, after: np.ndarray) -> float:
        """The part of a step, with φ linear in time, after which the cracks are joined."""
        early, late = 0.0, 1.0
        for _ in range(10):
            middle = (early + late) / 2
            joined = self.joined(before + middle * (after - before))
            early, late = (early, middle) if joined else (middle, late)
        return late
