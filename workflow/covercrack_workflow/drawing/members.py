"""The member on a drawing: its bars, its size, and the covers that fit into it."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from covercrack_workflow.drawing.quantities import (
    Range,
    fault,
    flag,
    length,
    plain,
    shown_length,
    split,
)
from covercrack_workflow.shown_units import MM_IN_INCH
from covercrack_workflow.study import priors
from covercrack_workflow.study.service_life import THICK_TAIL, THIN_TAIL, BuiltCover

BAR, SIZE, SPACING = Range(8, 58, "mm"), Range(100, 5000, "mm"), Range(50, 600, "mm")
_MOST_BARS, _IN_A_RING = 20, Range(4, 100, "bars in a ring")
_THICK_BAR = "The bar is thicker than its cover. Such runs are slow, and some may not converge."
_USUAL_CORE, _LEAST_GAP = 100.0, 20.0  # mm of concrete between bars, and under a bar
_THINNER_DESIGNS = 20.0  # mm under the nominal cover
_ROOM_FOR_CONVECTION = 30.0  # mm of cover, which leave the convection zone nearly all its range

_DIAMETER_SIGN = "(?:[ØΦ⌀∅]|PHI|DIA\\.?)"
# What a callout says of the steel and of the layer, as in `Ø16 B500B` and `H16-150 B1`.
_NOT_GEOMETRY = re.compile(r"\b(?:B500[A-Z]*|[FS][ED] ?\d{3}D?|TMT|TOR|BARS?)\b|(?<=\d) [BT][12]$")
_CALLOUT = re.compile(
    r"(?:\(?(?P<count>\d+)\)?"
    r"(?: ?(?:X|NOS\.?|NO\.?(?! ?\d|\.)) ?| ?-? ?(?=[A-Z#ØΦ⌀∅]+\.? ?\d)|[ -](?=\d\dM\b)))?"
    r"(?:(?P<named>(?:#|NO\.? ?) ?\d+|\d\d ?M\b)"
    rf"|(?:(?P<sign>{_DIAMETER_SIGN})|H[AD]?|D[B=]?|[TYNBRK]) ?(?P<marked>\d+)(?: ?MM)?"
    rf"|(?P<plain>[\d.][^@]*?) ?{_DIAMETER_SIGN}?)"
    # In a plain diameter, a dash or a stroke may belong to a fraction.
    r"(?: ?(?:@|AT |C/?C|[ES] ?=|(?(plain)[-/](?= ?\d{3})|[-/ACS])) ?(?P<spacing>\d.*))?"
)
_SHAPES = dict.fromkeys(("round", "circular", "cylindrical"), "round")
_SHAPES |= dict.fromkeys(("square", "rectangular"), "square")
_MAY_BE_ROUND, _USUALLY_ROUND = ("column", "pile"), {"bored", "drilled", "spun"}
_PLAIN_WORDS = {"rc", "reinforced", "concrete", "bridge", *_SHAPES, "bored", "drilled"}
_AS_A_DIAMETER = re.compile(rf"DIAM(?:ETER|\.)?|{_DIAMETER_SIGN}|^D ?=? ?(?=\d)", re.IGNORECASE)


@dataclass(frozen=True)
class Member:
    """Lengths are in mm. Without a `width` it is a slab. A round one is as wide as it is high."""

    kind: priors.TypicalMember
    bar: float
    bars: int
    spacing: float | None
    width: float | None
    height: float
    covers: tuple[int, int]  # the thinnest and the thickest design to simulate
    given: frozenset[str]  # which of `size` and `spacing` the drawing gave
    notes: tuple[str, ...]
    is_round: bool


def read_member(
    words: Mapping[str, Any], cover: BuiltCover, target: float, in_inches: bool
) -> Member:
    kind, of_kind = _read_kind(words["structure"])
    is_round = _is_round(words, kind)
    bar, called_spacing, count, of_bar = _read_bar(words["bar"], in_inches)
    if count and not is_round:
        of_bar.append(f"The count of {count} bars is not used; --spacing places the bars.")
    spacing = length("spacing", words["spacing"], SPACING) if "spacing" in words else called_spacing
    if called_spacing not in (None, spacing):
        raise fault("spacing", f"--bar gives {called_spacing:g} mm already; keep one")
    own, other = ("thickness", "size") if kind.width is None else ("size", "thickness")
    if other in words:
        raise fault(other, f"a {kind.name} has a {own}; use {flag(own)}")
    given = frozenset({"size"} if own in words else ()) | ({"spacing"} if spacing else set())

    thinnest, needed, thickest = _design_covers(cover, target)

    def assumed(usual: float, least: float) -> float:
        """A round size, in the drawing's own unit."""
        return max(usual, 50 * math.ceil(least / 50)) * (MM_IN_INCH / 25 if in_inches else 1)

    if kind.width is None:
        width, bars, spacing = None, 1, spacing or assumed(kind.bar_spacing or 0, 3 * bar)
        height = assumed(kind.height, thickest + bar + _USUAL_CORE)
        height = length(own, words[own], SIZE) if own in words else height
        room = height - bar - _LEAST_GAP
    elif is_round:
        width = height = assumed(kind.width, 2 * (thickest + 2 * bar + _USUAL_CORE))
        if own in words:
            width = height = length(own, _AS_A_DIAMETER.sub("", plain(words[own])), SIZE)
        bars = _bars_in_a_ring(math.pi * (width - 2 * cover.mean - bar), count, spacing)
        given |= {"spacing"} if count else set()
        room = (width - bar - (bar + _LEAST_GAP / 2) / math.sin(math.pi / bars)) / 2
    else:
        usual = (kind.width, kind.height)
        width, height = (assumed(size, 2 * (thickest + bar) + _USUAL_CORE) for size in usual)
        width, height = _read_size(words[own]) if own in words else (width, height)
        bars = max(round((width - 2 * cover.mean - bar) / (spacing or math.inf)) + 1, 2)
        room = min(height - bar - _LEAST_GAP, (width - bars * bar - (bars - 1) * _LEAST_GAP) / 2)
    if bars > _MOST_BARS and not is_round:
        raise fault("spacing", f"that is {bars} bars in a row; take so wide a face as a wall")
    if spacing and spacing < bar + _LEAST_GAP:
        raise fault("spacing", f"bars of {bar:g} mm need at least {bar + _LEAST_GAP:g} mm")
    if room < needed:
        raise fault(
            own if own in words else "spacing",
            f"the bars do not fit under a cover of {cover.mean:g} mm, which is built up to "
            f"{needed} mm thick; check the size, the spacing and the cover",
        )
    thickest = max(math.floor(min(thickest, room, height / 2)), needed)
    notes = (*of_kind, *of_bar, *[_THICK_BAR] * (bar > cover.mean))
    covers = thinnest, thickest
    return Member(kind, bar, bars, spacing, width, height, covers, given, notes, is_round)


