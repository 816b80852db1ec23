"""The mesh of a case, as plain arrays: triangles from gmsh, extruded to tetrahedra in 3D."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import dist

import numpy as np
from scipy.spatial import KDTree

from covercrack.case import Case
from covercrack.errors import system_libraries
from covercrack.layout import ExistingCrack, Layout, Sector, boundary_depth, existing_cracks
from covercrack.parameters import Face
from covercrack.sizing import layer_positions, rings, size_formula

_SAME_POINT = 1e-6  # mm


@dataclass(frozen=True)
class Grid:
    """A whole mesh as arrays, which needs neither gmsh nor dolfinx."""

    points: np.ndarray  # (node, axis), mm
    cells: np.ndarray  # (cell, corner)
    steel: np.ndarray  # (cell,)


def build_grid(case: Case, layout: Layout) -> Grid:
    """Mesh the part of the member that `layout` leaves to solve."""
    radii, count = rings(case, layout)
    points, cells = _triangulate(case, layout, size_formula(case, layout), radii, count)
    section = _with_rings(points, cells, layout, radii, count, _cracks_inside(case, layout))
    return section if case.length is None else extrude(section, layer_positions(case))


def _triangulate(
    case: Case, layout: Layout, sizes: str, radii: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Mesh the section with gmsh. `sizes` is the element size as a formula in x and y."""
    with system_libraries():
        import gmsh

    we_started_gmsh = not gmsh.isInitialized()
    if we_started_gmsh:
        gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.model.add("covercrack")
    try:
        for option, value in {
            "General.Terminal": 0,
            "General.NumThreads": 1,
            "Mesh.Algorithm": 6,
            "Mesh.ElementOrder": 1,
            "Mesh.RecombineAll": 0,
            "Mesh.MeshSizeExtendFromBoundary": 0,
            "Mesh.MeshSizeFromPoints": 0,
            "Mesh.LcIntegrationPrecision": 1e-4,
            "Mesh.Smoothing": 3,
        }.items():
            gmsh.option.setNumber(option, value)
        _draw(case, layout, radii, count)
        field = gmsh.model.mesh.field.add("MathEval")
        gmsh.model.mesh.field.setString(field, "F", sizes)
        gmsh.model.mesh.field.setAsBackgroundMesh(field)
        gmsh.model.mesh.generate(2)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        corners = gmsh.model.mesh.getElementsByType(2)[1]
    finally:
        gmsh.model.remove()
        if we_started_gmsh:
            gmsh.finalize()
    by_tag = np.zeros((int(tags.max()) + 1, 2))
    by_tag[tags] = coordinates.reshape(-1, 3)[:, :2]
    return by_tag, corners.reshape(-1, 3).astype(np.int64)


def _draw(case: Case, layout: Layout, radii: np.ndarray, count: int) -> None:
    """Draw the outline, the bars, their outer rings, the convection zone and existing cracks."""
    import gmsh

    def between_rings(surface: tuple[int, int]) -> bool:
        """Such a surface gets a polar mesh instead. Its outer corners lie on the last ring."""
        corners = gmsh.model.getBoundary([surface], combined=False, recursive=True)
        points = np.array([gmsh.model.getValue(*corner, [])[:2] for corner in corners])
        farthest = layout.bar_distances(points).min(axis=1).max()
        return bool(radii[0] + _SAME_POINT < farthest < radii[-1] + _SAME_POINT)

    occ = gmsh.model.occ
    outline = [(2, _surface(layout, {}))]
    circles = sorted({radii[0], radii[-1]})
    disks = [(2, occ.addDisk(x, y, 0, r, r)) for x, y in layout.bars for r in circles]
    parts = [part for disk in disks for part in occ.intersect([disk], outline, removeTool=False)[0]]
    inset = {face: boundary_depth(case) * (face in case.exposed_faces) for face in layout.faces}
    if any(inset.values()):  # nodes must lie where the content is prescribed
        parts.append((2, _surface(layout, inset)))
    for crack in _cracks_inside(case, layout):
        ends = crack.at(0), crack.at(dist(crack.mouth, crack.bar) - radii[-1])
        parts.append((1, occ.addLine(*(occ.addPoint(x, y, 0) for x, y in ends))))
    occ.fragment(outline, parts)
    occ.synchronize()
    gmsh.model.removeEntities(list(filter(between_rings, gmsh.model.getEntities(2))))
    for _, curve in gmsh.model.getEntities(1):
        (start,), (end,) = gmsh.model.getParametrizationBounds(1, curve)
        middle = np.array([gmsh.model.getValue(1, curve, [(start + end) / 2])])
        is_ring = layout.bar_distances(middle).min() < radii[-1] + _SAME_POINT
        if is_ring and gmsh.model.getType(1, curve) != "Line":
            nodes = round(count * (end - start) / (2 * np.pi)) + 1
            gmsh.model.mesh.setTransfiniteCurve(curve, nodes)


