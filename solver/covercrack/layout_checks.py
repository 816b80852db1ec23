"""Whether a member's geometry exists, and whether every key that is given applies to it."""

import numpy as np

from covercrack.errors import InputError
from covercrack.layout import bar_centres, existing_cracks, layout, section_width
from covercrack.parameters import Member

THINNEST_CONCRETE = 2.0  # mm, between a bar and a face or another bar
_LEAST_IN_A_RING = 3


def check_layout(case: Member) -> None:
    """Raise InputError with the cure."""
    for broken, message in _misplaced_keys(case):
        if broken:
            raise InputError(message)
    whole, centres = layout(case, use_symmetry=False), np.array(bar_centres(case))
    if case.diameter is None:
        _check_bars_inside(case)
    elif case.cover + case.bar_diameter > case.diameter / 2:
        raise InputError(
            f"cover: a ring of {case.bar_diameter:g} mm bars under {case.cover:g} mm of cover does "
            f"not fit into a diameter of {case.diameter:g} mm; reduce cover or raise diameter"
        )
    if min(whole.gaps(), default=np.inf) < THINNEST_CONCRETE - 1e-9:
        raise InputError(
            f"bars: neighbouring bars need {THINNEST_CONCRETE:g} mm of concrete between them; "
            f"raise {'' if case.diameter else 'bar_spacing or '}the section's size, or use fewer "
            "bars"
        )
    for face in case.exposed_faces:
        cover = whole.depth(face, centres).min() - whole.radius
        if case.exposure_depth > cover - 1 + 1e-9:
            raise InputError(
                f"exposure_depth: {case.exposure_depth:g} mm must end 1 mm short of the bar, "
                f"which lies {cover:g} mm under the {face} face; reduce it or raise cover"
            )
    if case.existing_crack_width and not existing_cracks(case, whole):
        raise InputError(
            "existing_crack_width: such a crack runs through the cover of a bar, and no cover is "
            "exposed; add top to exposed_faces"
        )


def _check_bars_inside(case: Member) -> None:
    centres, radius = np.array(bar_centres(case)), case.bar_diameter / 2
    inner = min(case.height - centres[:, 1].max(), centres[:, 1].min()) - radius
    if inner < THINNEST_CONCRETE - 1e-9:
        raise InputError(
            f"cover: a {case.bar_diameter:g} mm bar under {case.cover:g} mm of cover does not lie "
            f"inside the section, which is {case.height:g} mm high; reduce cover or raise height"
        )
    if section_width(case) / 2 - np.abs(centres[:, 0]).max() - radius < THINNEST_CONCRETE - 1e-9:
        key = "bar_spacing" if case.section == "slab" else "width"
        raise InputError(
            f"{key}: the bars do not lie inside the section, which is {section_width(case):g} mm "
            f"wide; raise {key}, or use fewer or thinner bars"
        )


def _misplaced_keys(case: Member) -> list[tuple[bool, str]]:
    slab, corner = case.section == "slab", case.bar_position == "corner"
    is_round, several = case.section == "round", max(case.bars, case.bottom_bars) > 1
    spaced = slab or (several and not corner and not is_round)
    return [
        (
            is_round and (case.diameter is None or case.bars < _LEAST_IN_A_RING),
            f"section: a round one needs a diameter, and at least {_LEAST_IN_A_RING} bars; give "
            "both",
        ),
        (
            not is_round and case.diameter is not None,
            "diameter: it is that of a round section; set section to round, or did you mean "
            "'bar_diameter'?",
        ),
        (
            is_round and (corner or case.bottom_bars > 0 or case.length is not None),
            "section: a round one is solved in 2D, with one ring of bars; remove bar_position, "
            "bottom_bars and length",
        ),
        (
            is_round and bool(set(case.exposed_faces) - {"top"}),
            "exposed_faces: a round section has one face, which is called top",
        ),
        (
            not slab and case.restraint < 1,
            "restraint: it applies to a slab, and other sections are free; remove it, or set "
            "section to slab",
        ),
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
