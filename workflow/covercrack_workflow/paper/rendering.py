"""Draws regions of a tetrahedral mesh into an image, without a screen or a 3D library.

Triangles are arrays of shape (triangle, corner, axis). Matplotlib's own 3D axes sort whole
triangles by depth, which fails on cells stretched along the bar, so depth is tested per pixel.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from matplotlib.colors import to_rgb

_AMBIENT = 0.55
_LIGHT = np.array([-0.35, 0.6, 0.72])  # right, up, towards the viewer


def outer_faces(cells: np.ndarray) -> np.ndarray:
    """The faces that only one of these tetrahedra has, as node numbers."""
    faces = np.sort(cells[:, list(combinations(range(4), 3))].reshape(-1, 3), axis=1)
    distinct, counts = np.unique(faces, axis=0, return_counts=True)
    return distinct[counts == 1]


def region_surface(
    points: np.ndarray, cells: np.ndarray, values: np.ndarray, level: float
) -> np.ndarray:
    """The closed surface of the region in which a linear field exceeds a level."""
    pieces: list[np.ndarray] = []

    def cut(simplices: np.ndarray, inside: int, triangles: Sequence[Sequence[str]]) -> None:
        """Corners are numbered from the highest value; "02" is the crossing from 0 to 2."""
        chosen = simplices[(values[simplices] > level).sum(axis=1) == inside]
        ordered = np.take_along_axis(chosen, np.argsort(-values[chosen], axis=1), axis=1)

        def place(name: str) -> np.ndarray:
            start, end = ordered[:, int(name[0])], ordered[:, int(name[-1])]
            if len(name) == 1:
                return points[start]
            share = (values[start] - level) / (values[start] - values[end])
            return points[start] + share[:, None] * (points[end] - points[start])

        pieces.extend(np.stack([place(name) for name in names], axis=1) for names in triangles)

    cut(cells, 1, [("01", "02", "03")])
    cut(cells, 2, [("02", "03", "13"), ("02", "13", "12")])
    cut(cells, 3, [("03", "13", "23")])
    faces = outer_faces(cells)
    cut(faces, 1, [("0", "01", "02")])
    cut(faces, 2, [("0", "1", "12"), ("0", "12", "02")])
    cut(faces, 3, [("0", "1", "2")])
    return np.concatenate(pieces)


def view_from(direction: Sequence[float]) -> np.ndarray:
    """The rotation for a viewer in that direction. Its rows point right, up and at the viewer."""
    towards = np.array(direction) / np.linalg.norm(direction)
    right = np.cross([0.0, 1.0, 0.0], towards)
    right /= np.linalg.norm(right)
    return np.stack([right, np.cross(towards, right), towards])


def render(
    bodies: Sequence[tuple[np.ndarray, str]],
    extent: tuple[float, float, float, float],
    pixels_across: int,
) -> np.ndarray:
    """Draw coloured triangles, given in the view's coordinates, into an RGBA image.

    The bottom row comes first. Where two surfaces coincide, the later body shows.
    """
    left, right, bottom, top = extent
    scale = pixels_across / (right - left)
    shape = np.array([pixels_across, round((top - bottom) * scale)])
    image, nearest = np.zeros((*shape[::-1], 4)), np.full(shape[::-1], -np.inf)
    for layer, (triangles, colour) in enumerate(bodies):
        placed = (triangles - [left, bottom, 0]) * scale + [-0.5, -0.5, 0.01 * layer]
        normals = np.cross(placed[:, 1] - placed[:, 0], placed[:, 2] - placed[:, 0])
        seen = np.abs(normals[:, 2]) > 1e-9
        placed, normals = placed[seen], normals[seen] * np.sign(normals[seen, 2:])
        lit = np.clip(normals @ _LIGHT / np.linalg.norm(normals, axis=1), 0, 1)
        paints = np.outer(_AMBIENT + (1 - _AMBIENT) * lit, [*to_rgb(colour), 0]) + np.eye(4)[3]
        low = np.clip(np.ceil(placed[..., :2].min(axis=1)), 0, shape).astype(int)
        high = np.clip(np.floor(placed[..., :2].max(axis=1)) + 1, 0, shape).astype(int)
        # A pixel's (x, y, 1) times this gives its weights on the three corners.
        weigh = np.linalg.inv(np.dstack([placed[..., :2], np.ones(placed.shape[:2])]))
        for index in np.flatnonzero((high > low).all(axis=1)):
            (x0, y0), (x1, y1), rows = low[index], high[index], weigh[index]
            weights = np.arange(x0, x1)[:, None] * rows[0] + rows[2]
            weights = weights + np.arange(y0, y1)[:, None, None] * rows[1]
            depth = weights @ placed[index, :, 2]
            shows = (weights.min(axis=2) >= -1e-9) & (depth > nearest[y0:y1, x0:x1])
            nearest[y0:y1, x0:x1][shows] = depth[shows]
            image[y0:y1, x0:x1][shows] = paints[index]
    return image
