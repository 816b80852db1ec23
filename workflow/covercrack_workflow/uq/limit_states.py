"""The limit states. Every probability, figure and sentence takes its times from here.

- Initiation: the threshold is reached on a bar.
- Cracking: a crack on any face is `cracking_width` wide, or the cover has delaminated.
- Limit width: a crack on any face is as wide as the limit, or the cover has delaminated.

Delaminated cover can fall off with no crack on its surface, so it counts as both later states.
"""

import numpy as np
import xarray as xr
from covercrack.results import visible_width
from numpy.typing import NDArray

from covercrack_workflow.uq import runs as sample

Array = NDArray[np.float64]

INITIATION, CRACKING, LIMIT_WIDTH = "initiation_time", "cracking_time", "limit_width_time"
DELAMINATION = "delamination_time"


def limit_state_times(runs: xr.Dataset, limit_width: float | None = None) -> dict[str, Array]:
    """Each run's days to each limit state, in their order. NaN means that it ended first."""
    delamination = runs[DELAMINATION].values
    times = {
        INITIATION: runs["initiation_time"].values,
        CRACKING: np.fmin(runs["cracking_time"].values, delamination),
    }
    if limit_width is not None:
        passed = width_passages(runs, *visible_widths(runs), np.array([limit_width]))[:, 0]
        times[LIMIT_WIDTH] = np.maximum(np.fmin(passed, delamination), times[CRACKING])
    return times


def visible_widths(runs: xr.Dataset) -> tuple[Array, Array]:
    """The width that the limit states use, as [run, time], and at each run's end."""
    ordered = runs[["crack_width", "widest_crack"]].transpose("run", "time", "face")
    return (
        visible_width(ordered["crack_width"].values, ordered["widest_crack"].values),
        visible_width(runs["final_crack_width"].values, runs["final_widest_crack"].values),
    )


def width_passages(runs: xr.Dataset, widths: Array, finals: Array, levels: Array) -> Array:
    """Like `passages`, for a width. A run that stopped has then passed its `stop_width`."""
    # A crack can open between two stored times, but the moment of cracking is known exactly.
    visible = np.maximum(visible_widths(runs)[1], np.finfo(float).tiny)
    at_cracking = sample.setting(runs, "cracking_width") * np.minimum(finals / visible, 1)
    days = passages(runs, widths, finals, levels, (runs["cracking_time"].values, at_cracking))
    by_stopping = sample.stopped(runs)[:, None] & (levels <= sample.stop_widths(runs)[:, None])
    return np.where(np.isnan(days) & by_stopping, runs["end_time"].values[:, None], days)


def passages(
    runs: xr.Dataset, series: Array, finals: Array, levels: Array, *known: tuple[Array, Array]
) -> Array:
    """When a series first reached each level, as [run, level]. NaN means that it did not.

    The series is zero until initiation. `known` are further (days, values) of every run.
    """
    stored, ends = runs["time"].values, runs["end_time"].values
    exact = [(runs["initiation_time"].values, np.zeros(len(ends))), *known, (ends, finals)]
    days = np.full((len(ends), len(levels)), np.nan)
    for run in np.flatnonzero(runs["initiation_time"].notnull().values):
        times = np.append(stored, [moment[run] for moment, _ in exact])
        values = np.append(series[run], [value[run] for _, value in exact])
        order = np.argsort(times, kind="stable")
        order = order[np.isfinite(times + values)[order]]
        times, highest = times[order], np.maximum.accumulate(values[order])
        for column, after in enumerate(np.searchsorted(highest, levels)):
            if after < len(times):
                step = slice(max(after - 1, 0), after + 1)
                days[run, column] = np.interp(levels[column], highest[step], times[step])
    return days
