"""Numbers written with units, such as `0.8 in`, in a parameter's documented unit."""

import math
import re
from functools import cache
from numbers import Real
from typing import Any

SECONDS_PER_DAY = 86400.0
DAYS_PER_YEAR = 365.25

# Documented units that pint spells another way.
_PINT_SPELLING = {"1": "", "% of binder": "%", "g/L NaCl": "g/L", "m³/(mol s)": "m^3/mol/s"}
_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
# pint evaluates arithmetic, so let through only names with one-digit powers.
_FACTOR = r"\(?(?:[^\W\d]|[%°])+(?:(?:\^|\*\*)?-?\d|⁻?[¹²³])?\)?"
_PLAIN_UNIT = re.compile(rf"(?:1?\s*/\s*)?{_FACTOR}(?:(?:\s*[/*·]\s*|\s+){_FACTOR}){{0,4}}")


@cache
def _registry() -> Any:
    import pint  # The import takes half a second, and bare numbers never need it.

    return pint.UnitRegistry()


def convert(value: object, unit: str) -> float:
    """Return `value` in `unit`, or raise ValueError with the reason."""
    number, written = number_and_unit(value, unit)
    if written and written != unit:
        number = _converted(number, written, unit, str(value).strip())
    if not math.isfinite(number):
        raise ValueError(f"{value!r} is not a finite number; give a value{in_unit(unit)}")
    return number


def number_and_unit(value: object, unit: str) -> tuple[float, str]:
    """Split a value into its number and the unit written after it. `unit` is for messages."""
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        if (match := _NUMBER_AND_UNIT.fullmatch(text)) is None:
            raise ValueError(f"{text!r} is not a number; give a value{in_unit(unit)}")
        number, written = float(match[1]), match[2]
        if written.startswith(","):
            raise ValueError(
                f"{text!r} has a comma; use a decimal point and no thousands separator"
            )
    elif isinstance(value, Real) and not isinstance(value, bool):
        number = math.inf if isinstance(value, int) and value.bit_length() > 1000 else float(value)
        written = ""
    else:
        raise ValueError(f"expected a number{in_unit(unit)}, got {value!r}")
    if not math.isfinite(number):
        raise ValueError(f"{value!r} is not a finite number; give a value{in_unit(unit)}")
    return number + 0.0, written  # -0.0 and 0.0 are one case


def in_unit(unit: str) -> str:
    """The end of a sentence that names the unit, such as " in mm"."""
    return "" if unit == "1" else f" in {unit}"


def _converted(number: float, written: str, unit: str, text: str) -> float:
    try:
        if len(written) > 30 or not _PLAIN_UNIT.fullmatch(written):
            raise ValueError(written)
        spelled = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", written)  # m2/s
        quantity = _registry().Quantity(number, spelled)
        converted = quantity.to(_PINT_SPELLING.get(unit, unit)).magnitude
    except Exception as error:  # pint's parser raises many unrelated types
        wanted = "a plain number" if unit == "1" else unit
        raise ValueError(
            f"the unit {written!r} in {text!r} cannot be converted to {wanted}; "
            f"give a value{in_unit(unit)}"
        ) from error
    # Drop conversion noise, so that `0.02 m` and `20` are one case.
    return float(f"{converted:.13g}") + 0.0
