"""Bands and probabilities against time, taken from the runs themselves with no surrogate."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy import stats

from covercrack_workflow.uq.outcomes import EVENTS, SERIES
from covercrack_workflow.uq.probability import reached_by
from covercrack_workflow.uq.runs import event_of, series_at

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
BOUNDS = ("", "_low", "_high")


def bands(runs: xr.Dataset, times: NDArray[np.float64], confidence: float) -> xr.Dataset:
    """Means and quantiles. A stopped run counts at its last value.

    So a quantile above `exact_below` is a lower bound, as is the mean wherever that is finite.
    """
    values, passed = (
        np.array(part) for part in zip(*(series_at(runs, n, times) for n in SERIES), strict=True)
    )
    count = runs.sizes["run"]
    mean = values.mean(axis=1)
    margin = np.full_like(mean, np.inf)
    if count > 1:
        error = values.std(axis=1, ddof=1) / np.sqrt(count)
        margin = stats.t.ppf((1 + confidence) / 2, count - 1) * error
    dims = ("series", "curve_time")
    data = {
        "mean": (dims, mean),
        "mean_low": (dims, np.maximum(mean - margin, 0)),
        "mean_high": (dims, mean + margin),
        "quantiles": (("level", *dims), np.quantile(values, QUANTILES, axis=1)),
        "exact_below": (dims, np.where(passed, values, np.inf).min(axis=1)),
    }
    return xr.Dataset(data, {"series": list(SERIES), "curve_time": times, "level": list(QUANTILES)})


def probabilities(runs: xr.Dataset, times: NDArray[np.float64], confidence: float) -> xr.Dataset:
    """The probability that each event has happened by each time."""
    found = np.array([reached_by(event_of(runs, event), times, confidence) for event in EVENTS])
    data = {
        f"probability{bound}": (("event", "curve_time"), found[:, index])
        for index, bound in enumerate(BOUNDS)
    }
    return xr.Dataset(data, {"event": list(EVENTS), "curve_time": times})
