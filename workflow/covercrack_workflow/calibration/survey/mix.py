"""Find the binder content and the density, which bring other units to % of binder."""

from dataclasses import replace

import numpy as np
from covercrack.contents import BINDER, CONCRETE, VOLUME

from covercrack_workflow.calibration.profiles import USUAL_DENSITY
from covercrack_workflow.calibration.survey.headings import label_of
from covercrack_workflow.calibration.survey.model import Reading, Series, listed, option
from covercrack_workflow.calibration.survey.vocabulary import MASSES_PER_VOLUME
from covercrack_workflow.files.tables import Column


def read_mix(reading: Reading, series: Series, unit: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the binder content, or NaN, and the density of each row, where the unit needs them."""
    given = reading.given
    binders, densities = np.full((2, len(reading.table)), np.nan)
    if unit == CONCRETE:
        columns = reading.chosen("density") or reading.found("density", of=series)
        if len(columns) > 1:
            raise reading.rivals("density", columns)
        densities = _densities(reading, columns[0]) if columns else densities
        densities = _filled(reading, "density", columns, densities, given.density)
        if columns and np.isnan(densities).any():
            reading.note("blank_density", column=listed(columns), usual=USUAL_DENSITY)
        elif np.isnan(densities).any():
            reading.use("density", [], f"{USUAL_DENSITY:g} kg/m³, assumed")
    densities = np.nan_to_num(densities, nan=USUAL_DENSITY)
    if unit != BINDER:
        if columns := reading.chosen("binder") or _binder_columns(reading, series):
            main, *additions = (_kg_per_m3(reading, column, densities) for column in columns)
            binders = main + sum(np.nan_to_num(values) for values in additions)
            columns[0].require_within(binders, 50, 2000, "a binder content of 50 to 2000 kg/m³")
        binders = _filled(reading, "binder", columns, binders, given.binder_content)
    return binders, densities


def _densities(reading: Reading, column: Column) -> np.ndarray:
    values = _kg_per_m3(reading, column, np.nan)
    if not label_of(column).scales:
        # Concrete weighs about 2.3 g/cm³ or 2300 kg/m³, but 145 lb/ft³ or 3900 lb/yd³.
        values = np.where(values < 10, 1000 * values, values)
        column.require_within(values, 1000, 3000, "1000 to 3000 kg/m³. Put its unit in the header")
    column.require_within(values, 500, 6000, "500 to 6000 kg/m³")
    return values


def _binder_columns(reading: Reading, series: Series) -> list[Column]:
    """Return the column of the whole binder, or those of the cement and of its additions."""
    binders = list(filter(_is_mass, reading.found("binder", of=series)))
    cements = list(filter(_is_mass, reading.found("cement", of=series)))
    if len(main := binders or cements) > 1:
        raise reading.rivals("binder", main, f", or give {option('binder', main)} for their sum")
    additions = reading.found("addition", of=series) if cements and not binders else []
    shares = [column for column in additions if not _is_mass(column)]
    if shares and reading.given.binder_content is None:
        raise reading.refusal(
            f"{listed(shares)} is not in kg/m3, so it cannot be added to {listed(cements)}. Add a "
            f"column 'binder (kg/m3)', or give --binder. If {listed(cements)} includes the fly "
            f"ash, slag and silica fume, give {option('binder', cements)}"
        )
    return [] if shares else main + additions


def _is_mass(column: Column) -> bool:
    """Return whether a column is a mass per volume, or a share of the concrete's mass."""
    label = label_of(column)
    is_share = label.scales == ["pct"] and label.content_unit == CONCRETE
    return label.content_unit == VOLUME or is_share or (not label.scales and "kg" in label.words)


def _kg_per_m3(reading: Reading, column: Column, density: np.ndarray | float) -> np.ndarray:
    label, bare = label_of(column), replace(column, unit=None)
    reading.refuse_multiplier(label, label.scales)
    scale = "".join(label.scales) or "kgmc"
    if scale == "pct" and _is_mass(column):
        return reading.carried_down(bare.numbers("%", blanks=True) * density / 100)
    if scale not in MASSES_PER_VOLUME or "lb" in label.words:
        raise reading.refusal(f"{column.header!r} must be in kg/m3 or lb/yd3")
    return reading.carried_down(MASSES_PER_VOLUME[scale] * bare.numbers("kg/m3", blanks=True))


def _filled(
    reading: Reading, role: str, columns: list[Column], values: np.ndarray, given: float | None
) -> np.ndarray:
    """Fill the blanks with an option's value. The table's own values always stay."""
    if columns:
        reading.use(role, columns, f"{'the sum of ' * bool(columns[1:])}{listed(columns)} in kg/m³")
    elif given:
        reading.use(role, [], f"--{role}, {given:g} kg/m³")
    if given and (np.abs(values - given) > 0.01 * given).any():
        reading.note(f"unused--{role}", flag=f"--{role}", columns=listed(columns))
    return np.nan_to_num(values, nan=given or np.nan)
