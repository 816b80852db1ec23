"""Find the time for which each core was exposed to chloride, in days."""

import re
from functools import partial

import numpy as np
from covercrack.parameters import LONGEST_DAYS
from covercrack.units import DAYS_PER_YEAR

from covercrack_workflow.calibration.survey.headings import TIME_UNITS, label_of
from covercrack_workflow.calibration.survey.model import Reading, Series, listed
from covercrack_workflow.files.tables import Column, cells
from covercrack_workflow.files.tables.cells import unit_named

# An age is one or more terms, each in a smaller unit, as in `1 year and 6 months`.
_TERM = re.compile(r"((?:\d+[ -](?=\d+/))?\d[\d.,/]*(?: ?[¼-¾])?|[¼-¾])[ _-]?([^\W\d_¼-¾]+)\.?")
_AND = r"[ ,_]*(?:[+&]|\b(?:and|und|et|y|e|en|og|och|ja)\b)"
_BEFORE = re.compile(r"(?:[<>≤≥~≈.]|(?<![^\W_])\d[\d.,]*(?: ?[-–_+x×] ?| to )) ?$")
_AFTER = re.compile(rf"^(?:{_AND}|[ ,_]*[\d¼-¾])[^(\[]*")


def age_in(header: str) -> str:
    """Return the age in a header, with any number, sign or word that may belong to it."""
    terms = [term for term in _TERM.finditer(header) if unit_named(term[2]) in TIME_UNITS]
    # `P1d`, `1a` and `2D` are the names of cores.
    terms = [t for t in terms if t[2][1:] or (t[2].islower() and t[0] != f"{t[1]}a")]
    if not terms or header[: terms[0].start()][-1:].isalnum():
        return ""
    start, end = terms[0].start(), terms[-1].end()
    parts = *_BEFORE.findall(header[:start]), header[start:end], *_AFTER.findall(header[end:])
    return "".join(parts).strip()


def read_ages(reading: Reading, series: Series) -> np.ndarray:
    """Return the exposure time of each row."""
    if (given := reading.given.age) is not None:
        reading.use("age", [], f"--age, {given / DAYS_PER_YEAR:.4g} year")
        return np.full(len(reading.table), given)
    if len(chosen := reading.chosen("age")) > 1:
        raise reading.refusal("--column age takes one column")
    column = chosen[0] if chosen else _best(reading, series)
    is_of_concrete = label_of(column).role == "age" and not chosen
    onset = reading.found("age at exposure", of=series)[:1] if is_of_concrete else []
    ages = _days(reading, column) - sum(_days(reading, other) for other in onset)
    column.require_within(ages, 0.01, LONGEST_DAYS, "0.01 day to 1000 years of exposure")
    if unit := _unit(reading, column):
        reading.survey.units["age"] = unit
    how = f"{column.header!r} in {unit or 'the unit of each cell'}"
    reading.use("age", [column, *onset], f"{how}, less {listed(onset)}" if onset else how)
    return ages


def _best(reading: Reading, series: Series) -> Column:
    """Diffusion starts with the exposure, so the exposure time wins over the concrete's age."""
    found = reading.found("exposure", "age", "time", of=series)
    # Without a unit, `Exposure` may be the number of a class, and `Time` the time of day.
    timed = [c for c in found if _unit(reading, c) or any(map(age_in, c.cells[:50]))]
    found = [c for c in found if c in timed or label_of(c).has("age")] or found
    if not found:
        raise reading.missing("age", "age (years)", " or --age '20 year'")
    best = [column for column in found if label_of(column).role == "exposure"] or found
    unclear = [c for c in reading.table.columns if label_of(c).has("exposure")]  # `Splash exposure`
    best += [c for c in unclear if not label_of(c).role and label_of(c).units(TIME_UNITS)]
    cure = ". It must be the time of exposure to chloride"
    return reading.agreed("age", best, partial(_days, reading), cure)


def _unit(reading: Reading, column: Column) -> str | None:
    return reading.stated_unit(label_of(column), "age") or reading.given.age_unit


def _days(reading: Reading, column: Column) -> np.ndarray:
    unit = _unit(reading, column)
    return reading.carried_down(column.parsed(lambda row: _age(column, row, unit)))


def _age(column: Column, row: int, unit: str | None) -> float:
    cell = cells.plain_signs(column.cells[row])
    terms, rest = _TERM.findall(cell), re.sub(rf"{_AND}|[ ,_]", "", _TERM.sub(" ", cell))
    if (number := cells.match_number(cell, fractions=True)) and not number["unit"]:
        if not unit:
            cure = "Give --age-unit years, months, weeks or days, or head it 'age (years)'"
            raise column.error(row, f"has no unit. {cure}")
        terms, rest = [(cell, unit)], ""
    sizes = [cells.conversion_factor(unit_named(word) or "m", "day") or 0 for _, word in terms]
    if rest or not terms or 0 in sizes or sizes != sorted(set(sizes), reverse=True):
        problem = "which is not an age such as '20 years', '1/2 year' or '1 year 6 months'"
        raise column.error(row, f"is {cell!r}, {problem}")
    return float(np.dot([column.quantity(row, text)[0] for text, _ in terms], sizes))
