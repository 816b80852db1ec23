"""The numbers of an `uncertain` entry as a user wrote them, in the parameter's own unit."""

import re
from collections.abc import Mapping
from typing import Any

from covercrack.contents import BINDER, read_content
from covercrack.derived import mix
from covercrack.parameters import CONTENTS, lookup, to_number
from covercrack.units import convert, number_and_unit

NUMBERS = ("mean", "sd", "low", "mode", "high")
# Nobody states a coefficient of variation below this many percent for these inputs.
_LEAST_COV_PERCENT = 5
_LARGEST_COV = 5
_PERCENT = re.compile(r"\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*(?:%|percent)\s*")


def in_documented_unit(entry: Mapping[str, Any], case: Mapping[str, Any]) -> dict[str, Any]:
    """The entry with its numbers converted, and with an `sd` for its `cov`.

    `case` supplies the mix that converts a chloride content. Raises ValueError with the cure.
    """
    name, converted = entry["name"], dict(entry)
    written = {key: entry[key] for key in NUMBERS if entry.get(key) is not None}
    if percent := _relative_sd(name, written.get("sd"), written.get("mean")):
        raise ValueError(
            f"{name}: `sd: {percent} %` may mean a share of the mean; for that write "
            f"`cov: {percent} %`, and otherwise give sd as {_absolute(name)}"
        )
    if name in CONTENTS:
        converted |= _contents(name, written, case)
    else:
        converted |= {key: to_number(name, value) for key, value in written.items()}
        if isinstance(sd := written.get("sd"), str):
            # A unit's offset does not apply to a spread: 5 K of spread is 5 °C.
            converted["sd"] -= to_number(name, f"0 {number_and_unit(sd, '1')[1]}")
    if entry.get("cov") is not None:
        converted["cov"] = _cov(name, entry["cov"], written)
        converted["sd"] = converted["cov"] * abs(converted["mean"])
    return converted


def value_and_spread(
    name: str, value: Any, sd: Any, case: Mapping[str, Any]
) -> tuple[float, float]:
    """A value of a parameter and a standard deviation about it, in the parameter's own unit."""
    if percent := _relative_sd(name, sd, value):
        raise ValueError(f"{name}: {percent} % may mean a share; give the sd as {_absolute(name)}")
    converted = in_documented_unit({"name": name, "mean": value, "sd": sd}, case)
    if converted["sd"] <= 0:
        raise ValueError(f"{name}: an sd must be above zero")
    return converted["mean"], converted["sd"]


def _relative_sd(name: str, sd: Any, mean: Any) -> str | None:
    """`sd: 20 %` is nearly always meant as a share of the mean, but its unit says otherwise."""
    if not isinstance(sd, str) or not (percent := _PERCENT.fullmatch(sd)):
        return None
    same_unit = name in CONTENTS or (lookup(name).unit == "1" and _PERCENT.fullmatch(str(mean)))
    if same_unit and mean is not None:
        spread, centre = (number_and_unit(value, "%")[0] for value in (sd, mean))
        if spread < min(_LEAST_COV_PERCENT, centre):
            return None
    return percent[1]


def _absolute(name: str) -> str:
    unit = lookup(name).unit
    return "a plain number" if unit == "1" else f"a number in {unit}"


def _contents(name: str, written: Mapping[str, Any], case: Mapping[str, Any]) -> dict[str, Any]:
    try:
        contents = {key: read_content(value) for key, value in written.items()}
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    bases = {key: content.basis for key, content in contents.items() if content.amount != 0}
    other = next((basis for basis in bases.values() if basis != BINDER), None)
    if odd := [key for key, basis in bases.items() if other and basis != other]:
        raise ValueError(
            f"{name}: {odd[0]} is in {bases[odd[0]]}, but the entry is in {other}; "
            "write the same unit after each number"
        )
    converted = {key: c.in_percent_of_binder(*mix(case)) for key, c in contents.items()}
    return converted | ({"converted_from": other} if other else {})


def _cov(name: str, value: Any, written: Mapping[str, Any]) -> float:
    if "sd" in written:
        raise ValueError(f"{name}: sd and cov are both given; keep one")
    if "mean" not in written:
        raise ValueError(f"{name}: cov is a share of the mean, but there is no mean; add it")
    if lookup(name).unit == "°C":
        raise ValueError(f"{name}: a share of a temperature in °C has no meaning; give sd, not cov")
    try:
        cov = convert(value, "1")
    except ValueError as error:
        raise ValueError(f"{name}: cov: {error}") from None
    if not 0 < cov < _LARGEST_COV:
        raise ValueError(
            f"{name}: cov is sd over mean, above 0 and below {_LARGEST_COV}, not {cov:g}; "
            "for a fifth of the mean write 0.2 or 20 %"
        )
    return cov