def _surface(layout: Layout, inset: Mapping[Face, float]) -> int:
    """Draw the solved part, less a depth under some of its faces."""
    import gmsh

    occ = gmsh.model.occ
    if isinstance(layout, Sector):
        middle, radius = layout.height / 2, layout.height / 2 - inset.get("top", 0)
        centre, first, last = (
            occ.addPoint(reach * np.sin(angle), middle + reach * np.cos(angle), 0)
            for reach, angle in ((0, 0), (radius, 0), (radius, layout.angle))
        )
        arc = occ.addCircleArc(first, centre, last)
        loop = occ.addCurveLoop([occ.addLine(centre, first), arc, occ.addLine(last, centre)])
        return int(occ.addPlaneSurface([loop]))
    left, right = layout.left + inset.get("left", 0), layout.right - inset.get("right", 0)
    bottom, top = inset.get("bottom", 0), layout.height - inset.get("top", 0)
    return int(occ.addRectangle(left, bottom, 0, right - left, top - bottom))


def _cracks_inside(case: Case, layout: Layout) -> list[ExistingCrack]:
    """The existing cracks that need a line of their own, since they lie on no mirror."""
    cracks = existing_cracks(case, layout)
    return [crack for crack in cracks if not (layout.mirrored and crack.mouth[0] == 0)]


def merged(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first of each group of points that coincide, and the group of each point."""
    duplicates = KDTree(points).query_pairs(_SAME_POINT, output_type="ndarray")
    first = np.arange(len(points))
    np.minimum.at(first, duplicates[:, 1], duplicates[:, 0])
    return np.unique(first, return_inverse=True)


def _with_rings(
    points: np.ndarray,
    cells: np.ndarray,
    layout: Layout,
    radii: np.ndarray,
    count: int,
    cracks: list[ExistingCrack],
) -> Grid:
    """Fill the gap between the first and the last ring with a regular polar mesh."""
    triangles, cracked = [points[cells]], {crack.bar: crack.face for crack in cracks}
    for bar in layout.bars:
        is_halved = layout.mirrored and bar[0] == 0
        polar = _polar_triangles(radii, count, half=is_halved or bar in cracked)
        if bar in cracked and not is_halved:  # Two halves meet on the line of the crack.
            polar = np.concatenate([polar, polar * [-1, 1]])
            polar = polar if layout.plane(cracked[bar])[0] else polar[..., ::-1]
        triangles.append(polar + np.array(bar))
    corners = np.concatenate(triangles).reshape(-1, 2)
    used, cells = merged(corners)
    points, cells = corners[used], cells.reshape(-1, 3).astype(np.int32)
    in_bar = layout.bar_distances(points).min(axis=1) < layout.radius + _SAME_POINT
    return Grid(points, cells, in_bar[cells].all(axis=1))


def _polar_triangles(radii: np.ndarray, count: int, half: bool) -> np.ndarray:
    """The corners (triangle, corner, axis) of a polar mesh. `half` keeps only x ≥ 0."""
    # Each triangle has its base on one ring and its apex on the next. Angles are in half steps.
    shape = (len(radii) - 1, count + 1 if half else 2 * count)
    layer, apex = (index.ravel() for index in np.indices(shape))
    apex_ring = layer + (layer + apex) % 2
    base_ring = 2 * layer + 1 - apex_ring
    steps = apex[:, None] + np.array([0, -1, 1])
    angles = np.pi / count * (np.clip(steps, 0, count) if half else steps)
    radius = radii[np.column_stack([apex_ring, base_ring, base_ring])]
    return np.stack([radius * np.sin(angles), radius * np.cos(angles)], axis=-1)


def extrude(section: Grid, positions: np.ndarray) -> Grid:
    """Cut each prism into three tetrahedra. Sorting the corners makes neighbours' cuts agree."""
    count = len(section.points)
    points = np.column_stack(
        [np.tile(section.points, (len(positions), 1)), np.repeat(positions, count)]
    )
    a, b, c = np.sort(section.cells, axis=1).T
    layers = []
    for layer in range(len(positions) - 1):
        # Every other layer is a mirror image, so that the cuts favour neither direction.
        near, far = (layer, layer + 1) if layer % 2 == 0 else (layer + 1, layer)
        near, far = near * count, far * count
        layers += [
            np.column_stack([a + near, b + near, c + near, c + far]),
            np.column_stack([a + near, b + near, b + far, c + far]),
            np.column_stack([a + near, a + far, b + far, c + far]),
        ]
    return Grid(points, np.concatenate(layers), np.tile(section.steel, len(layers)))


def rectangle(xs: np.ndarray, ys: np.ndarray, keep: Callable[..., np.ndarray]) -> Grid:
    """Triangles on a tensor grid, where `keep(x, y)` holds at their centres."""
    points = np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1).reshape(-1, 2)
    node = np.arange(len(points)).reshape(len(xs), len(ys))
    a, b, c, d = (n.ravel() for n in (node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]))
    cells = np.concatenate([np.column_stack([a, b, c]), np.column_stack([a, c, d])])
    used, cells = np.unique(cells[keep(*points[cells].mean(axis=1).T)], return_inverse=True)
    cells = cells.reshape(-1, 3)
    return Grid(points[used], cells, np.zeros(len(cells), dtype=bool))
