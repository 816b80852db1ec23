"""Which runs of a sample an analysis may use, and what they show at a given time."""

import json
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from covercrack import Case, InputError
from covercrack.parameters import lookup
from numpy.typing import NDArray

from covercrack_workflow.arrays import Array
from covercrack_workflow.cache import SUCCESSES
from covercrack_workflow.study import designs
from covercrack_workflow.study.analysis import Analysis
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.study.model import study_of
from covercrack_workflow.study.population import Population
from covercrack_workflow.study.targeting import draws_of
from covercrack_workflow.uq.outcomes import is_width, series_of

_LISTED_FAILURES = 5


def inputs_of(runs: xr.Dataset, uncertain: Sequence[Marginal]) -> dict[str, Array]:
    return {entry.name: runs[entry.name].values for entry in uncertain}


def is_targeted(runs: xr.Dataset) -> bool:
    return "weight" in runs.coords


def weights_of(runs: xr.Dataset, population: Population) -> Array:
    """How much each run counts as a section as built. The weights add up to one."""
    if is_targeted(runs):
        return runs["weight"].values / runs["weight"].values.sum()
    return population.weights(inputs_of(runs, population.uncertain))


def as_counted(runs: xr.Dataset) -> xr.Dataset:
    """Of a targeted design, the runs that have a weight, in the order of their ranks."""
    return runs.isel(run=runs["weight"].values > 0).sortby("rank") if is_targeted(runs) else runs


def first_runs(runs: xr.Dataset, count: int) -> xr.Dataset:
    """A smaller design. Fewer runs then share the weight of each stratum."""
    some = runs.isel(run=slice(count))
    if not is_targeted(runs):
        return some
    everyone, own = (part["stratum"].to_series() for part in (runs, some))
    shares = own.map(everyone.value_counts() / own.value_counts()).to_numpy()
    return some.assign_coords(weight=some["weight"] * shares)


def setting(runs: xr.Dataset, name: str) -> Array:
    """Each run's value of a parameter that no preset sets. It is NaN if it is unset."""
    if name in runs.coords:
        return runs[name].values
    case = json.loads(runs.attrs["study"])["case"] if "study" in runs.attrs else {}
    return np.full(runs.sizes["run"], case.get(name, lookup(name).default), dtype=float)


def stopped(runs: xr.Dataset) -> NDArray[np.bool_]:
    return runs["status"].values.astype(object) == "stopped"


def stop_widths(runs: xr.Dataset) -> Array:
    """The width that a stopped run counts as having passed, whichever damage stopped it."""
    return np.nan_to_num(setting(runs, "stop_width"))


def failed_at(runs: xr.Dataset) -> Array:
    """The day up to which a failed run is known. It is infinite for the others."""
    return np.where(failed(runs), np.nan_to_num(runs["end_time"].values), np.inf)


def failed(runs: xr.Dataset) -> NDArray[np.bool_]:
    """A run that was let go on, and failed only after the study's duration, has shown enough."""
    has_failed = ~np.isin(runs["status"].values.astype(object), SUCCESSES)
    if is_targeted(runs) and has_failed.any():
        return has_failed & ~(runs["end_time"].values >= study_of(runs).median_case().duration)
    return has_failed


def failures(runs: xr.Dataset, parameters: Sequence[str]) -> pd.DataFrame:
    """The failed runs, with their inputs and reasons."""
    rows = np.flatnonzero(failed(runs))
    names = [*parameters, "status", "status_detail", "end_time", "run_id"]
    return pd.DataFrame({"run": rows} | {name: runs[name].values[rows] for name in names})


def check_sample(
    samples: xr.Dataset,
    population: Population,
    sampling: designs.Sampling,
    analysis: Analysis,
    case: Case | None = None,
) -> None:
    """Raise InputError if the runs are not the design, or if failed runs stop the analysis."""
    # SALib would give plausible, wrong indices from shuffled rows or another design's.
    expected = draws_of(population, sampling, case).inputs.to_numpy()
    found = np.column_stack(list(inputs_of(samples, population.uncertain).values()))
    if found.shape != expected.shape or not np.allclose(found, expected, rtol=1e-7, atol=0):
        raise InputError(
            f"these runs are not the study's {sampling.design} design, whole and in order; "
            "delete samples.zarr and run the study again"
        )
    is_left = len(index_rows(samples, len(population.uncertain), sampling)) > 0
    if failed(samples).any() and (analysis.failed_runs == "stop" or not is_left):
        cure = (
            "Cure the cause, or go on by setting `analysis: {failed_runs: omit}`. Each failed run "
            "then counts only up to its end, which the results record."
            if is_left
            else "That leaves nothing to analyse."
        )
        raise InputError(f"{_describe_failures(samples, population.uncertain)}\n{cure}")


def index_rows(samples: xr.Dataset, inputs: int, sampling: designs.Sampling) -> NDArray[np.int_]:
    """The rows that give the indices.

    A surrogate can use what a failed run showed until its end, so only a crashed run is left out.
    Direct estimators need every value of a block, so there any failure takes its block out.
    """
    block = sampling.block(inputs)
    lost = failed(samples) if block > 1 else failed_at(samples) == 0
    return np.flatnonzero(np.repeat(~lost.reshape(-1, block).any(axis=1), block))


def random_runs(samples: xr.Dataset, inputs: int, sampling: designs.Sampling) -> xr.Dataset:
    """The runs that are a sample of the inputs' distribution. A Saltelli block has two."""
    block = sampling.block(inputs)
    return samples.isel(run=np.isin(np.arange(samples.sizes["run"]) % block, (0, block - 1)))


def series_at(runs: xr.Dataset, name: str, times: Array) -> tuple[Array, NDArray[np.bool_]]:
    """A series as [run, time], and where a run had ended early, so that it is a lower bound."""
    stored, ends = runs["time"].values, runs["end_time"].values
    curves, finals = (part.values for part in series_of(runs, name))
    values = np.zeros((len(ends), len(times)))
    for row in np.flatnonzero(failed_at(runs) > 0):
        known = np.isfinite(curves[row]) & (stored < ends[row])
        values[row] = np.interp(
            times, np.append(stored[known], ends[row]), np.append(curves[row, known], finals[row])
        )
    after_stop = stopped(runs)[:, None] & (times > ends[:, None])
    if is_width(name):
        values = np.where(after_stop, np.maximum(values, stop_widths(runs)[:, None]), values)
    return values, after_stop | (times > failed_at(runs)[:, None])


def _describe_failures(samples: xr.Dataset, uncertain: Sequence[Marginal]) -> str:
    names = [entry.name for entry in uncertain]
    table = failures(samples, names)
    lines = [f"{len(table)} of {samples.sizes['run']} runs failed (all in failed_runs.csv):"]
    for row in table.head(_LISTED_FAILURES).to_dict("records"):
        inputs = ", ".join(f"{name} {row[name]:.4g}" for name in names)
        lines.append(f"  run {row['run']} ({inputs}): {row['status']}: {row['status_detail']}")
    return "\n".join(lines)
