"""Numbers as drawings write them: with fractions, decimal commas and units in any letter case."""

import math
import re
import unicodedata
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from covercrack import InputError
from covercrack.contents import KG_M3_IN_LB_YD3
from covercrack.units import convert, number_and_unit

from covercrack_workflow.files.tables.cells import usual_spelling
from covercrack_workflow.shown_units import MM_IN_INCH

_FEET_AND_INCHES = re.compile(r"(\d+) ?(?:'|ft\.?) ?-? ?(\d.*?) ?(?:inch|in\.?)?", re.IGNORECASE)
_FRACTION = re.compile(r"(?<![\d.,])(?:(\d+)[ -])?(\d+)/([1-9]\d*)(?![\d.,])")
_FINEST_FRACTION = 16
# Words around a number that do not change it. A specified limit stands for the value.
_LABEL = re.compile(
    r"^(?:c[_, ]?nom|w/[bc]m?|pf|m(?:ax|in)(?:imum|\.)?|[<>]=|[@≤≥]) ?[=:]? ?", re.IGNORECASE
)
_REMARK = re.compile(
    r"(?:(?<![a-z])[ ,(]*| )(?:m(?:ax|in)(?:imum)?|clear|clr|cover|nom|nominal|typ|thk|thick"
    r"|c/?c|o[./]?c|c[tr]+s|cent(?:re|er)s|on center|e\.?[wf]|each way)\.?\)?$",
    re.IGNORECASE,
)
_IN_TWO_UNITS = re.compile(r"(.+?) ?[(\[] ?(\d.*?) ?[)\]]")
_METRIC_BINDER = re.compile(r"kg(?: ?(?:/|per) ?cu\.? ?m\.?)?")
_US_BINDER = re.compile(r"pcy|lbs?\.? ?(?:/|per) ?(?:yd\^?3|cy|cu\.? ?yd)")
_TEMPERATURE = re.compile(
    r"(.*?) ?(?:°|deg(?:rees)?\.?)? ?(C|F|Celsius|Fahrenheit)?", re.IGNORECASE
)
_INDEX = re.compile(r"(?:β|beta) ?=? ?(.*)", re.IGNORECASE)


@dataclass(frozen=True)
class Range:
    """What an option accepts, in the unit of a bare number."""

    low: float
    high: float
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g} {self.unit}".strip()

    def checked(self, option: str, number: float, cure: str = "") -> float:
        if not self.low <= number <= self.high:
            shown = f"{number:g} {self.unit}".strip()
            raise fault(option, f"{shown} is outside {self}" + f"; {cure}" * bool(cure))
        return float(f"{number:.6g}")  # as the file will have it


def fault(option: str, reason: str) -> InputError:
    return InputError(f"{flag(option)}: {reason}")


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def plain(written: Any) -> str:
    """The same words, with one spelling for each digit, quote, dash and space."""
    text = re.sub("(?=[¼-¾⅐-⅞])", " ", str(written))  # or 2½ would become 21/2
    text = unicodedata.normalize("NFKC", text.replace("º", "°"))
    text = text.translate(str.maketrans("⁄′’”“−–—×", "/''\"\"---x"))
    return " ".join(re.sub("''|\"", " inch ", text).split())


def split(option: str, written: Any) -> tuple[float, str]:
    """A number, and the unit after it as it was written."""

    def decimal(fraction: re.Match[str]) -> str:
        whole, above, below = (int(part or 0) for part in fraction.groups())
        # 11/2 may be 1 1/2 without its space, and 40/50 may be two values.
        if not above < below <= _FINEST_FRACTION:
            raise fault(option, f"{fraction[0]!r} is not one value, or a fraction such as 1 1/2")
        return str(whole + above / below)

    text = _FRACTION.sub(decimal, _without_remarks(plain(written)))
    # A comma before three digits may divide thousands, so that one stays and is refused.
    text = re.sub(r"(?:(?<=\b0),|(?<=\d),(?!\d{3}))(?=\d)", ".", text)
    text = re.sub(r" ?[x*·] ?10\^?(?=-\d)", "e", text)
    try:
        return number_and_unit(text, "1")
    except ValueError as error:
        raise fault(option, str(error).removesuffix("; give a value")) from None


def _without_remarks(text: str) -> str:
    shorter = _REMARK.sub("", _LABEL.sub("", text)).strip()
    return _without_remarks(shorter) if shorter and shorter != text else text


def in_unit(option: str, written: Any, unit: str) -> float:
    number, given = split(option, written)
    try:
        return convert(f"{number!r} {usual_spelling(given.lower().strip('.-'))}", unit)
    except ValueError:
        wanted = "a plain number" if unit == "1" else unit
        raise fault(option, f"{str(written)!r} cannot be converted to {wanted}") from None


def is_in_inches(written: Any) -> bool:
    """A length in two units goes by the first."""
    first = re.split(r"[(\[]", plain(written).lower())[0]
    return re.search(r"[\d -](?:in|ins|inch|inches|ft|feet)\b|\d'", first) is not None


