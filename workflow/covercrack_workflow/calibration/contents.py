"""The units of chloride content, as laboratories spell them."""

import re

from covercrack_workflow.files.tables.cells import key_of

BINDER, CONCRETE, VOLUME = "% of binder", "% of concrete", "kg/m³"
UNIT_OPTIONS = {"binder": BINDER, "concrete": CONCRETE, "kg/m3": VOLUME}
USUAL_DENSITY = 2300.0  # kg/m³
KG_M3_PER_PCY = 0.593276

_PERCENT = {"pct", "percent", "wt", "perc", "masspct", "wtpct"}
_OF_BINDER = {"binder", "cement", "cem", "cementitious", "bwoc", "bwob"}
_OF_CONCRETE = {"concrete", "conc", "sample", "mortar"}


def content_unit(text: str) -> tuple[str, float] | None:
    """Return the unit that a header states, and the factor that brings its numbers to it."""
    key = key_of(text)
    words = set(key.split("_"))
    if re.search(r"(^|_)kg_?(cl_)?(per_)?m_?3(_|$)", key):
        return VOLUME, 1.0
    if re.search(r"(^|_)(pcy|lbs?_?(per_)?yd_?3)(_|$)", key):
        return VOLUME, KG_M3_PER_PCY
    if words & _PERCENT or words & {"bwoc", "bwob"}:
        factor = 1.0
    elif "ppm" in words or "mg_kg" in key:
        factor = 1e-4
    else:
        return None
    # "conc" also abbreviates concentration, so a word for binder decides.
    if words & _OF_BINDER:
        return BINDER, factor
    if words & _OF_CONCRETE and not re.match(r"(cl|chlorides?)_conc_(pct|percent)$", key):
        return CONCRETE, factor
    return None


def to_binder(unit: str, binder_content: float | None, density: float) -> float | None:
    """Return the factor to % of binder, or None if that needs an unknown binder content."""
    if unit == BINDER:
        return 1.0
    if binder_content is None:
        return None
    return (100.0 if unit == VOLUME else density) / binder_content
