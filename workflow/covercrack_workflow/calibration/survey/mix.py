"""Find the binder content and the density, which bring other units to % of binder."""

from dataclasses import replace

import numpy as np
from covercrack.contents import BINDER, VOLUME

from covercrack_workflow.calibration.profiles import USUAL_DENSITY
from covercrack_workflow.calibration.survey.headings import holds_numbers, label_of, numbers_in
from covercrack_workflow.calibration.survey.model import (
    TableReading,
    carried_down,
    listed,
    option,
    require_within,
)
from covercrack_workflow.calibration.survey.vocabulary import MASSES_PER_VOLUME
from covercrack_workflow.files.tables import Column


def read_densities(
    reading: TableReading, extra: list[Column], cores: list[str], given: float | None
) -> np.ndarray:
    """Return the density of each row in kg/m³. `given` is --density, which fills blanks."""
    columns = reading.chosen("density") or reading.found("density", extra=extra)
    if len(columns) > 1:
        raise reading.rivals("density", columns)
    usual = given or USUAL_DENSITY
    if not columns:
        _name_heavy_columns(reading)
        reading.use(
            "density", [], f"--density, {given:g} kg/m³" if given else f"{usual:g} kg/m³, assumed"
        )
        return np.full(len(cores), usual)
    (column,) = columns
    values = _kg_per_m3(reading, column)
    if not label_of(column).scales:
        # Concrete weighs about 2.3 g/cm³ or 2300 kg/m³, but 145 lb/ft³ or 3900 lb/yd³.
        values = np.where(values < 10, 1000 * values, values)
        require_within(column, values, 1000, 3000, "1000 to 3000 kg/m³. Put its unit in the header")
    require_within(column, values, 500, 6000, "500 to 6000 kg/m³")
    reading.use("density", columns, f"{column.header!r} in kg/m³")
    values = _filled(reading, columns, carried_down(values, cores), given, "--density")
    if np.isnan(values).any():
        reading.note("blank_density", column=listed(columns), usual=usual)
    return np.nan_to_num(values, nan=usual)


def _name_heavy_columns(reading: TableReading) -> None:
    """Note a column that has the unit and the size of a density, under an unknown name."""
    for column in filter(holds_numbers, reading.free_columns()):
        label = label_of(column)
        is_mass = label.content_unit == VOLUME and not label.has("aggregate")
        if is_mass and (MASSES_PER_VOLUME[label.scales[0]] * numbers_in(column) > 1000).any():
            cure = option("density", [column])
            reading.note("other_density", column=listed([column]), option=cure)


def read_binders(
    reading: TableReading,
    extra: list[Column],
    cores: list[str],
    given: float | None,
    density: np.ndarray,
) -> np.ndarray:
    """Return the binder content of each row in kg/m³, or NaN. `given` is --binder."""
    columns = reading.chosen("binder") or _binder_columns(reading, extra, given)
    if not columns:
        if given is not None:
            reading.use("binder", [], f"--binder, {given:g} kg/m³")
        return np.full(len(cores), given or np.nan)
    main, *additions = (carried_down(_mass(reading, c, density), cores) for c in columns)
    binders = main + sum(np.nan_to_num(values) for values in additions)
    require_within(columns[0], binders, 50, 2000, "a binder content of 50 to 2000 kg/m³")
    names = f"the sum of {listed(columns)}" if additions else listed(columns)
    reading.use("binder", columns, f"{names} in kg/m³")
    for column, values in zip(columns[1:], additions, strict=True):
        if (np.isnan(values) & ~np.isnan(main)).any():
            reading.note("blank_addition", column=listed([column]))
    return _filled(reading, columns, binders, given, "--binder")


def _binder_columns(
    reading: TableReading, extra: list[Column], given: float | None
) -> list[Column]:
    """Return the column of the whole binder, or those of the cement and of its additions."""
    found = {role: reading.found(role, extra=extra) for role in ("binder", "cement", "addition")}
    binders, cements = ([c for c in found[role] if _is_mass(c)] for role in ("binder", "cement"))
    additions = found["addition"]
    if len(main := binders or cements) > 1:
        raise reading.rivals("binder", main, f", or give {option('binder', main)} for their sum")
    if not main:
        if unclear := [column for columns in found.values() for column in columns]:
            reading.note("unclear_mix", columns=listed(unclear))
        return []
    if binders:
        if additions:
            reading.note("whole_binder", binder=listed(binders), additions=listed(additions))
        return binders
    if shares := [column for column in additions if not _is_mass(column)]:
        if given is not None:
            reading.note("unclear_mix", columns=listed(cements + additions))
            return []
        raise reading.refusal(
            f"{listed(shares)} is not in kg/m3, so it cannot be added to {listed(cements)}. Add a "
            f"column 'binder (kg/m3)', or give --binder. If {listed(cements)} includes the fly "
            f"ash, slag and silica fume, give {option('binder', cements)}"
        )
    known = cements + additions + reading.found("chloride", "content", "density")
    for column in reading.free_columns():
        label = label_of(column)
        is_inert = label.has("water", "aggregate", "statistic", "chloride")
        if _is_mass(column) and holds_numbers(column) and column not in known and not is_inert:
            cure = option("binder", [*cements, *additions, column])
            reading.note("other_mass", column=listed([column]), option=cure)
    return cements + additions


def _is_mass(column: Column) -> bool:
    """Return whether a column is a mass per volume, or a share of the concrete's mass."""
    label = label_of(column)
    is_share = label.scales == ["pct"] and label.unit_after_scale not in (None, BINDER)
    return label.content_unit == VOLUME or is_share or (not label.scales and "kg" in label.words)


def _mass(reading: TableReading, column: Column, density: np.ndarray) -> np.ndarray:
    if label_of(column).scales == ["pct"] and _is_mass(column):
        return replace(column, unit=None).numbers("%", blanks=True) * density / 100
    return _kg_per_m3(reading, column)


def _kg_per_m3(reading: TableReading, column: Column) -> np.ndarray:
    reading.refuse_multiplier(column)
    scale = "".join(label_of(column).scales) or "kgmc"
    if scale not in MASSES_PER_VOLUME or "lb" in label_of(column).words:
        raise reading.refusal(f"{column.header!r} must be in kg/m3 or lb/yd3")
    return MASSES_PER_VOLUME[scale] * replace(column, unit=None).numbers("kg/m3", blanks=True)


def _filled(
    reading: TableReading, columns: list[Column], values: np.ndarray, given: float | None, flag: str
) -> np.ndarray:
    """Fill the blanks with an option's value. The table's own values always stay."""
    if given is None:
        return values
    if (np.abs(values - given) > 0.01 * given).any():
        reading.note(f"unused{flag}", flag=flag, columns=listed(columns))
    return np.nan_to_num(values, nan=given)
