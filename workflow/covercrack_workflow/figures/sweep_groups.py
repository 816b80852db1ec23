"""The rows of sweeps.zarr, grouped by the entry of `sweeps` that they come from."""

from collections.abc import Iterator
from dataclasses import dataclass

import xarray as xr

from covercrack_workflow.figures import labels
from covercrack_workflow.study.case_table import CaseTable
from covercrack_workflow.study.model import study_of


@dataclass(frozen=True)
class Sweep:
    title: str
    figure: str  # the file's stem
    keys: list[str]
    axes: list[str]  # the keys that a grid varies; a table has none
    runs: xr.Dataset


def split(sweeps: xr.Dataset) -> Iterator[Sweep]:
    for index, entry in enumerate(study_of(sweeps).sweeps or [{}]):
        runs = sweeps.isel(run=sweeps["sweep"].values == index) if "sweep" in sweeps else sweeps
        stem = f"sweep_{index + 1}"
        if isinstance(entry, CaseTable):
            yield Sweep(f"the cases of {entry.table}", stem, list(entry.columns), [], runs)
        elif axes := [name for name, values in entry.items() if len(values) > 1]:
            title = f"the sweep of {labels.listed([labels.name_of(name) for name in axes])}"
            yield Sweep(title, f"{stem}_{axes[0]}", list(entry), axes, runs)
        else:
            yield Sweep("the single case", stem, list(entry), [], runs)
