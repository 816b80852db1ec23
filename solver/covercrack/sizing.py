"""How large the elements are: small at the steel and where cracks go.

Every size follows from h, the `element_size` of the case, and the length scale ℓ.
"""

import math
from itertools import pairwise

import numpy as np

from covercrack.layout import Layout, Sector, boundary_depth
from covercrack.materials import MM2_PER_DAY
from covercrack.parameters import MeshInputs
from covercrack.resolution import element_size
from covercrack.units import SECONDS_PER_DAY

# Growth is in mm of size per mm of distance; the first two are also multiplied by h/ℓ.
_NEAR_GROWTH = 0.55  # away from the steel, until the size is h
_PATH_GROWTH = 1.0  # away from a likely crack
_FAR_GROWTH = 0.3  # beyond the reach of most cracks
_SPREAD = 3.0  # sizes grow by this many h over that reach
_IN_COVER, _BETWEEN_BARS = 0.7, 1.7  # sizes along likely cracks, in h
_ALONG_A_RING = 2  # the reaches of a crack for which the mesh between its bars is fine
_RINGED_LENGTHS = 6  # rings of nodes reach this many ℓ from the steel
_GAP_STEPS = np.linspace(0, 1, 30) ** 3


def fineness(case: MeshInputs) -> float:
    return element_size(case) / case.length_scale


def _stretch(case: MeshInputs) -> float:
    """A long ℓ allows longer elements at the bar, though the rust layer is no thicker."""
    return math.sqrt(min(max(case.length_scale / 3, 1), 4))


def size_at_steel(case: MeshInputs) -> float:
    """Small enough for the rust layer, as thick as the distance that Fe³⁺ travels."""
    pore_diffusivity = MM2_PER_DAY * case.ferric_diffusivity / case.porosity
    travel = math.sqrt(pore_diffusivity / (case.precipitation_rate * SECONDS_PER_DAY))
    wanted = 2.4 * _stretch(case) * fineness(case) * min(max(travel, 0.3), 1.2)
    return min(wanted, element_size(case), fineness(case) * case.bar_diameter / 5)


def crack_reach(case: MeshInputs) -> float:
    """The distance from a bar within which the shape of a crack affects its width."""
    return max(14 * case.length_scale, case.cover)


def estimate_nodes(case: MeshInputs, layout: Layout) -> int:
    """Estimate the node count without meshing. Under a thick bar it can be half the true one."""
    size, reach = element_size(case), crack_reach(case)
    # Rings of area round one bar, each with its size and the share of it inside the section.
    gaps = 4 * reach * _GAP_STEPS
    radii = layout.radius + (gaps[1:] + gaps[:-1]) / 2
    near = size_at_steel(case) + _NEAR_GROWTH * fineness(case) * (radii - layout.radius)
    far = size * (1 + _SPREAD * (radii - layout.radius) / reach)
    far += _FAR_GROWTH * np.maximum(radii - layout.radius - reach, 0)
    room = layout.area
    covered = np.cumsum(2 * math.pi * radii * np.diff(gaps))
    covered *= sum(0.5 if layout.mirrored and x == 0 else 1 for x, _ in layout.bars)
    inside = np.diff(room * -np.expm1(-covered / room), prepend=0)
    section = 1.75 * float(inside @ np.minimum(near, far) ** -2)
    return round(section * (1 if case.length is None else len(layer_positions(case))))


def size_formula(case: MeshInputs, layout: Layout) -> str:
    """The element size as a gmsh formula in x and y."""
    size, reach, rate = element_size(case), crack_reach(case), fineness(case)
    terms = []
    for x, y in layout.bars:  # steel needs no detail, so sizes grow fast inside it
        gap = f"(sqrt((x-({x:.9f}))^2+(y-{y:.9f})^2)-{layout.radius:.9f})"
        terms += [
            f"{size_at_steel(case):.9f}+max({_NEAR_GROWTH * rate:.9f}*{gap},0-0.6*{gap})",
            f"{size:.9f}*(1+{_SPREAD}*abs({gap})/{reach:.9f})"
            f"+max(0,0-{gap},{_FAR_GROWTH}*({gap}-{reach:.9f}))",
        ]
    for factor, (left, right), (bottom, top) in _likely_cracks(case, layout):
        across = f"max(0,({left:.9f})-x,x-({right:.9f}))"
        along = f"max(0,{bottom:.9f}-y,y-{top:.9f})"
        terms.append(f"{factor * size:.9f}+{_PATH_GROWTH * rate:.9f}*({across}+{along})")
    return f"min({','.join(terms)})"


