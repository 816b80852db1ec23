"""Put the steps of reading a survey together."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from covercrack import InputError
from covercrack.contents import BINDER, CONCRETE

from covercrack_workflow.calibration.profiles import Profile
from covercrack_workflow.calibration.survey import ages, contents, cores, depths, layouts, ledger
from covercrack_workflow.calibration.survey.mix import read_mix
from covercrack_workflow.calibration.survey.model import Options, Reading, Slice, Survey, listed
from covercrack_workflow.files.tables import read_blocks

MAX_PROFILES = 5000
MAX_SLICES = 1_000_000


def read_profiles(path: str | Path, *, sheet: str | None = None, **options: Any) -> Survey:
    """Read a table of chloride profiles, with `Options`. Each block is read in its own units."""
    tables, survey, given = read_blocks(path, sheet=sheet), Survey(), Options(**options)
    # The first block has the titles of the whole table above its own.
    shared = tables[0].titles[: -len(tables[1].titles) or None] if tables[1:] else []
    tables[0].titles = tables[0].titles[len(shared) :]
    named: dict[str, dict[str, list[Slice]]] = defaultdict(lambda: defaultdict(list))
    for number, table in enumerate(tables, start=1):
        reading = Reading(table, given, survey, shared + tables[-1].footnotes)
        title = " ".join(table.titles) if tables[1:] else ""
        for one in _slices(reading, title):
            one.core = one.core or (f"block {number}" if tables[1:] else Path(path).stem)
            named[one.core.casefold()][title].append(one)
    if not named:
        wanted = "".join(f" with {name} = {value}" for name, value in given.where.items())
        seen = dict.fromkeys(cell for name in given.where for cell in reading.column(name).cells)
        known = f". The table has {', '.join([*filter(None, seen)][:12])}" if seen else ""
        raise reading.refusal(f"no row is left{wanted} that has a chloride content{known}")
    groups = defaultdict(list)
    for blocks in named.values():
        for title, slices in blocks.items():  # One name under two titles is two cores.
            name = f"{title}/{slices[0].core}" if title and len(blocks) > 1 else slices[0].core
            for one in slices:
                groups[name, one.age].append(one)
    if len(groups) > MAX_PROFILES:
        raise reading.refusal(f"the table has more than the limit of {MAX_PROFILES:,} profiles")
    survey.profiles = [_profile(reading, name, group) for (name, _), group in groups.items()]
    _final_checks(reading)
    return survey


def _slices(reading: Reading, title: str) -> list[Slice]:
    """Return every slice of a block that has a content, row by row."""
    series, is_row_a_core = layouts.find_series(reading)
    table = reading.table
    if len(series) * len(table) > MAX_SLICES:
        raise reading.refusal(f"the table has more than the limit of {MAX_SLICES:,} slices")
    reading.used |= {column for one in series for column in (one.content, *one.depth)}
    if title and not is_row_a_core and not cores.grouping_columns(reading):
        table.columns.append(reading.constant("core", title))
    naming = cores.core_columns(reading, is_row_a_core)
    if not (wanted := cores.selected_rows(reading)).any():
        return []
    found, slices = contents.read_contents(reading, series, wanted), []
    days = [ages.read_ages(reading, one) for one in series]
    middles = depths.read_depths(reading, [one.depth for one in series], np.nanmax(days, initial=0))
    for own, (unit, content), age, depth in zip(series, found, days, middles, strict=True):
        values = np.transpose([age, depth, content, *read_mix(reading, own, unit)]).tolist()
        for row in np.flatnonzero(wanted & ~np.isnan(content)).tolist():
            slices.append(Slice(row, own, own.core or reading.cores[row], unit, *values[row]))
    # In a table of pairs, a short core simply has no depth in its last cells.
    blank = np.isnan([content for _, content in found])
    for gap in np.flatnonzero(wanted & ((blank & ~np.isnan(middles)).any(0) | blank.all(0))):
        reading.enter("blank", f"{table.line_word} {table.line_numbers[gap]}")
    slices = ledger.without_summaries(reading, sorted(slices, key=lambda one: one.row))
    for one in (one for one in slices if np.isnan(one.depth + one.age)):
        missing = "depth" if np.isnan(one.depth) else "age"
        raise InputError(f"{table.where(one.row)}: the {missing} is missing.")
    # Where nothing says that a column names cores, two rows with one name are still two cores.
    is_unnamed = is_row_a_core and not cores.naming_columns(reading)
    naming = cores.told_apart(reading, naming, slices) if slices and not is_unnamed else naming
    names = cores.names_of(reading, naming)
    if is_unnamed and (not naming or len(set(names)) < len(names)):
        names = [f"{a} row {b}".strip() for a, b in zip(names, table.line_numbers, strict=True)]
    for one in slices:
        one.core = "/".join(filter(None, (names[one.row], one.series.core)))
    sources = filter(None, [listed(naming), series[0].core and "the headers of the contents"])
    reading.use("core", naming, ", and ".join(sources) or "no column")
    reading.used.update(map(reading.column, reading.given.where))
    ledger.enter_unused(reading, series, is_row_a_core)
    return slices


def _profile(reading: Reading, name: str, slices: list[Slice]) -> Profile:
    slices.sort(key=lambda one: one.depth)
    values = [(one.depth, one.content, one.binder, one.density) for one in slices]
    first, (depth, chloride, binders, densities) = slices[0], np.transpose(values)
    if len({one.unit for one in slices}) > 1:
        raise reading.refusal(f"core {name} has contents in several units. Use one unit")
    if np.ptp(binders) > 0 or np.ptp(densities) > 0:
        reading.note("mix_varies", core=name)
    binder = None if np.isnan(first.binder) else first.binder
    return Profile(name, first.age, depth, chloride, first.unit, binder, first.density)


def _final_checks(reading: Reading) -> None:
    survey, profiles = reading.survey, reading.survey.profiles
    units = {profile.unit for profile in profiles}
    if reading.given.density and CONCRETE not in units:
        reading.note("needless--density", flag="--density", unit=profiles[0].unit)
    if reading.given.binder_content and units == {BINDER}:
        reading.note("needless--binder", flag="--binder", unit=BINDER)
    if len(units) > 1:  # The cores of a survey are compared, so they need one unit.
        survey.profiles = [replace(p, chloride=p.in_binder(), unit=BINDER) for p in profiles]
        reading.note("mixed_units")
    if max(profile.depth.max() for profile in profiles) < 1:
        cure = "If they are in metres, head the column 'depth (m)'"
        raise reading.refusal(f"every depth is under 1 mm. {cure}")
    if repeated := [p.core for p in profiles if len(set(p.depth)) < len(p.depth)]:
        reading.note("repeated", count=len(repeated), core=repeated[0])
    if at_surface := [profile.core for profile in profiles if profile.depth[0] == 0]:
        reading.note("at_surface", core=at_surface[0])