def _is_round(words: Mapping[str, Any], kind: priors.TypicalMember) -> bool:
    """The shape may be in `shape`, in the member's name or in its size."""
    named = set(re.findall(r"[^\W_]+", plain(words["structure"]).lower()))
    said = {_SHAPES[word] for word in named & _SHAPES.keys()}
    said |= {"round"} if _AS_A_DIAMETER.search(plain(words.get("size", ""))) else set()
    if "shape" in words:
        if (shape := plain(words["shape"]).lower()) not in _SHAPES:
            raise fault("shape", f"{words['shape']!r} is not known; use round or square")
        said.add(_SHAPES[shape])
    if len(said) > 1:
        raise fault("shape", "the member is called both round and square; keep one")
    if kind.name in _MAY_BE_ROUND:
        return "round" in said or bool(not said and named & _USUALLY_ROUND)
    if "shape" in words or "round" in said:
        option = "shape" if "shape" in words else "structure"
        raise fault(option, f"a {kind.name} is taken as flat; only a column or a pile is round")
    return False


def _bars_in_a_ring(circumference: float, count: int | None, spacing: float | None) -> int:
    if count and spacing:
        raise fault("spacing", f"--bar gives {count} bars already; keep one")
    bars = count or round(circumference / (spacing or priors.COMMON.ring_spacing.value))
    if not (count or spacing):
        bars = int(min(max(bars, _IN_A_RING.low + 2), _IN_A_RING.high))
    return int(_IN_A_RING.checked("bar" if count else "spacing", bars))


def described(member: Member, in_inches: bool) -> str:
    """The member in words, which say what is assumed."""
    bar, height = (shown_length(size, in_inches) for size in (member.bar, member.height))
    size, spacing = (" (assumed)" * (key not in member.given) for key in ("size", "spacing"))
    if member.width is None:
        apart = shown_length(member.spacing or 0, in_inches)
        return f"{member.kind.name}, {height} thick{size}; bars of {bar}, {apart} apart{spacing}"
    if member.is_round:
        ring = f"a ring of {member.bars} bars{spacing} of {bar}"
        return f"round {member.kind.name}, {height} across{size}; {ring}"
    bars = "two corner bars" if member.bars == 2 else f"a row of {member.bars} bars"
    width = shown_length(member.width, in_inches)
    return f"{member.kind.name}, {width} by {height}{size}; {bars} of {bar}"


