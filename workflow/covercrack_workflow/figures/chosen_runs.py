"""The runs whose cracks a report shows: two of the sample, and the ends of each sweep."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from covercrack_workflow.figures import labels
from covercrack_workflow.figures.sweep_groups import Sweep
from covercrack_workflow.study.model import study_of
from covercrack_workflow.study.population import Population
from covercrack_workflow.uq import runs as sample
from covercrack_workflow.uq.limit_states import CRACKING, INITIATION, LIMIT_STATES
from covercrack_workflow.uq.passages import visible_widths

# The shares of the sections that should be worse than each run. A few runs may come nowhere near.
_TYPICAL, _BAD = 0.5, 0.05
_WIDTH_DIGITS = 4  # Smaller differences, in mm, do not order the runs.


@dataclass(frozen=True)
class Chosen:
    title: str
    figure: str  # the file's stem
    run: xr.Dataset  # one row of a store


def of_sample(samples: xr.Dataset, found: xr.Dataset) -> list[Chosen]:
    """The run nearest to the median section, and a worse one. `found` is the sample's analysis.

    A title claims no rank, since the nearest run can be far from it.
    """
    runs = sample.as_counted(samples)
    runs = runs.isel(run=~sample.failed(runs))
    if runs.sizes["run"] == 0:
        return []
    runs = runs.isel(run=_by_damage(runs))
    shares = _shares_worse(runs, found)
    rows = {"cracks_typical": int(np.abs(shares - _TYPICAL).argmin())}
    worse = np.arange(rows["cracks_typical"] + 1, len(shares))
    # A run of a targeted design may crack only after the study's duration.
    end = float(found["time"][-1]) if sample.is_targeted(runs) else np.inf
    cracked = worse[LIMIT_STATES[CRACKING].days(runs)[worse] <= end]
    if len(worse := cracked if len(cracked) else worse):
        rows["cracks_bad"] = worse[np.abs(shares[worse] - _BAD).argmin()]
    return [
        Chosen(f"Run {runs['run'].values[row]}", figure, runs.isel(run=row))
        for figure, row in rows.items()
    ]


def _shares_worse(runs: xr.Dataset, found: xr.Dataset) -> np.ndarray:
    """About how many of the sections are worse than each run. The runs are ordered by damage."""
    study = study_of(runs)
    weights = sample.weights_of(runs, Population.of(study))
    shares = runs["rank"].values if "rank" in runs else 1 - np.cumsum(weights) + weights / 2
    for event in (INITIATION, CRACKING) if "share_sooner" in found else ():
        at = found[["share_sooner", "probability"]].sel(event=event).reindex(run=runs["run"])
        ever, sooner = float(at["probability"][-1]), at["share_sooner"].values
        has_it = LIMIT_STATES[event].days(runs) <= float(found["time"][-1])
        if event == CRACKING or (runs[event] != 0).any():  # An impressed current orders nothing.
            shares = np.where(np.isfinite(sooner), sooner, shares)
        shares = np.where(has_it, shares, np.fmax(shares, ever))
    return shares


def of_sweep(sweep: Sweep) -> list[Chosen]:
    """The first and last corner of a grid, or the least and most damaged case of a table."""
    runs, count = sweep.runs, sweep.runs.sizes["run"]
    if sweep.axes:
        order = np.lexsort([_places(runs[name].values) for name in reversed(sweep.axes)])
    else:
        order = _by_damage(runs)
        finished = order[~sample.failed(runs)[order]]
        order = finished if len(finished) else order
    chosen = []
    for end, row in zip(("first", "last"), dict.fromkeys(order[[0, -1]]), strict=False):
        run = runs.isel(run=row)
        values = [_setting(name, run[name].item()) for name in sweep.axes]
        title = ", ".join(values) or (f"case {row + 1}" if count > 1 else "the case")
        chosen.append(Chosen(labels.sentence_case(title), f"{sweep.figure}_cracks_{end}", run))
    return chosen


def _setting(name: str, value: object) -> str:
    words = labels.name_of(name), labels.value_of(name, value), labels.unit_of(name).name
    return " ".join(words).strip()


def _places(values: np.ndarray) -> np.ndarray:
    """Numbers are ordered by size, and other values as the study lists them."""
    if values.dtype.kind in "fi":
        return values
    listed = list(dict.fromkeys(values))
    return np.array([listed.index(value) for value in values])


def _by_damage(runs: xr.Dataset) -> np.ndarray:
    """The rows from the least to the most damaged.

    A run that stopped or delaminated is worse the sooner it did. The others are ordered by their
    final width, then by how soon corrosion started, and then by how near it came to starting.
    """
    stops = np.where(sample.stopped(runs), runs["end_time"].values, np.inf)
    threshold = runs["threshold"].values if "threshold" in runs.coords else 1.0
    threshold = threshold * sample.setting(runs, "threshold_factor")
    return np.lexsort(
        [
            runs["final_bar_chloride"].values / threshold,
            -np.nan_to_num(runs["initiation_time"].values, nan=np.inf),
            visible_widths(runs)[1].round(_WIDTH_DIGITS),
            -np.fmin(stops, runs["delamination_time"].values),
        ]
    )
