"""Where the bars are, and which part of the section symmetry leaves to solve.

x runs across the section from its middle, y up from the bottom face, z along the bar from
mid-length. All lengths are in mm.
"""

from dataclasses import dataclass
from itertools import combinations
from math import dist, pi, sin

import numpy as np

from covercrack.parameters import Exposure, Face, Geometry, Member

SHALLOWEST_BOUNDARY = 0.05  # a smaller `exposure_depth` counts as the surface
ON_PLANE = 1e-6  # a point that is nearer than this to a plane lies on it
Point = tuple[float, float]


@dataclass(frozen=True)
class Layout:
    """The solved part: the rectangle [left, right] × [0, height], and the bars that touch it."""

    left: float
    right: float
    height: float
    radius: float
    bars: tuple[Point, ...]
    mirrored: bool  # x = 0 is a plane of symmetry
    periodic: bool  # so is the plane halfway to the next bar

    @property
    def faces(self) -> tuple[Face, ...]:
        """The sides of the solved part that are real faces."""
        if self.periodic:
            return ("top", "bottom")
        return ("top", "bottom", "right") if self.mirrored else ("top", "bottom", "left", "right")

    def plane(self, face: Face) -> tuple[int, float]:
        """The axis normal to a face, and the face's position on it."""
        planes = {
            "top": (1, self.height),
            "bottom": (1, 0.0),
            "left": (0, self.left),
            "right": (0, self.right),
        }
        return planes[face]

    def depth(self, face: Face, points: np.ndarray) -> np.ndarray:
        """The distance of each point from a face."""
        axis, position = self.plane(face)
        return np.abs(points[..., axis] - position)

    def along(self, face: Face, points: np.ndarray) -> np.ndarray:
        """The place of each point along a face."""
        return points[..., 1 - self.plane(face)[0]]

    def normals(self, face: Face, points: np.ndarray) -> np.ndarray:
        """The direction across a face at each point, as (point, x and y)."""
        return np.tile(np.eye(2)[self.plane(face)[0]], (len(points), 1))

    def between_bars(self, points: np.ndarray) -> np.ndarray:
        """In a periodic layout: the distance of each point from the plane between two bars."""
        return np.abs(points[..., 0] - self.right)

    @property
    def area(self) -> float:
        return (self.right - self.left) * self.height

    @property
    def copies(self) -> int:
        """How many such parts make the section, or one bay of a slab."""
        return 1 + self.mirrored

    def bar_distances(self, points: np.ndarray) -> np.ndarray:
        """The distance from each point to the axis of each bar."""
        return np.linalg.norm(points[:, None, :2] - np.array(self.bars), axis=2)

    def gaps(self) -> list[float]:
        """Clear distances between bars, mirror images included."""
        bars = set(self.bars)
        if self.mirrored:
            bars |= {(-x, y) for x, y in self.bars}
        if self.periodic:
            bars |= {(2 * self.right - x, y) for x, y in self.bars}
        return [dist(*pair) - 2 * self.radius for pair in combinations(bars, 2)]


@dataclass(frozen=True)
class Sector(Layout):
    """The part of a round section between its top bar and halfway to the next."""

    ring: int  # the number of bars

    @property
    def faces(self) -> tuple[Face, ...]:
        return ("top",)

    @property
    def angle(self) -> float:
        return pi / self.ring

    @property
    def area(self) -> float:
        return self.angle * self.height**2 / 8

    @property
    def copies(self) -> int:
        return 2 * self.ring

    def from_centre(self, points: np.ndarray) -> np.ndarray:
        return points[..., :2] - np.array([0, self.height / 2])

    def depth(self, face: Face, points: np.ndarray) -> np.ndarray:
        return np.abs(self.height / 2 - np.linalg.norm(self.from_centre(points), axis=-1))

    def along(self, face: Face, points: np.ndarray) -> np.ndarray:
        return self.height / 2 * np.arctan2(*self.from_centre(points).T)

    def normals(self, face: Face, points: np.ndarray) -> np.ndarray:
        rays = self.from_centre(points)
        return rays / np.linalg.norm(rays, axis=1, keepdims=True)

    def between_bars(self, points: np.ndarray) -> np.ndarray:
        return np.abs(self.from_centre(points) @ [np.cos(self.angle), -np.sin(self.angle)])

    def gaps(self) -> list[float]:
        return [2 * (float(self.between_bars(np.array(self.bars[0]))) - self.radius)]


