"""Names, units and numbers as the report and its figures say them."""

import math
from collections.abc import Callable
from typing import Any

from covercrack.parameters import Member, describe
from covercrack.units import DAYS_PER_YEAR

from covercrack_workflow.shown_units import Unit, amount, number, shown
from covercrack_workflow.uq.limit_states import IN_EVERY_STUDY
from covercrack_workflow.uq.outcomes import SERIES, UNITS

OUTPUT_NAMES = {name: series.label for name, series in SERIES.items()} | {
    name: f"time to {state.noun}" for name, state in IN_EVERY_STUDY.items()
}


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def name_of(parameter: str) -> str:
    return parameter.replace("_", " ")


def unit_of(parameter: str) -> Unit:
    unit = describe()[parameter].unit
    return shown("" if unit == "1" else unit)


def label(parameter: str) -> str:
    """As on an axis: `Cover (mm)`. The values under it must be in `unit_of` the parameter."""
    name, unit = sentence_case(name_of(parameter)), unit_of(parameter).name
    return f"{name} ({unit})" if unit else name


def series_unit(name: str) -> Unit:
    return shown(UNITS[name])


def series_label(name: str) -> str:
    return f"{sentence_case(OUTPUT_NAMES[name])} ({series_unit(name).name})"


def series_value(name: str, value: float) -> str:
    """Inches need one more decimal."""
    unit = series_unit(name)
    return f"{unit.of(value):.{3 if unit.size == 1 else 4}f}"


def time_unit(longest: float) -> tuple[str, float]:
    """The unit in which to show times up to `longest` days, and its length in days."""
    return ("years", DAYS_PER_YEAR) if longest >= DAYS_PER_YEAR else ("days", 1.0)


def span(days: float) -> str:
    unit, length = time_unit(days)
    count = f"{days / length:.3g}" if days / length < 999 else f"{days / length:.0f}"
    return f"{count} {unit.removesuffix('s') if count == '1' else unit}"


def life(days: float, rounding: Callable[[float], int] = round) -> str:
    """A predicted time, to two digits. `span` is for a time that was given."""
    if days <= 0:
        return "0 days"
    _, length = time_unit(days)
    step = 10.0 ** (math.floor(math.log10(days / length)) - 1)
    return span(rounding(round(days / length / step, 6)) * step * length)


def output_at(output: str, days: float) -> str:
    """What an index is of: `crack width at 3 years`."""
    link = "" if output in SERIES else ", capped"
    return f"{OUTPUT_NAMES[output]}{link} at {span(days)}"


def value(given: Any) -> str:
    if given is None or (isinstance(given, float) and math.isnan(given)):
        return "unset"
    if isinstance(given, float):
        return f"{given:.6g}"
    if isinstance(given, list | tuple):
        return f"[{', '.join(map(value, given))}]"
    return str(given).lower() if isinstance(given, bool) else str(given)


def value_of(parameter: str, given: Any) -> str:
    """Like `value`, in `unit_of` the parameter."""
    if isinstance(given, list | tuple):
        return f"[{', '.join(value_of(parameter, part) for part in given)}]"
    is_number = isinstance(given, float) and not math.isnan(given)
    return number(given, describe()[parameter].unit) if is_number else value(given)


def rounded(parameter: str, given: float) -> str:
    return number(given, describe()[parameter].unit, ".3g")


def listed(items: list[str], conjunction: str = "and") -> str:
    return f" {conjunction} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def member(case: Member) -> str:
    """As in a title: `300 × 500 mm section with 2 bars of 16 mm under 40 mm of cover`."""
    count, bar = case.bars + case.bottom_bars, amount(case.bar_diameter, "mm", ".3g")
    if case.section == "slab":
        height, spacing = (
            amount(size or 0, "mm", ".4g") for size in (case.height, case.bar_spacing)
        )
        body = f"{height} slab with {bar} bars at {spacing}"
    elif case.diameter:
        body = f"{amount(case.diameter, 'mm', '.4g')} round section with {count} bars of {bar}"
    else:
        sizes = [
            number(size, "mm", ".4g") for size in (case.width, case.height, case.length) if size
        ]
        bars = f"one {bar} bar" if count == 1 else f"{count} bars of {bar}"
        kind = "prism" if case.length else "section"
        body = f"{' × '.join(sizes)} {shown('mm').name} {kind} with {bars}"
    return f"{body} under {amount(case.cover, 'mm', '.3g')} of cover"