def rings(case: MeshInputs, layout: Layout) -> tuple[np.ndarray, int]:
    """The radii of the rings of nodes round each bar, its own first, and the nodes on each.

    Damage starts as an even ring round the bar, and the least unevenness then picks the cracks.
    On a regular polar mesh the geometry picks them, and a change of cover leaves that mesh alone.
    """
    bars, radius = np.array(layout.bars), layout.radius
    room = [gap / 2 for gap in layout.gaps()]
    for face in layout.faces:
        prescribed = boundary_depth(case) * (face in case.exposed_faces)
        room.append(layout.depth(face, bars).min() - radius - prescribed)
    size, at_steel = element_size(case), size_at_steel(case)
    count = 4 * math.ceil(math.pi * radius / (2 * at_steel))
    limit = min(_RINGED_LENGTHS * case.length_scale, min(room) - size)
    gaps, spacing = [0.0], 0.5 * at_steel / _stretch(case)  # the rust layer is thin
    while (gap := gaps[-1] + spacing) < limit:
        wanted = size * (1 + _SPREAD * gap / crack_reach(case))
        along = 2 * math.pi * (radius + gap) / count
        if along > 1.2 * wanted:
            break
        gaps.append(gap)
        spacing = min(1.3 * spacing, 0.87 * wanted, _stretch(case) * along)
    # Every other ring is turned by half a step. The last is not, as gmsh draws it.
    return radius + np.array(gaps[: len(gaps) - 1 + len(gaps) % 2]), count


Span = tuple[float, float]


def _likely_cracks(case: MeshInputs, layout: Layout) -> list[tuple[float, Span, Span]]:
    """Boxes through each cover and between neighbouring bars, with their relative sizes."""
    radius, boxes = layout.radius, []
    for x, y in layout.bars:
        for face in layout.faces:
            axis, position = layout.plane(face)
            centre = (x, y)[axis]
            if abs(position - centre) - radius <= max(case.cover, case.side_cover or 0) + 1e-6:
                steel = centre + math.copysign(radius, position - centre)
                span = (min(steel, position), max(steel, position))
                boxes.append((_IN_COVER, span, (y, y)) if axis == 0 else (_IN_COVER, (x, x), span))
    if isinstance(layout, Sector):  # The crack may follow the ring, or cut across it.
        level = layout.bars[0][1]
        ring = level - layout.height / 2
        # A crack from one of a few distant bars reaches the face long before the next bar.
        halfway = min(ring * math.sin(layout.angle), _ALONG_A_RING * crack_reach(case))
        band = (level - halfway**2 / ring - radius, level + radius)
        return [*boxes, (_BETWEEN_BARS, (radius, halfway), band)]
    for level in sorted({y for _, y in layout.bars}):
        row = sorted(x for x, y in layout.bars if y == level)
        if layout.mirrored and row[0] > 0:
            row.insert(0, -row[0])
        if layout.periodic:
            row.append(2 * layout.right)
        band = (max(level - radius, 0), level + radius)
        boxes += [(_BETWEEN_BARS, (a + radius, b - radius), band) for a, b in pairwise(row)]
    return boxes


def layer_positions(case: MeshInputs) -> np.ndarray:
    """z of the layers of nodes: close where the fields change, at the ends of anode and prism."""
    assert case.length is not None
    half, size = case.length / 2, element_size(case)
    anode = (case.anodic_length or case.length) / 2
    z = np.linspace(0, half, 2001)
    spacing = np.minimum(2 * size + 0.8 * fineness(case) * (half - z), size * (5 + z / 25))
    if anode < half:
        spacing = np.minimum(spacing, size + 0.8 * fineness(case) * np.abs(z - anode))
    count = np.concatenate([[0], np.cumsum(np.diff(z) / spacing[1:])])
    positions = [0.0]
    for start, end in pairwise(sorted({0.0, anode, half})):
        first, last = np.interp([start, end], z, count)
        levels = np.linspace(first, last, max(round(last - first), 1) + 1)
        positions += [*np.interp(levels[1:-1], count, z), end]
    return np.array(positions)
