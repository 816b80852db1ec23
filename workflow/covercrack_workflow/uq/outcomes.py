"""The series of a run that a study analyses.

Each that is declared here gets indices, bands, panels in the figures and rows in the report.
"""

from collections.abc import Callable
from dataclasses import dataclass

import xarray as xr
from covercrack import results


@dataclass(frozen=True)
class Series:
    """`gauge` turns the stored variable of the same name into one number for each run and time."""

    label: str
    gauge: Callable[[xr.DataArray], xr.DataArray] = lambda stored: stored


SERIES = {
    "crack_width": Series("crack width"),
    "mass_loss": Series("mass loss"),
    "widest_crack": Series("widest crack", lambda faces: faces.max("face", skipna=False)),
}
_STORED = results.SERIES | results.FACE_SERIES | results.EVENTS
UNITS = {name: unit for name, (unit, _) in _STORED.items()}


def is_width(name: str) -> bool:
    """Whether a series is a crack's width, so that a run that stopped has passed `stop_width`."""
    return UNITS[name] == "mm"


def series_of(runs: xr.Dataset, name: str) -> tuple[xr.DataArray, xr.DataArray]:
    """A series on (run, time), and its value at each run's end."""
    gauge = SERIES[name].gauge
    return gauge(runs[name]).transpose("run", "time"), gauge(runs[f"final_{name}"])