def section_width(geometry: Geometry) -> float:
    """The width of a beam or of a round section, or of one bay of a slab."""
    own = {"slab": geometry.bar_spacing, "round": geometry.diameter}.get(geometry.section)
    return own or geometry.width


def section_height(geometry: Geometry) -> float:
    return geometry.diameter or geometry.height


def bar_centres(geometry: Geometry) -> list[Point]:
    """All bars of the whole section, or of one bay of a slab."""
    inset = geometry.cover + geometry.bar_diameter / 2
    if geometry.diameter:
        angles, middle = np.linspace(0, 2 * pi, geometry.bars + 1)[:-1], geometry.diameter / 2
        reach = middle - inset
        return list(zip(reach * np.sin(angles), middle + reach * np.cos(angles), strict=True))
    rows = ((geometry.bars, geometry.height - inset), (geometry.bottom_bars, inset))
    return [(round(x, 9), y) for count, y in rows for x in _row_positions(geometry, count)]


def _row_positions(geometry: Geometry, count: int) -> list[float]:
    """The x of each bar in a row."""
    if geometry.bar_position == "corner":
        side_cover = geometry.side_cover or geometry.cover
        reach = geometry.width / 2 - side_cover - geometry.bar_diameter / 2
        return np.linspace(-reach, reach, count).tolist()
    return [(index - (count - 1) / 2) * (geometry.bar_spacing or 0.0) for index in range(count)]


def layout(member: Member, use_symmetry: bool = True) -> Layout:
    bars = bar_centres(member)
    if member.diameter:
        right, radius = member.diameter / 2 * sin(pi / member.bars), member.bar_diameter / 2
        return Sector(0.0, right, member.diameter, radius, (bars[0],), True, True, member.bars)
    periodic = member.section == "slab"
    mirrored = periodic or (
        use_symmetry
        and ("left" in member.exposed_faces) == ("right" in member.exposed_faces)
        and all((-x, y) in bars for x, y in bars)
    )
    half = section_width(member) / 2
    return Layout(
        left=0.0 if mirrored else -half,
        right=half,
        height=member.height,
        radius=member.bar_diameter / 2,
        bars=tuple(bar for bar in bars if bar[0] >= 0 or not mirrored),
        mirrored=mirrored,
        periodic=periodic,
    )


def boundary_depth(exposure: Exposure) -> float:
    """The depth down to which the boundary content is prescribed."""
    return exposure.exposure_depth * (exposure.exposure_depth >= SHALLOWEST_BOUNDARY)


@dataclass(frozen=True)
class ExistingCrack:
    """A straight crack through the cover of one bar."""

    face: Face
    bar: Point
    mouth: Point  # on the face
    depth: float

    def at(self, depth: float) -> np.ndarray:
        """The point of its line at this depth."""
        mouth = np.array(self.mouth)
        return mouth + (self.bar - mouth) * depth / dist(self.mouth, self.bar)


def existing_cracks(member: Member, part: Layout) -> list[ExistingCrack]:
    """One for each bar whose cover is exposed. A corner bar has it in its thinner cover."""
    cracks, thickest = [], max(member.cover, member.side_cover or 0) + ON_PLANE
    for bar in part.bars if member.existing_crack_width else ():
        covers = {
            face: round(float(part.depth(face, np.array(bar))) - part.radius, 6)
            for face in part.faces
            if face in member.exposed_faces and _is_outermost(part, bar, face)
        }
        if covers and covers[face := min(covers, key=covers.__getitem__)] <= thickest:
            axis, position = part.plane(face)
            mouth = (bar[0], position) if axis else (position, bar[1])
            depth = min(member.existing_crack_depth or np.inf, covers[face])
            cracks.append(ExistingCrack(face, bar, mouth, depth))
    return cracks


def _is_outermost(part: Layout, bar: Point, face: Face) -> bool:
    """Whether no other bar lies between this one and the face."""
    axis, bars = part.plane(face)[0], np.array(part.bars)
    if axis == 0 and bar[0] == 0:  # It is as near to the left as to the right.
        return False
    in_line = np.abs(bars[:, 1 - axis] - bar[1 - axis]) < part.radius
    return bool(part.depth(face, bars[in_line]).min() > part.depth(face, np.array(bar)) - ON_PLANE)
