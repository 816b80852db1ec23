"""The units in which a report and its figures give values. Tables and stores never use these."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Literal

from covercrack.contents import KG_M3_IN_LB_YD3

System = Literal["si", "us"]
MM_IN_INCH = 25.4
_MPA_IN_PSI = 0.45359237 * 9.80665 / MM_IN_INCH**2


@dataclass(frozen=True)
class Unit:
    name: str
    size: float = 1.0  # in the documented unit
    zero: float = 0.0  # what it reads where the documented unit has 0

    def of(self, values: Any) -> Any:
        return values if self.size == 1 else values / self.size + self.zero

    def of_spread(self, values: Any) -> Any:
        return values / self.size


_US = {
    "mm": Unit("in", MM_IN_INCH),
    "µm": Unit("mils", MM_IN_INCH),
    "m²/s": Unit("in²/s", (MM_IN_INCH / 1000) ** 2),
    "MPa": Unit("psi", _MPA_IN_PSI),
    "GPa": Unit("ksi", _MPA_IN_PSI),
    "kg/m³": Unit("lb/yd³", KG_M3_IN_LB_YD3),
    "°C": Unit("°F", 1 / 1.8, 32.0),
}
_system: ContextVar[System] = ContextVar("system", default="si")


@contextmanager
def shown_in(system: System) -> Iterator[None]:
    token = _system.set(system)
    try:
        yield
    finally:
        _system.reset(token)


def is_us() -> bool:
    return _system.get() == "us"


def shown(documented: str) -> Unit:
    """The unit that stands for this one."""
    return _US[documented] if is_us() and documented in _US else Unit(documented)


def number(value: float, documented: str, form: str = "g") -> str:
    """A converted value has three digits, or up to five if it was written with them."""
    unit = shown(documented)
    if unit.name == documented:
        return format(value, form)
    converted = unit.of(value)
    is_as_written = abs(float(f"{converted:.5g}") - converted) < 1e-9 * converted
    digits = 5 if is_as_written else 2 if 1e-6 < converted < 0.1 else 3
    return f"{float(f'{converted:.{digits}g}'):g}"


def amount(value: float, documented: str, form: str = "g") -> str:
    """Such as `76.2 mm` or `3 in`. `form` is the format of a value that is not converted."""
    return f"{number(value, documented, form)} {shown(documented).name}".rstrip()
