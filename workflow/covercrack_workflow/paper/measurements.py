"""Reads users' measurements, in the forms that docs/gallery.md and docs/validation.md describe."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from covercrack import InputError
from covercrack.contents import BINDER

from covercrack_workflow.calibration.profiles import Profile
from covercrack_workflow.calibration.survey import read_profiles
from covercrack_workflow.files.tables import Column, read_table
from covercrack_workflow.paper.catalogue import FIGURES, MEASURED
from covercrack_workflow.report.survey import warnings
from covercrack_workflow.study.loading import suggestion

# A test counts as uniform corrosion up to this ratio of cover to anode length.
_NEARLY_UNIFORM = 0.1


@dataclass(frozen=True)
class Points:
    x: np.ndarray
    y: np.ndarray


@dataclass
class Measurements:
    """The measurements by the name of their table. A series gives mm or % against days."""

    profiles: dict[str, list[Profile]] = field(default_factory=dict)
    series: dict[str, Points] = field(default_factory=dict)

    def __contains__(self, table: str) -> bool:
        return table in self.profiles or table in self.series

    def note_on_missing(self, **table_of_panel: str) -> str:
        """The sentence that names the panels without measurements, if there are any."""
        panels = " or ".join(f"({p})" for p, table in table_of_panel.items() if table not in self)
        return f" No measurements supplied for {panels}: the model alone." if panels else ""


def table_name(path: Path) -> str:
    name = path.stem.lower().replace("-", "_").replace(" ", "_")
    if name not in MEASURED:
        raise InputError(
            f"{path}: no figure reads a table of this name; {suggestion(name, MEASURED)}"
        )
    return name


def read_measurements(paths: Iterable[Path]) -> Measurements:
    found = Measurements()
    for path in paths:
        name = table_name(path)
        if name in found:
            raise InputError(f"{path}: its folder has another table named {name}; keep one")
        if name in FIGURES[2].measured:
            found.profiles[name] = _profiles(path)
        else:
            found.series[name] = _series(path, is_width=name.endswith("width"))
    return found


def read_first_cracks(path: Path) -> Points:
    """Read the corrosion depth in µm against cover over diameter, for the nearly uniform tests."""
    table = read_table(path)
    ratios = _within(table.column("cover_over_diameter"), None, 50)
    depths = _within(table.column("xcrit", "xcrit_um", "corrosion_depth"), "µm", 10_000)
    anode = table.column("cover_over_anode_length_class", required=False)
    kept = anode.numbers() <= _NEARLY_UNIFORM if anode else np.ones(len(table), dtype=bool)
    if len(set(ratios[kept])) < 2:
        raise InputError(
            f"{path}: a line needs nearly uniform tests at two or more values of "
            "cover_over_diameter; add some"
        )
    return Points(ratios[kept], depths[kept])


def _profiles(path: Path) -> list[Profile]:
    survey = read_profiles(path)
    for warning in warnings(survey):
        logging.getLogger(__name__).warning("%s: %s", path, warning)
    profiles = survey.profiles
    if any(profile.unit != BINDER and profile.to_binder is None for profile in profiles):
        raise InputError(
            f"{path}: contents in {profiles[0].unit} need a column 'binder (kg/m3)' to become "
            "% of binder; add it"
        )
    return profiles


def _series(path: Path, is_width: bool) -> Points:
    table = read_table(path)
    time = table.column("time", "age")
    for row in range(len(table)):
        if time.unit is None and time.cells[row] and time.quantity(row)[1] is None:
            raise time.error(row, "has no unit. Head it 'time (days)' or 'time (months)'")
    if is_width:
        values = _within(table.column("crack_width", "width"), "mm", 20)
    else:
        values = _within(table.column("mass_loss"), "%", 100)
    return Points(_within(time, "day", 36_525), values)


def _within(column: Column, unit: str | None, highest: float) -> np.ndarray:
    values = column.numbers(unit)
    for row in np.flatnonzero((values < 0) | (values > highest))[:1]:
        span = f"0 to {highest:g} {unit or ''}".rstrip()
        raise column.error(row, f"is {column.cells[row]}, outside {span}. Check the unit")
    return values
