"""When a run's series first reached a level, between the times at which it was stored."""

import numpy as np
import xarray as xr
from covercrack.results import visible_width

from covercrack_workflow.arrays import Array
from covercrack_workflow.uq import runs as sample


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
