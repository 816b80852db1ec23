"""Find the time for which each core was exposed to chloride, in days."""

import re
from dataclasses import replace

import numpy as np
from covercrack.parameters import LONGEST_DAYS
from covercrack.units import DAYS_PER_YEAR

from covercrack_workflow.calibration.survey.headings import TIME_UNITS, holds_numbers, label_of
from covercrack_workflow.calibration.survey.model import (
    TableReading,
    carried_down,
    listed,
    option,
    require_within,
)
from covercrack_workflow.files.tables import Column
from covercrack_workflow.files.tables.cells import is_missing, match_number, unit_named

_ROLES = ("exposure", "age", "time")
_MUST_BE = ". It must be the time of exposure to chloride"
_CALENDAR_YEAR = re.compile(r"(19|20)\d\d")


def read_ages(
    reading: TableReading,
    extra: list[Column],
    cores: list[str],
    given: float | None,
    unit: str | None,
) -> np.ndarray:
    """Return the exposure time of each row. `given` and `unit` are --age and --age-unit."""
    found = reading.found(*_ROLES, extra=extra)
    chosen = reading.chosen("age")
    if given is not None:
        return _given(reading, chosen + found, given)
    if len(chosen) > 1:
        raise reading.refusal("--column age takes one column")
    column = chosen[0] if chosen else _best(reading, found, unit)
    ages = _days(reading, column, unit)
    if read_in := _unit(column) or unit:
        reading.survey.units["age"] = read_in
    how = f"{column.header!r} in {read_in or 'the unit of each cell'}"
    onset = reading.found("age at exposure", extra=extra)[:1]
    if onset and label_of(column).role == "age" and not chosen:
        ages = carried_down(ages, cores) - carried_down(_days(reading, onset[0], unit), cores)
        how += f", less {listed(onset)}"
    require_within(column, ages, 0.01, LONGEST_DAYS, "0.01 day to 1000 years of exposure")
    reading.use("age", [column, *onset], how)
    if not chosen and label_of(column).role != "exposure":
        _name_other_times(reading, column, found)
    return carried_down(ages, cores)


def _given(reading: TableReading, columns: list[Column], given: float) -> np.ndarray:
    reading.use("age", [], f"--age, {given / DAYS_PER_YEAR:.4g} year")
    if columns:
        reading.note("age_overridden", columns=listed(columns))
    return np.full(len(reading.table), given)


def _best(reading: TableReading, found: list[Column], unit: str | None) -> Column:
    """Diffusion starts with the exposure, so the exposure time wins over the concrete's age."""
    # A bare `Exposure` may be the number of a class, and a bare `Time` the time of day.
    found = [c for c in found if _unit(c) or label_of(c).has("age", "time")] or found
    found = [c for c in found if label_of(c).role != "time" or _has_unit(c)] or found
    if not found:
        raise reading.missing("age", "age (years)", " or --age '20 year'")
    exposures = [column for column in found if label_of(column).role == "exposure"]
    if exposures and (ages := [column for column in found if label_of(column).role == "age"]):
        reading.note("exposure", chosen=listed(exposures[:1]), others=listed(ages))
    best = exposures or found
    best = [column for column in best if _has_unit(column)] or best
    for other in best[1:]:
        first, second = (_days(reading, column, unit) for column in (best[0], other))
        if not np.allclose(first, second, rtol=0.03, equal_nan=True):
            raise reading.rivals("age", best, _MUST_BE)
    return best[0]


def _name_other_times(reading: TableReading, chosen: Column, found: list[Column]) -> None:
    """Note any other column that might hold the time of exposure."""
    for column in reading.free_columns():
        label = label_of(column)
        is_time = label.units(TIME_UNITS[:4]) or label.has("exposure")
        is_date = _CALENDAR_YEAR.fullmatch(next(filter(None, column.cells), ""))
        is_same = column in found and _has_unit(column)  # `_best` has compared those.
        is_other = label.has("statistic", "curing") or is_same or is_date or "/" in label.text
        if is_time and holds_numbers(column) and not is_other:
            if label.has("exposure") and _has_unit(column):
                raise reading.rivals("age", [column, chosen], _MUST_BE)
            facts = {"chosen": listed([chosen]), "other": listed([column])}
            reading.note("other_time", **facts, option=option("age", [column]))


def _unit(column: Column) -> str | None:
    label = label_of(column)
    units = label.units(TIME_UNITS) or [unit_named(column.header) or ""]
    return units[0] if len(units) == 1 and units[0] in TIME_UNITS else None


def _has_unit(column: Column) -> bool:
    matches = [match_number(cell) for cell in column.cells if not is_missing(cell)]
    return bool(_unit(column)) or all(match and match["unit"] for match in matches)


def _days(reading: TableReading, column: Column, given: str | None) -> np.ndarray:
    reading.refuse_multiplier(column)
    stated = _unit(column)
    if stated and given and stated != given:
        raise reading.refusal(f"{column.header!r} is in {stated}s, but --age-unit says {given}s")
    for row, cell in enumerate(column.cells if not (stated or given) else ()):
        if not is_missing(cell) and column.quantity(row)[1] is None:
            raise column.error(
                row,
                "has no unit. Give --age-unit years, months, weeks or days, or head it "
                "'age (years)'",
            )
    return replace(column, unit=stated or given).numbers("day", blanks=True)
