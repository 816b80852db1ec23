"""Put the steps of reading a survey together."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from covercrack import InputError
from covercrack.contents import BINDER, CONCRETE

from covercrack_workflow.calibration.profiles import USUAL_DENSITY, Profile
from covercrack_workflow.calibration.survey import cores, mix
from covercrack_workflow.calibration.survey.ages import read_ages
from covercrack_workflow.calibration.survey.contents import read_contents
from covercrack_workflow.calibration.survey.cores import Slice
from covercrack_workflow.calibration.survey.depths import read_depths
from covercrack_workflow.calibration.survey.headings import holds_numbers
from covercrack_workflow.calibration.survey.layouts import find_series
from covercrack_workflow.calibration.survey.model import ContentSeries, Survey, TableReading, listed
from covercrack_workflow.files.tables import Column, read_table

MAX_PROFILES = 5000
MAX_SLICES = 1_000_000


def read_profiles(
    path: str | Path,
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, str] | None = None,
    age: float | None = None,
    age_unit: str | None = None,
    depth_unit: str | None = None,
    unit: str | None = None,
    binder_content: float | None = None,
    density: float | None = None,
) -> Survey:
    """Read a table of chloride profiles. The options add what its headers leave out."""
    reading = TableReading(read_table(path, sheet=sheet, repeated_names=True), columns or {})
    series = find_series(reading)
    if len(series) * len(reading.table) > MAX_SLICES:
        raise reading.refusal(f"the table has more than the limit of {MAX_SLICES:,} slices")
    reading.used |= {column.header for one in series for column in (one.content, *one.depth)}
    is_row_a_core = not {"wide_depth", "wide_slice_pairs"}.isdisjoint(reading.survey.notes)
    naming = cores.core_columns(reading, is_row_a_core)
    names = cores.names_of(reading, naming)
    wanted = cores.selected_rows(reading, where or {}, names)

    contents, unit = read_contents(reading, [one.content for one in series], wanted, unit)
    ages = [read_ages(reading, one.properties, names, age, age_unit) for one in series]
    oldest = float(np.nanmax(ages, initial=0))
    depths = read_depths(reading, [one.depth for one in series], depth_unit, oldest)
    mixes = [_mix(reading, one, names, unit, binder_content, density) for one in series]
    slices = _slices(reading, series, wanted, contents, ages, depths)

    if naming or not is_row_a_core:
        naming = cores.without_repeats(reading, naming, slices, [one.core for one in series])
        naming = cores.across_ages(reading, naming, slices)
    names = _final_names(reading, naming, series, is_row_a_core)
    groups = defaultdict(list)
    for one in slices:
        name = "/".join(filter(None, (names[one.row], series[one.series].core)))
        groups[name or Path(path).stem, one.age].append(one)
    if len(groups) > MAX_PROFILES:
        raise reading.refusal(f"the table has more than the limit of {MAX_PROFILES:,} profiles")
    for (name, days), group in groups.items():
        group.sort(key=lambda one: one.depth)
        depth = np.array([one.depth for one in group])
        chloride = np.array([contents[one.series][one.row] for one in group])
        binders, densities = np.transpose([mixes[one.series][:, one.row] for one in group])
        if np.ptp(binders) > 0 or np.ptp(densities) > 0:
            reading.note("mix_varies", core=name)
        binder = None if np.isnan(binders[0]) else float(binders[0])
        profile = Profile(name, days, depth, chloride, unit, binder, float(densities[0]))
        reading.survey.profiles.append(profile)
    _final_checks(reading)
    return reading.survey


def _mix(
    reading: TableReading,
    series: ContentSeries,
    names: list[str],
    unit: str,
    binder_content: float | None,
    density: float | None,
) -> np.ndarray:
    """Return the binder content and the density of each row, as far as the unit needs them."""
    binders, densities = np.full(len(names), np.nan), np.full(len(names), density or USUAL_DENSITY)
    if unit == CONCRETE:
        densities = mix.read_densities(reading, series.properties, names, density)
    elif density is not None:
        reading.note("needless--density", flag="--density", unit=unit)
    if unit != BINDER:
        binders = mix.read_binders(reading, series.properties, names, binder_content, densities)
    elif binder_content is not None:
        reading.note("needless--binder", flag="--binder", unit=unit)
    return np.array([binders, densities])


def _slices(
    reading: TableReading,
    series: list[ContentSeries],
    wanted: np.ndarray,
    contents: list[np.ndarray],
    ages: list[np.ndarray],
    depths: list[np.ndarray],
) -> list[Slice]:
    """Return every slice that has a content, row by row."""
    measured = ~np.isnan(contents)
    if not measured.any():
        raise reading.refusal(f"{listed(one.content for one in series)} has no values to fit")
    # In a table of pairs, a short core simply has no depth in its last cells.
    blank = wanted & ~measured & (~np.isnan(depths) | (len(series) == 1))
    if blank.any():
        place = reading.table.where(int(blank.any(axis=0).argmax()))
        reading.note("blank", count=int(blank.sum()), place=place)
    slices = []
    for row, index in np.argwhere(measured.T).tolist():
        for name, values in (("depth", depths), ("age", ages)):
            if np.isnan(values[index][row]):
                raise InputError(f"{reading.table.where(row)}: the {name} is missing.")
        slices.append(Slice(row, index, float(ages[index][row]), float(depths[index][row])))
    return slices


def _final_names(
    reading: TableReading, naming: list[Column], series: list[ContentSeries], is_row_a_core: bool
) -> list[str]:
    sources = [listed(naming)] if naming else []
    sources += ["the headers of the contents"] if series[0].core else []
    names = cores.names_of(reading, naming)
    if is_row_a_core and not any(column in naming for column in cores.naming_columns(reading)):
        # Nothing says that a column names cores, so two rows with one name are still two cores.
        pairs = zip(names, reading.table.line_numbers, strict=True)
        if not naming or len(set(names)) < len(names):
            names = [f"{name} row {number}".strip() for name, number in pairs]
            sources.append("each row is one core")
    reading.use("core", naming, ", and ".join(sources) or "no column: the table is one core")
    return names


def _final_checks(reading: TableReading) -> None:
    survey = reading.survey
    if max(profile.depth.max() for profile in survey.profiles) < 1:
        raise reading.refusal(
            "every depth is under 1 mm. If they are in metres, head the column 'depth (m)'"
        )
    if repeated := [p.core for p in survey.profiles if len(set(p.depth)) < len(p.depth)]:
        reading.note("repeated", count=len(repeated), core=repeated[0])
    if at_surface := [profile.core for profile in survey.profiles if profile.depth[0] == 0]:
        reading.note("at_surface", core=at_surface[0])
    if unnamed := list(filter(holds_numbers, reading.table.unnamed)):
        reading.note("unnamed", columns=listed(unnamed))
    survey.unused = [column.header for column in reading.free_columns()]