def length(option: str, written: Any, valid: Range) -> float:
    """In mm."""
    text = _without_remarks(plain(written).lower())
    if twice := _IN_TWO_UNITS.fullmatch(text):
        first, second = (length(option, part, valid) for part in twice.groups())
        if not math.isclose(first, second, rel_tol=0.06):  # 1 1/2 in is written as 40 mm
            raise fault(option, f"{str(written)!r} gives two different lengths; keep one")
        return first
    if both := _FEET_AND_INCHES.fullmatch(text):
        millimetres = (12 * int(both[1]) + in_unit(option, both[2], "1")) * MM_IN_INCH
    else:
        millimetres = in_unit(option, re.sub("'$", " ft", text), "mm")
    is_bare = text[-1:].isdigit()
    cure = "a bare number is in mm, so write any other unit, as in '3 in'" * is_bare
    return valid.checked(option, millimetres, cure)


def nominal_cover(written: Any, valid: Range) -> float:
    """In mm. `40 + 10` is a minimum cover and its allowance for deviation."""
    text = plain(written).lower()
    if parts := re.fullmatch(r"(\d+) ?(?:mm)? ?\+ ?(\d+) ?(?:mm)?", text):
        return valid.checked("cover", int(parts[1]) + int(parts[2]))
    if re.search(r"(?<!no)min|max|[<>≤≥±]|\+/?-", text):
        raise fault(
            "cover",
            f"{str(written)!r} is a limit or has a tolerance; give the nominal cover, which is the "
            "minimum and its allowance for deviation, as in 50 or '40 + 10'",
        )
    return length("cover", written, valid)


def shown_length(millimetres: float, in_inches: bool, digits: int = 4) -> str:
    number, unit = (millimetres / MM_IN_INCH, "in") if in_inches else (millimetres, "mm")
    return f"{number:.{digits}g} {unit}"


def share(option: str, written: Any, most: float) -> float:
    """In % of binder."""
    if re.search("max|[<≤]", plain(written).lower()):
        raise fault(option, f"{str(written)!r} allows none at all; give the share that is used")
    number, unit = split(option, written)
    if not re.fullmatch(r"(?:(?:%|percent)(?: of(?: the)? binder)?)?", unit.lower()):
        raise fault(option, f"{str(written)!r} is not a share; give it in % of binder, as in 20")
    if not unit and 0 < number < 1:
        raise fault(option, f"the share is in %; write {100 * number:g}, or '{number:g} %'")
    return Range(0, most, "%").checked(option, number, "no published law covers more")


def binder_content(written: Any, valid: Range, is_us_drawing: bool) -> float:
    """In kg/m³."""
    number, unit = split("binder", written)
    if not unit and is_us_drawing:
        raise fault("binder", f"give its unit, as in '{number:g} pcy' or '{number:g} kg/m3'")
    if _US_BINDER.fullmatch(unit.lower()):
        number *= KG_M3_IN_LB_YD3
    elif not _METRIC_BINDER.fullmatch(unit.lower()):
        number = in_unit("binder", written, "kg/m^3")
    return valid.checked("binder", round(number, 1), "for pounds write '752 pcy'" * (not unit))


def temperatures(written: Any, valid: Range, monthly: Range) -> tuple[float, ...]:
    """A yearly mean or twelve monthly means, in °C."""
    text = plain(" ".join(map(str, written)) if isinstance(written, list | tuple) else written)
    parts: Any = _TEMPERATURE.fullmatch(text)
    words = parts[1].strip("[]")
    items = re.split(r"[,;]? |[,;]" if words.count(",") == 11 else r"; ?| ", words)
    if len(items) not in (1, 12):
        raise fault("temperature", f"{text!r} is neither one yearly mean nor twelve monthly ones")
    numbers = [in_unit("temperature", item, "1") for item in items]
    if (parts[2] or "C")[0].upper() == "F":
        numbers = [round((number - 32) / 1.8, 1) for number in numbers]
    cure = "for Fahrenheit write '72 F'" * (not parts[2])
    valid.checked("temperature", sum(numbers) / len(numbers), cure)
    return tuple(monthly.checked("temperature", number, cure) for number in numbers)


def probability(written: Any, valid: Range) -> float:
    """A share, a percentage or a reliability index."""
    if index := _INDEX.fullmatch(plain(written)):
        number = NormalDist().cdf(-in_unit("target", index[1], "1"))
    else:
        number, unit = split("target", written)
        if not unit and number >= valid.high:
            raise fault("target", f"write '{number:g} %', or 'beta {number:g}' for an index")
        number = in_unit("target", written, "1")
    return valid.checked("target", float(f"{number:.3g}"), "that is a probability")


def migration(written: Any, valid: Range) -> float:
    """In m²/s. Laboratories also give the number without its power of ten."""
    number, unit = split("migration", written)
    is_short = not unit and number > 1e-3
    found = number * 1e-12 if is_short else in_unit("migration", written, "m^2/s")
    return valid.checked("migration", found)
