"""The runs of one of the paper's studies, looked up by their parameters."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from covercrack import Case, InputError, make_case
from covercrack.units import DAYS_PER_YEAR

from covercrack_workflow.cache import SUCCESSES, open_run
from covercrack_workflow.stores import open_store
from covercrack_workflow.study.model import Study, study_of

YEAR = DAYS_PER_YEAR
MONTH = YEAR / 12
MODELS: dict[str, dict[str, Any]] = {
    "Non-uniform": {},
    "Uniform": {"corrosion": "uniform"},
    "No transport in cracks": {"crack_transport": False},
}


@dataclass(frozen=True, eq=False)
class SolvedRun:
    data: xr.Dataset

    @cached_property
    def case(self) -> Case:
        return make_case(json.loads(self.data.attrs["case"]))

    def __getitem__(self, name: str) -> np.ndarray:
        return self.data[name].values

    def final(self, series: str = "crack_width") -> float:
        return float(self[series][-1])

    def at(self, days: float, series: str = "crack_width") -> float:
        if days > self["time"][-1] * (1 + 1e-9):
            raise InputError(
                f"duration: the paper needs {series} at {days:g} days, but the run ends at "
                f"{self['time'][-1]:g}; run longer"
            )
        return float(np.interp(days, self["time"], self[series]))

    def field(self, name: str, days: float) -> np.ndarray:
        found = np.flatnonzero(np.isclose(self["field_time"], days))
        if not found.size:
            raise InputError(f"field_times: the paper needs the fields at {days:g} days; add it")
        return self[name][found[0]].astype(float)


@dataclass(frozen=True)
class Runs:
    """All runs of a study. A run is found by its changes to the study's `case`."""

    name: str
    study: Study
    all: list[SolvedRun]

    def find(self, **changes: Any) -> SolvedRun:
        wanted = self.study.make_case(changes).resolved()
        for run in self.all:
            if run.case.resolved() == wanted:
                return run
        raise self._lacks(f"its case with {changes}" if changes else "its unchanged case")

    def sweep(self, parameter: str, **changes: Any) -> list[SolvedRun]:
        """The runs that differ in this parameter alone, in rising order of it."""
        wanted = self.study.make_case(changes).resolved() | {parameter: None}
        found = [run for run in self.all if run.case.resolved() | {parameter: None} == wanted]
        if len(found) < 2:
            raise self._lacks(f"two or more values of {parameter} {changes or ''}".rstrip())
        return sorted(found, key=lambda run: getattr(run.case, parameter))

    def values(self, parameter: str) -> list[Any]:
        return sorted({getattr(run.case, parameter) for run in self.all})

    def _lacks(self, what: str) -> InputError:
        return InputError(f"{self.name}.yaml: sweeps: the paper needs {what}; add it")


def load(path: Path) -> Runs:
    """Load a study's distinct runs. A run that ended early is an error, not a gap in a curve."""
    name, store = path.parent.name, open_store(path)
    for row, status in enumerate(store["status"].values):
        if status not in SUCCESSES:
            raise InputError(
                f"{path}: run {row} ended as {status} ({store['status_detail'].values[row]}); "
                f"change its case in {name}.yaml"
            )
    runs = [SolvedRun(open_run(run)) for run in dict.fromkeys(store["run_id"].values)]
    return Runs(name, study_of(store), runs)
