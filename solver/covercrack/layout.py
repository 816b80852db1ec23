"""Where the bars are, and which part of the section symmetry leaves to solve.

x runs across the section from its middle, y up from the bottom face, z along the bar from
mid-length. All lengths are in mm.
"""

from dataclasses import dataclass
from itertools import combinations
from math import dist

import numpy as np

from covercrack.errors import InputError
from covercrack.parameters import Exposure, Face, Geometry, Member

THINNEST_CONCRETE = 2.0  # between a bar and a face or another bar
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
    periodic: bool  # x = right is a plane of symmetry too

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


def section_width(geometry: Geometry) -> float:
    """The width of a beam, or of one bay of a slab."""
    return (geometry.section == "slab" and geometry.bar_spacing) or geometry.width


def bar_centres(geometry: Geometry) -> list[Point]:
    """All bars of the whole section, or of one bay of a slab."""
    inset = geometry.cover + geometry.bar_diameter / 2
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


def check_layout(case: Member) -> None:
    """Raise InputError unless the geometry exists and every key given applies to it."""
    _check_keys_apply(case)
    whole = layout(case, use_symmetry=False)
    centres = np.array(bar_centres(case))
    inner = min(case.height - centres[:, 1].max(), centres[:, 1].min()) - whole.radius
    if inner < THINNEST_CONCRETE - 1e-9:
        raise InputError(
            f"cover: a {case.bar_diameter:g} mm bar under {case.cover:g} mm of cover does not lie "
            f"inside the section, which is {case.height:g} mm high; reduce cover or raise height"
        )
    if whole.right - np.abs(centres[:, 0]).max() - whole.radius < THINNEST_CONCRETE - 1e-9:
        key = "bar_spacing" if whole.periodic else "width"
        raise InputError(
            f"{key}: the bars do not lie inside the section, which is {section_width(case):g} mm "
            f"wide; raise {key}, or use fewer or thinner bars"
        )
    if min(whole.gaps(), default=np.inf) < THINNEST_CONCRETE - 1e-9:
        raise InputError(
            f"bars: neighbouring bars need {THINNEST_CONCRETE:g} mm of concrete between them; "
            "raise bar_spacing or the section's size, or use fewer bars"
        )
    for face in case.exposed_faces:
        cover = whole.depth(face, centres).min() - whole.radius
        if case.exposure_depth > cover - 1:
            raise InputError(
                f"exposure_depth: {case.exposure_depth:g} mm must end 1 mm short of the bar, "
                f"which lies {cover:g} mm under the {face} face; reduce it or raise cover"
            )


def _check_keys_apply(case: Member) -> None:
    slab, corner = case.section == "slab", case.bar_position == "corner"
    several = max(case.bars, case.bottom_bars) > 1
    spaced = slab or (several and not corner)
    faults = [
        (
            slab and (corner or several),
            "section: a slab has one centred bar in each row; remove bars and bar_position",
        ),
        (
            slab and bool({"left", "right"} & set(case.exposed_faces)),
            "exposed_faces: a slab has only a top and a bottom",
        ),
        (
            spaced and case.bar_spacing is None,
            "bar_spacing: a slab, or a centred row of several bars, needs it; give it in mm",
        ),
        (
            not spaced and case.bar_spacing is not None,
            "bar_spacing: it applies to a slab or a centred row of several bars; remove it, or "
            "set section or bars",
        ),
        (
            not corner and case.side_cover is not None,
            "side_cover: it applies to corner bars; remove it, or set bar_position to corner",
        ),
        (
            case.anodic_length is not None and case.anodic_length > (case.length or 0),
            "anodic_length: it must lie within a 3D prism; set length to at least as much",
        ),
    ]
    for broken, message in faults:
        if broken:
            raise InputError(message)