def _design_covers(cover: BuiltCover, target: float) -> tuple[int, int, int]:
    """The thinnest cover to simulate, the least that the thickest may be, and the usual one."""
    thin, thick = (NormalDist().inv_cdf(share) for share in (THIN_TAIL * target, 1 - THICK_TAIL))
    own = cover.quantile(thin, cover.mean)
    thinner = cover.quantile(thin, max(cover.mean - _THINNER_DESIGNS, 1))
    return (
        math.floor(min(own, max(thinner, _ROOM_FOR_CONVECTION))),
        math.ceil(cover.quantile(thick, cover.mean) + 0.1),
        math.ceil(cover.mean + min(max(cover.mean, 40), 60)),
    )


def _read_kind(written: Any) -> tuple[priors.TypicalMember, list[str]]:
    """The last words name the member: a `pier wall` is a wall, and a `wall pier` is a column."""
    name = plain(written)
    words = re.findall(r"[^\W_]+", name.lower())
    for start in range(len(words)):
        noun = " ".join(words[start:])
        if kind := priors.row_named(priors.STRUCTURES, noun.removesuffix("s")):
            unused = " ".join(word for word in words[:start] if word not in _PLAIN_WORDS)
            note = f"'{unused}' is not used: this is a plain {kind.name} of reinforced concrete."
            return kind, [note] * bool(unused)
    kinds = ", ".join(priors.STRUCTURES)
    raise fault("structure", f"{name!r} is not known; use one of {kinds}, or a word such as deck")


def _read_bar(written: Any, in_inches: bool) -> tuple[float, float | None, int | None, list[str]]:
    """The diameter, any spacing and any count of a callout such as `H16-150`, and notes."""
    parts = _CALLOUT.fullmatch(plain(_NOT_GEOMETRY.sub("", plain(written).upper())))
    if parts is None:
        raise fault("bar", f"{str(written)!r} is not a bar such as 16, H16-150, Ø16, #5 or 15M")
    notes, small_unit = [], "cm" * bool(parts["sign"])
    if parts["named"]:
        row = priors.row_named(priors.BARS, re.sub("NO", "", parts["named"]))
        if row is None:
            raise fault("bar", f"{parts['named']} is not one of {', '.join(priors.BARS)}")
        diameter, small_unit = row.diameter, "in" * row.name.startswith("#")
        if priors.compact(parts["named"]).removeprefix("NO") == "10":
            notes.append("#10 is taken as the US bar of 1.27 in. For the metric #10, write #3.")
    elif (parts["plain"] or "").isdigit() and int(parts["plain"]) < BAR.low:
        size = parts["plain"]
        raise fault("bar", f"{size} mm is outside {BAR}; for a US bar write '#{size}'")
    else:
        diameter = length("bar", parts["marked"] or parts["plain"], BAR)
        if in_inches and f"#{written}" in priors.BARS:
            notes.append(f"The bar is taken as {written} mm. For the US bar, write '#{written}'.")
    count = int(parts["count"]) if parts["count"] else None
    if not (spacing := parts["spacing"]):
        return diameter, None, count, notes
    # No bars are this close in mm, so `#5 @ 12` is in inches and `Ø12/15` in cm.
    number, unit = split("bar", spacing)
    if not unit and number < SPACING.low:
        spacing = f"{number} {small_unit}"
    return diameter, length("bar", spacing, SPACING), count, notes


def _read_size(written: Any) -> tuple[float, float]:
    """`450`, `400 x 600` or `18x18 in`: the width of the face over the bars comes first."""
    text = re.sub(r" ?(?:square|sq\.?)$", "", plain(written).lower())
    sides = re.split(r" ?(?:x|\*|by|(?<=\d\d)/(?=\d\d)) ?", text)
    if len(sides) > 2:
        raise fault("size", f"{str(written)!r} has more than a width and a height")
    unit = re.sub(r"^[\d.,/ ]*", "", sides[-1]) if sides[0][-1:].isdigit() else ""
    return length("size", f"{sides[0]} {unit}", SIZE), length("size", sides[-1], SIZE)
