"""Read chloride profiles from a table: find their columns and their units."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from covercrack import InputError
from covercrack.parameters import LONGEST_DAYS
from covercrack.units import DAYS_PER_YEAR

from covercrack_workflow.calibration.contents import (
    BINDER,
    CONCRETE,
    USUAL_DENSITY,
    VOLUME,
    content_unit,
    to_binder,
)
from covercrack_workflow.files.tables import Column, Table, read_table
from covercrack_workflow.files.tables.cells import conversion_factor, is_missing, key_of

MAX_PROFILES = 5000
ROLES = ("core", "age", "depth", "chloride", "binder")

_CORE = ("core", "core_id", "core_no", "core_name", "profile", "profile_id", "specimen")
_CORE_FALLBACK = ("specimen_id", "sample", "sample_id", "location", "id", "name")
_AGE = ("age", "exposure_time", "exposure_age", "exposure", "time", "t", "duration")
_DEPTH = ("depth", "mid_depth", "mean_depth", "average_depth", "slice_depth", "x", "distance")
_SLICE_ENDS = (("depth_from", "depth_to"), ("from", "to"), ("depth_start", "depth_end"))
_CHLORIDE_WORDS = {"cl", "chloride", "chlorides"}
_CHLORIDE_FALLBACK = {"c", "content", "concentration", "ctot"}
_NOT_MEASURED = {"water", "surface", "threshold", "critical", "initial", "background", "sd", "se"}
_RANGE = re.compile(r"([\d.,]+) ?(?:[-–—]|to) ?([\d.,]+.*)")
_HIGHEST = {BINDER: 50.0, CONCRETE: 10.0, VOLUME: 200.0}


@dataclass(frozen=True)
class Profile:
    """One core at one age. The age is in days, depths in mm and contents in `unit`."""

    core: str
    age: float
    depth: np.ndarray
    chloride: np.ndarray
    unit: str = BINDER
    binder_content: float | None = None  # kg/m³
    density: float = USUAL_DENSITY  # kg/m³

    @property
    def to_binder(self) -> float | None:
        return to_binder(self.unit, self.binder_content, self.density)

    def in_binder(self) -> np.ndarray:
        """Return the contents in % of binder."""
        if self.to_binder is None:
            raise InputError(
                f"core {self.core}: {self.unit} cannot become % of binder without the binder "
                "content. Add a column 'binder (kg/m3)' or give --binder."
            )
        return self.chloride * self.to_binder

    def below(self, depth: float) -> "Profile":
        """Return the slices at this depth or deeper."""
        kept = self.depth >= depth
        return replace(self, depth=self.depth[kept], chloride=self.chloride[kept])


@dataclass
class Survey:
    """The profiles of a table, the source of each role, and the facts for each kind of note."""

    profiles: list[Profile] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    notes: dict[str, tuple] = field(default_factory=dict)


def read_profiles(
    path: str | Path,
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, str] | None = None,
    age: float | None = None,
    unit: str | None = None,
    binder_content: float | None = None,
    density: float = USUAL_DENSITY,
) -> Survey:
    """Read a table in which each row is one slice. The options add what its headers omit."""
    table = read_table(path, sheet=sheet)
    chosen = {role: _named_column(table, name) for role, name in (columns or {}).items()}
    survey = Survey()
    content_column = chosen.get("chloride") or _chloride_column(table)
    contents, unit = _contents(content_column, unit, survey)
    depths = _depths(table, chosen.get("depth"), survey)
    cores = _cores(table, chosen.get("core"), survey)
    ages = _ages(table, chosen.get("age"), age, cores, survey)
    binders = _binders(table, chosen.get("binder"), binder_content, cores, unit, survey)

    wanted = _selected(table, where or {}, cores)
    measured = wanted & ~np.isnan(contents)
    if not measured.any():
        raise InputError(f"{table.source}: {content_column.header!r} has no values to fit.")
    if blank := np.flatnonzero(wanted & ~measured).tolist():
        survey.notes["blank"] = len(blank), table.where(blank[0])
    groups = defaultdict(list)
    for row in np.flatnonzero(measured).tolist():
        for name, values in (("depth", depths), ("age", ages)):
            if np.isnan(values[row]):
                raise InputError(f"{table.where(row)}: the {name} is missing.")
        groups[cores[row], float(ages[row])].append(row)
    if len(groups) > MAX_PROFILES:
        raise InputError(f"{table.source} has more than the limit of {MAX_PROFILES:,} profiles.")
    for (core, days), rows in groups.items():
        rows.sort(key=lambda row: depths[row])
        binder = None if np.isnan(binders[rows[0]]) else float(binders[rows[0]])
        survey.profiles.append(
            Profile(core, days, depths[rows], contents[rows], unit, binder, density)
        )
    if repeated := [p.core for p in survey.profiles if len(set(p.depth)) < len(p.depth)]:
        survey.notes["repeated"] = len(repeated), repeated[0]
    if depths[measured].max() < 1:
        raise InputError(
            f"{table.source}: every depth is under 1 mm. If they are in metres, head the column "
            "'depth (m)'."
        )
    return survey


def _named_column(table: Table, name: str) -> Column:
    """Return the column that a user named, with whatever unit its header ends in."""
    for column in table.columns:
        if key_of(column.header) == key_of(name):
            words = column.key.split("_")
            return (len(words) > 1 and column.named("_".join(words[:-1]))) or column
    return table.column(name)


def _missing(table: Table, role: str, example: str, other_cure: str = "") -> InputError:
    return InputError(
        f"{table.source} has no {role} column among {table.listing()}. Head one {example!r}, "
        f"or give --column {role}=NAME{other_cure}."
    )


def _chloride_column(table: Table) -> Column:
    """If the contents come in several units, prefer the most complete, and then % of binder."""
    words = [(column, key_of(column.header).split("_")) for column in table.columns]
    words = [(c, w) for c, w in words if not _NOT_MEASURED.intersection(c.key.split("_"))]
    found = [c for c, w in words if _CHLORIDE_WORDS.intersection(w)]
    found = found or [c for c, w in words if w and w[0] in _CHLORIDE_FALLBACK]
    if not found:
        raise _missing(table, "chloride", "chloride (% binder)")
    found = [c for c in found if "total" in c.key] or found
    found = [c for c in found if content_unit(c.header)] or found
    units = [(content_unit(c.header) or (None,))[0] for c in found]
    if len(set(units)) < len(units):
        raise InputError(
            f"{table.source}: {' and '.join(repr(c.header) for c in found[:3])} could each be "
            "the chloride content. Choose with --column chloride=NAME, or put all cores in one "
            "column with a 'core' column beside it."
        )
    ranks = [
        (sum(map(is_missing, c.cells)), u != BINDER) for c, u in zip(found, units, strict=True)
    ]
    return found[ranks.index(min(ranks))]


def _contents(column: Column, given: str | None, survey: Survey) -> tuple[np.ndarray, str]:
    stated = content_unit(column.header)
    if stated and given and stated[0] != given:
        raise InputError(
            f"{column.table.source}: {column.header!r} is in {stated[0]}, but --unit says {given}."
        )
    if not stated and not given:
        raise InputError(
            f"{column.table.source}: {column.header!r} does not say whether it is in % of "
            "binder, % of concrete or kg/m3. Head it 'chloride (% binder)', 'chloride "
            "(% concrete)' or 'chloride (kg/m3)', or give --unit binder, concrete or kg/m3."
        )
    per_million = "ppm" in key_of(column.header).split("_") and given != VOLUME
    unit, factor = stated or (str(given), 1e-4 if per_million else 1.0)
    contents, undetected = np.full(len(column.cells), np.nan), 0
    for row, cell in enumerate(column.cells):
        if is_missing(cell):
            continue
        number, suffix = column.quantity(row, cell.removeprefix("<").strip())
        percent = suffix == "%" and unit != VOLUME and factor == 1
        if suffix and not percent and content_unit(suffix) != (unit, factor):
            raise column.error(row, f"is {cell!r}, but the column is in {unit}")
        if cell.startswith("<"):
            number, undetected = number / 2, undetected + 1
        contents[row] = number * factor
        if not 0 <= contents[row] <= _HIGHEST[unit]:
            raise column.error(
                row,
                f"is {cell}, outside 0 to {_HIGHEST[unit]:g} {unit}. Check the unit, or leave "
                "the cell blank if nothing was measured",
            )
    if undetected:
        survey.notes["undetected"] = (undetected,)
    survey.columns["chloride"] = f"{column.header!r} in {unit}"
    return contents, unit


def _depths(table: Table, column: Column | None, survey: Survey) -> np.ndarray:
    column = column or table.column(*_DEPTH, required=False)
    if column:
        assumed = "mm, assumed" if column.unit is None else column.unit
        survey.columns["depth"] = f"{column.header!r} in {assumed}"
        return _slice_middles(column)
    for names in _SLICE_ENDS:
        start, end = (table.column(name, required=False) for name in names)
        if start and end:
            survey.columns["depth"] = f"midway between {start.header!r} and {end.header!r}"
            return (_slice_middles(start) + _slice_middles(end)) / 2
    raise _missing(table, "depth", "depth (mm)")


def _slice_middles(column: Column) -> np.ndarray:
    """Return the depths in mm. A slice such as `5-10` stands for its middle."""
    ranges = [_RANGE.fullmatch(cell) for cell in column.cells]
    tops, bottoms = [], []
    for cell, ends in zip(column.cells, ranges, strict=True):
        tops.append(ends[1] + ends[2].lstrip("0123456789.,") if ends else cell)
        bottoms.append(ends[2] if ends else cell)
    depths = sum(replace(column, cells=c).numbers("mm", blanks=True) for c in (tops, bottoms)) / 2
    _within(column, np.asarray(depths), 0, 5000, "0 to 5000 mm")
    return np.asarray(depths)


def _within(column: Column, values: np.ndarray, low: float, high: float, span: str) -> None:
    for row in np.flatnonzero((values < low) | (values > high))[:1]:
        raise column.error(row, f"is {column.cells[row]}, outside {span}")


def _cores(table: Table, column: Column | None, survey: Survey) -> list[str]:
    column = column or table.column(*_CORE, *_CORE_FALLBACK, required=False)
    if column is None:
        survey.columns["core"] = "no column: the table is one core"
        return [Path(table.source).stem] * len(table)
    survey.columns["core"] = repr(column.header)
    if not column.cells[0]:
        raise column.error(0, "is blank. Name the core")
    # A name typed once, or in merged cells, holds for the rows under it.
    names: list[str] = []
    spellings: dict[str, str] = {}
    for cell in column.cells:
        names.append(spellings.setdefault(cell.casefold(), cell) if cell else names[-1])
    return names


def _carried_down(values: np.ndarray, cores: list[str]) -> np.ndarray:
    for row in range(1, len(values)):
        if np.isnan(values[row]) and cores[row] == cores[row - 1]:
            values[row] = values[row - 1]
    return values


def _ages(
    table: Table, column: Column | None, given: float | None, cores: list[str], survey: Survey
) -> np.ndarray:
    if given is not None:
        survey.columns["age"] = f"--age, {given / DAYS_PER_YEAR:.4g} year"
        return np.full(len(table), given)
    column = column or table.column(*_AGE, required=False) or _unit_as_name(table)
    if column is None:
        raise _missing(table, "age", "age (years)", " or --age '20 year'")
    if column.unit is None:
        for row, cell in enumerate(column.cells):
            if not is_missing(cell) and column.quantity(row)[1] is None:
                raise column.error(row, "has no unit. Head it 'age (years)' or 'age (days)'")
    survey.columns["age"] = f"{column.header!r} in {column.unit or 'the unit of each cell'}"
    ages = column.numbers("day", blanks=True)
    _within(column, ages, 0.01, LONGEST_DAYS, "0.01 day to 1000 years")
    return _carried_down(ages, cores)


def _unit_as_name(table: Table) -> Column | None:
    column = table.column("years", "months", "weeks", "days", required=False)
    return column and replace(column, unit=column.key)


def _binders(
    table: Table,
    column: Column | None,
    given: float | None,
    cores: list[str],
    unit: str,
    survey: Survey,
) -> np.ndarray:
    if unit == BINDER:
        return np.full(len(table), np.nan)
    found = [
        c
        for c in table.columns
        if c.key.split("_")[0] in ("binder", "cement", "cementitious")
        and (content_unit(c.header) or (None,))[0] == VOLUME
    ]
    column = column or (found[0] if len(found) == 1 else None)
    if column is None:
        if given is not None:
            survey.columns["binder"] = f"--binder, {given:g} kg/m³"
        return np.full(len(table), np.nan if given is None else given)
    stated = content_unit(column.header)
    factor = stated[1] if stated else conversion_factor(column.unit or "kg/m3", "kg/m3")
    if factor is None or (stated and stated[0] != VOLUME):
        raise InputError(f"{table.source}: {column.header!r} must be in kg/m3.")
    binders = factor * replace(column, unit=None).numbers("kg/m3", blanks=True)
    _within(column, binders, 50, 2000, "50 to 2000 kg/m³")
    survey.columns["binder"] = f"{column.header!r} in kg/m³"
    binders = _carried_down(binders, cores)
    return binders if given is None else np.nan_to_num(binders, nan=given)


def _selected(table: Table, where: Mapping[str, str], cores: list[str]) -> np.ndarray:
    wanted = np.ones(len(table), dtype=bool)
    for name, value in where.items():
        cells = list(_named_column(table, name).cells)
        for row in range(1, len(cells)):
            if not cells[row] and cores[row] == cores[row - 1]:
                cells[row] = cells[row - 1]
        wanted &= [cell.casefold() == value.strip().casefold() for cell in cells]
        if not wanted.any():
            seen = ", ".join(list(dict.fromkeys(cells))[:12])
            raise InputError(
                f"{table.source}: no row is left with {name} = {value}. The column has {seen}."
            )
    return wanted
