"""Which runs of a sample an analysis may use, and what they show at a given time."""

import json
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from covercrack import InputError
from numpy.typing import NDArray

from covercrack_workflow.cache import SUCCESSES
from covercrack_workflow.study import designs
from covercrack_workflow.study.analysis import Analysis
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.uq.outcomes import series_of

_LISTED_FAILURES = 5


def inputs_of(samples: xr.Dataset, uncertain: Sequence[Marginal]) -> pd.DataFrame:
    return pd.DataFrame({entry.name: samples[entry.name].values for entry in uncertain})


def failed(runs: xr.Dataset) -> NDArray[np.bool_]:
    return ~np.isin(runs["status"].values.astype(object), SUCCESSES)


def failures(runs: xr.Dataset, parameters: Sequence[str]) -> pd.DataFrame:
    """The failed runs, with their inputs and reasons."""
    rows = np.flatnonzero(failed(runs))
    names = [*parameters, "status", "status_detail", "end_time", "run_id"]
    return pd.DataFrame({"run": rows} | {name: runs[name].values[rows] for name in names})


def usable_rows(
    samples: xr.Dataset,
    uncertain: Sequence[Marginal],
    sampling: designs.Sampling,
    analysis: Analysis,
) -> NDArray[np.int_]:
    """The rows to analyse. A failed run stops everything, or takes its whole block out."""
    _check_design(samples, uncertain, sampling)
    lost = failed(samples)
    block = sampling.block(len(uncertain))
    kept = np.repeat(~lost.reshape(-1, block).any(axis=1), block)
    if lost.any() and (analysis.failed_runs == "stop" or not kept.any()):
        cure = (
            "Cure the cause, or go on without them by setting `analysis: {failed_runs: omit}`, "
            "which may bias the results and is recorded in them."
            if kept.any()
            else "That leaves nothing to analyse."
        )
        raise InputError(f"{_describe_failures(samples, uncertain)}\n{cure}")
    return np.flatnonzero(kept)


def independent_rows(rows: NDArray[np.int_], inputs: int, sampling: designs.Sampling) -> NDArray:
    """Those of `rows` that are a sample of the inputs' distribution: a Saltelli block has two."""
    if sampling.design == "morris":
        raise InputError(
            "a morris design is not a random sample, so it gives no probabilities; "
            "use `design: sobol`"
        )
    block = sampling.block(inputs)
    return rows[np.isin(rows % block, (0, block - 1))]


def random_runs(
    samples: xr.Dataset,
    uncertain: Sequence[Marginal],
    sampling: designs.Sampling,
    analysis: Analysis,
) -> xr.Dataset:
    """The runs from which probabilities may be counted."""
    rows = usable_rows(samples, uncertain, sampling, analysis)
    return samples.isel(run=independent_rows(rows, len(uncertain), sampling))


def event_of(runs: xr.Dataset, name: str) -> NDArray[np.float64]:
    """Days to an event, or NaN. A cover that stopped its run by delaminating has cracked."""
    times = runs[name].values
    return np.where(np.isnan(times) & _stopped(runs), runs["end_time"].values, times)


def series_at(
    runs: xr.Dataset, name: str, times: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """A series as [run, time], and where a run had stopped, so that it is only a lower bound."""
    stored, ends = runs["time"].values, runs["end_time"].values
    curves, finals = (part.values for part in series_of(runs, name))
    values = np.empty((len(ends), len(times)))
    for row, series in enumerate(curves):
        known = np.isfinite(series) & (stored < ends[row])
        values[row] = np.interp(times, [*stored[known], ends[row]], [*series[known], finals[row]])
    passed = _stopped(runs)[:, None] & (times > ends[:, None])
    if name == "crack_width":
        values = np.where(passed, np.maximum(values, _stop_widths(runs)[:, None]), values)
    return values, passed


def _stopped(runs: xr.Dataset) -> NDArray[np.bool_]:
    return runs["status"].values.astype(object) == "stopped"


def _stop_widths(runs: xr.Dataset) -> NDArray[np.float64]:
    """What a stopped run counts as having passed, whichever damage stopped it."""
    if "stop_width" in runs.coords:
        return runs["stop_width"].values
    case = json.loads(runs.attrs["study"])["case"] if "study" in runs.attrs else {}
    return np.full(runs.sizes["run"], case.get("stop_width") or 0.0)


def _check_design(
    samples: xr.Dataset, uncertain: Sequence[Marginal], sampling: designs.Sampling
) -> None:
    """SALib would give plausible, wrong indices from shuffled rows or another design's."""
    expected, found = designs.draw(uncertain, sampling), inputs_of(samples, uncertain)
    if found.shape != expected.shape or not np.allclose(found, expected, rtol=1e-7, atol=0):
        raise InputError(
            f"these runs are not the study's {sampling.design} design, whole and in order; "
            "delete samples.zarr and run the study again"
        )


def _describe_failures(samples: xr.Dataset, uncertain: Sequence[Marginal]) -> str:
    names = [entry.name for entry in uncertain]
    table = failures(samples, names)
    lines = [f"{len(table)} of {samples.sizes['run']} runs failed (all in failed_runs.csv):"]
    for row in table.head(_LISTED_FAILURES).to_dict("records"):
        inputs = ", ".join(f"{name} {row[name]:.4g}" for name in names)
        lines.append(f"  run {row['run']} ({inputs}): {row['status']}: {row['status_detail']}")
    return "\n".join(lines)
