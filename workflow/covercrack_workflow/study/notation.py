"""Findings as inspectors write them, in a study file or a sheet. Faults raise ValueError."""

import re
from contextlib import suppress
from datetime import datetime
from typing import Any

from covercrack_workflow.files.tables import cells

_YES = "yes y true ja j oui si sim kylla tak wahr vrai да 是"
_NO = "no n false nein nee nej nei non nao ei nie falsch faux нет 否"
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
# The group is atomic, so that the dashes of 2-1/4 and 1e-3 never make a range.
_NUMBER = r"(?>(?:[1-9]\d*[ -])?\d+/\d+|[.,]?\d+(?:[.,]\d+)*(?:[eE][-+]?\d+)?)"
_ONE_SIDE = re.compile(r"(?:(<=?|[≤≦]|under|below|less than)|>=?|[≥≧]|over|above|more than)(.+)")
_RANGE = re.compile(
    rf"({_NUMBER}) ?(.*?) ?(?:[-—~〜]|\.\.\.?|to|bis|à) ?({_NUMBER})(?![-\d]) ?(.*)"
)
YEAR_LAST = re.compile(r"(\d\d?)[./-] ?(\d\d?)[./-] ?(\d{4})\b")
# Each form of a date, with the number of days that it leaves open.
_DATES = {"%Y %m %d": 0, "%d %B %Y": 0, "%B %d %Y": 0, "%Y %m": 30, "%m %Y": 30, "%B %Y": 30}
_DATES |= {form.replace("%B", "%b"): days for form, days in _DATES.items()} | {"%Y": 364}


def yes_or_no(value: Any) -> bool | None:
    return _ANSWERS.get(cells.without_accents(str(value).strip().casefold()))


def bounds_in(value: Any) -> tuple[str | None, str | None] | None:
    """The ends of `<0.1`, `>0.3` or `0.1-0.2`. An open end is None, and so is a single value."""
    if not isinstance(value, str):
        return None
    text = cells.plain_signs(value).strip()
    if side := _ONE_SIDE.fullmatch(text[:1].lower() + text[1:]):
        return (None, side[2].strip()) if side[1] else (side[2].strip(), None)
    if (ends := _RANGE.fullmatch(text)) and ends[2] in ("", ends[4]):
        return f"{ends[1]} {ends[4]}".strip(), f"{ends[3]} {ends[4]}".strip()
    return None


def quantity(value: Any) -> Any:
    """Spell `2 1/4"`, `8 mils` or `22 Years` as the unit converter reads them."""
    text = cells.plain_signs(value).strip() if isinstance(value, str) else ""
    if not (parts := re.fullmatch(rf"({_NUMBER}) *([^+?]*)", text)):  # 0.3 mm+ is not 0.3 mm
        return value
    number, unit = parts[1], cells.usual_spelling(parts[2])
    if "/" in number:  # 3/4 mm may be two readings.
        if unit != "inch" or not (fraction := cells.match_number(number, fractions=True)):
            raise ValueError(
                f"write {value!r} as a decimal; a fraction must be of an inch, to 1/64"
            )
        number = cells.to_float(fraction, ".")
    return f"{number} {unit}".strip()


def day_of(date: Any) -> tuple[float, float]:
    """The number of the middle day of a date, a month or a year, and how far that may be off."""
    text = re.sub(r"[ T]\d\d?:\d\d[\d:.]*$", "", str(date).strip())
    if parts := YEAR_LAST.fullmatch(text):
        month, day = sorted(map(int, parts.groups()[:2]))
        if month < day <= 12:
            both = f"{parts[3]}-{day:02}-{month:02} or {parts[3]}-{month:02}-{day:02}"
            raise ValueError(f"the date {text!r} may have the day or the month first; write {both}")
        text = f"{parts[3]} {month} {day}"
    for form, days in _DATES.items():
        with suppress(ValueError):
            first = datetime.strptime(re.sub(r"[-./, ]+", " ", text), form)
            return first.toordinal() + days / 2, days / 2
    raise ValueError(f"{str(date)!r} is not a date with its full year, such as 2024-05-13")
