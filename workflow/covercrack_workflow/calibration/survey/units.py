"""Read the unit in a header whole. One word too many changes a unit, so it is refused by name."""

import re
from itertools import pairwise, takewhile

from covercrack.contents import VOLUME

from covercrack_workflow.calibration.survey.headings import (
    LENGTH_UNITS,
    OF_CONTENT,
    TIME_UNITS,
    Label,
)
from covercrack_workflow.calibration.survey.model import Reading
from covercrack_workflow.files.tables.cells import plain_signs, split_header, unit_named

_MULTIPLIER = re.compile(
    r"(?i)(?:[×*·]|(?<![^\W\d])x) ?(?:10|0[.,])|[m%]/ ?10|10 ?\^|10-\d ?(?:%|k?g|m)|√"
    r"|(?<![^\W_])(?:0[.,p]0*1|1e-?\d|1/\d+)[ _]?(?:%|[mc]m|in)"
    r"|^10+ ?[×*x]|\) ?/ ?10| x \d+ ?\)|tenth|hundredth|zehntel|dixi[eè]me|d[eé]cim"
)
_OF_A_CONTENT = {"chloride", "addition", *OF_CONTENT}


def stated_unit(reading: Reading, label: Label, role: str = "depth") -> str | None:
    """Return the unit of a depth or of an age that a header states. An option must agree."""
    kinds = LENGTH_UNITS if role == "depth" else TIME_UNITS
    given = reading.given.depth_unit if role == "depth" else reading.given.age_unit
    if len(units := label.units(kinds)) > 1:
        raise reading.refusal(f"{label.text!r} states both {units[0]} and {units[1]}. Keep one")
    if units and given not in (None, units[0]):
        raise reading.refusal(f"{label.text!r} is in {units[0]}, but --{role}-unit says {given}")
    parts = [part for part in label.parts[1:] if set(map(unit_named, part.words)) & set(units)]
    refuse_multiplier(reading, label, parts)
    for word in (w for p in parts for w in takewhile(lambda w: not unit_named(w), p.words)):
        if not Label(word).meanings:
            raise reading.refusal(f"{label.text!r} has {word!r} in its unit. Use plain {units[0]}")
    return units[0] if units else None


def unknown_in_content_unit(reading: Reading, label: Label, names: set[str]) -> str:
    """Return the words of a content's unit that are not understood. `names` may end a header."""
    refuse_multiplier(reading, label, [part for part in label.parts[1:] if part.scales])
    words = [w for w in label.after_scale if w not in names or not label.parts[-1].words]
    if not label.scales:  # as in `Cl (Skt.)`
        words = [w for w in Label(split_header(label.text)[1] or "").words if w not in names]
    words += [w for w in label.words if w not in (*words, *names) and Label(w).has("unlike")]
    known = _OF_A_CONTENT - ({"binder", "cement"} if label.content_unit == VOLUME else set())
    return " ".join(word for word in words if not Label(word).has_only(known))


def refuse_multiplier(reading: Reading, label: Label, parts: list[Label]) -> None:
    """A number in these parts of a header multiplies its unit, unless it ends a name like `K1`."""
    pairs = [pair for part in parts for pair in pairwise(("", *part.words))]
    numbers = [b for a, b in pairs if b.isdigit() and len(a) != 1 and not Label(a).has("core")]
    if numbers or _MULTIPLIER.search(plain_signs(label.text)):
        raise reading.refusal(
            f"{label.text!r} has a multiplier in its unit, which can be read in two ways. "
            "Apply it to the values, and take it out of the header"
        )
