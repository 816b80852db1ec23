"""One value as a user wrote it, turned into the parameter's own type.

This module reads units and spellings. pydantic then checks the type, range and choices that
`parameters` declares, and its faults are reworded here so that each one names its cure.
"""

from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from covercrack.contents import BINDER, read_content
from covercrack.errors import InputError
from covercrack.parameters import (
    AUTO,
    CONTENTS,
    FACES,
    LONGEST_DAYS,
    PAPER_MATERIALS,
    History,
    ParameterInfo,
    lookup,
)
from covercrack.strength_classes import read_strength
from covercrack.units import convert, in_unit

_SPELLINGS = {"center": "centre", "non-uniform": "nonuniform", "life-365": "life365"}
_LONGEST_LIST = 1000


def read_value(name: str, value: Any) -> Any:
    """Return the value in the parameter's type and unit, or raise InputError with the cure.

    What depends on other parameters stays text: `auto`, and a content that is not by binder.
    """
    info = lookup(name)
    try:
        return _checked(info, value)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _checked(info: ParameterInfo, value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if info.name == "length_scale" and _word(value) == AUTO:
        return AUTO
    if info.name in CONTENTS and value is not None:
        value, basis = read_content(value)
        if basis != BINDER:
            return f"{value:.13g} {basis}"
    try:
        checked = _validator(info).validate_python(None if value is None else _read(info, value))
    except ValidationError as error:
        raise ValueError(_reworded(info, error.errors()[0])) from None
    # Equal sets of faces must be equal cases.
    return tuple(f for f in FACES if f in checked) if info.name == "exposed_faces" else checked


@cache
def _validator(info: ParameterInfo) -> TypeAdapter[Any]:
    return TypeAdapter(info.annotation)


def _read(info: ParameterInfo, value: Any) -> Any:
    if info.kind in ("number", "count"):
        return convert(value, info.unit)
    if info.name == "preset":
        return _preset(value)
    if info.kind in ("choice", "switch"):
        word = _word(value)
        return next((choice for choice in info.choices if choice.lower() == word), word)
    if info.name == "exposed_faces":
        return [_word(face) for face in _items(value)]
    if info.name == "field_times":
        return sorted({_time(time) for time in _items(value)})
    if info.name == "monthly_temperatures":
        return _months(value)
    return _history(value)


def _preset(value: object) -> str:
    if (word := _word(value)) in PAPER_MATERIALS:
        return word
    try:
        return read_strength(str(value)).name
    except ValueError as error:
        materials = "" if any(map(str.isdigit, word)) else f", nor {' or '.join(PAPER_MATERIALS)}"
        raise ValueError(f"{error}{materials}") from None


def _reworded(info: ParameterInfo, fault: Mapping[str, Any]) -> str:
    value = fault["input"]
    if value is None:
        return "the value is missing; give one, or remove the key"
    if info.kind not in ("number", "count"):
        choices = ("true", "false") if info.kind == "switch" else info.choices or FACES
        return f"{value!r} is not one of {', '.join(choices)}"
    if fault["type"] == "int_from_float":
        return f"{value:g} is not a whole number"
    unit = "" if info.unit == "1" else f" {info.unit}"
    cure = f"a bare number is{in_unit(info.unit)}" if unit else "give a value within it"
    if info.unit == "mm" and info.low <= 1000 * value <= info.high:
        cure += f"; for metres write '{value:g} m' or {1000 * value:g}"
    return f"{value:g}{unit} is outside the valid range {info.low:g} to {info.high:g}{unit}; {cure}"


def _word(value: object) -> str:
    word = str(value).strip().lower()
    return _SPELLINGS.get(word, word)


def _items(value: object) -> list[Any]:
    if isinstance(value, str):
        # Only words are split: in "1,5" the comma could be a decimal one.
        words = value.replace(",", " ").split()
        return words if all(word.isalpha() for word in words) else [value]
    items = list(value) if isinstance(value, list | tuple | set) else [value]
    if len(items) > _LONGEST_LIST:
        raise ValueError(f"{len(items)} entries are more than the limit of {_LONGEST_LIST}")
    return items


def _time(value: object) -> float:
    days = convert(value, "days")
    if not 0 <= days <= LONGEST_DAYS:
        raise ValueError(f"the time {days:g} is outside 0 to {LONGEST_DAYS:g} days")
    return days


def _months(value: object) -> list[float]:
    months = _items(value)
    if len(months) != 12:
        raise ValueError(f"expected a list of 12 temperatures, not {len(months)}")
    return [_checked(lookup("temperature"), convert(month, "°C")) for month in months]


def _history(value: object) -> History:
    # These checks are written out: pydantic would name a position, not the time or the factor.
    pairs = _items(list(value.items()) if isinstance(value, Mapping) else value)
    if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise ValueError("expected [time, factor] pairs, such as [[0, 1], [2 year, 0.5]]")
    table = tuple((_time(time), convert(factor, "1")) for time, factor in pairs)
    if any(later[0] <= earlier[0] for earlier, later in pairwise(table)):
        raise ValueError("the times must increase from pair to pair")
    if not all(0 <= factor <= 1000 for _, factor in table):
        raise ValueError("each factor must be from 0 to 1000")
    return table
