"""Chloride contents, which laboratories give by binder, by concrete or by volume.

The model works in % of binder. Another basis needs the mix, so such a content stays text, such as
"0.05 % of concrete", until the case is complete.
"""

import re
from typing import Any, NamedTuple

from covercrack.units import number_and_unit

BINDER, CONCRETE, VOLUME = "% of binder", "% of concrete", "kg/m³"
KG_M3_IN_LB_YD3 = 0.45359237 / 0.9144**3

_PERCENT_IN = {"%": 1.0, "percent": 1.0, "ppm": 1e-4, "mg/kg": 1e-4, "‰": 0.1, "g/kg": 0.1}
_MASS_RATIO = re.compile(
    rf"(?:wt\.?\s*)?(?P<ratio>{'|'.join(_PERCENT_IN)})\s*(?:by\s+)?(?:(?:mass|weight|wt\.?)\s+)?"
    r"(?:of\s+(?:the\s+)?)?(?P<of>binder|cement|concrete)?(?:\s+(?:mass|weight))?"
)
_CUBED = r"(?:³|(?:\^|\*\*)?3)"
_BY_VOLUME = re.compile(
    rf"(?:(?P<metric>kg\s*/\s*m{_CUBED})|lbs?\s*/\s*yd{_CUBED}|pcy)(?:\s+(?:of\s+)?concrete)?"
)


class Content(NamedTuple):
    amount: Any
    basis: str  # BINDER, CONCRETE or VOLUME

    def in_percent_of_binder(self, binder_content: Any, concrete_density: Any) -> Any:
        if self.basis == BINDER:
            return self.amount
        kg_m3 = self.amount * (concrete_density / 100 if self.basis == CONCRETE else 1)
        return 100 * kg_m3 / binder_content


def read_content(value: object) -> Content:
    """A content as a user wrote it, or a ValueError with the cure."""
    number, unit = number_and_unit(value, BINDER)
    if not unit:
        return Content(number, BINDER)
    if match := _BY_VOLUME.fullmatch(unit.lower()):
        return Content(number * (1 if match["metric"] else KG_M3_IN_LB_YD3), VOLUME)
    if not (match := _MASS_RATIO.fullmatch(unit.lower())):
        raise ValueError(
            f"the unit {unit!r} in {value!r} is not one of a chloride content; use % of binder, "
            "% of concrete, ppm of concrete, kg/m³ or lb/yd³"
        )
    percent = _PERCENT_IN[match["ratio"]]
    if match["of"] is None and percent != 1:
        raise ValueError(
            f"{value!r} does not say of what; write '{number:g} {unit} of concrete', as "
            f"laboratories usually mean, or '{number:g} {unit} of binder'"
        )
    amount = number if percent == 1 else float(f"{number * percent:.13g}")  # no conversion noise
    return Content(amount, CONCRETE if match["of"] == "concrete" else BINDER)


def basis_of(value: object) -> str:
    """The basis of a content that has been read: only other bases than binder remain text."""
    return read_content(value).basis if isinstance(value, str) else BINDER
