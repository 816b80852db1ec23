"""From a sample's runs to the Dataset of sensitivity.zarr, which docs/sensitivity.md describes."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from covercrack import InputError
from covercrack.units import DAYS_PER_YEAR
from numpy.typing import NDArray

from covercrack_workflow.study.analysis import Analysis
from covercrack_workflow.study.designs import Sampling
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.uq import runs, statistics
from covercrack_workflow.uq.methods import METHODS, OK, UNDEFINED, WITHHELD, Finding, method_for
from covercrack_workflow.uq.observations import Observations, amounts, event_times
from covercrack_workflow.uq.outcomes import EVENTS, OUTPUTS, SERIES, UNITS
from covercrack_workflow.uq.statistics import BOUNDS
from covercrack_workflow.uq.surrogate import Surrogate

Key = tuple[str, float]  # an output, and a time in days

# The summary over time may leave out withheld times that hold this much of the variance.
_IGNORABLE_VARIANCE = 0.05
_HALVINGS = 3
_OUTPUT_UNIT = "that of the output"


@dataclass(frozen=True)
class Result:
    dataset: xr.Dataset
    surrogates: dict[Key, Surrogate]


def analyse(
    samples: xr.Dataset, uncertain: Sequence[Marginal], sampling: Sampling, options: Analysis
) -> Result:
    """Analyse a sample by the method that fits its design. Failed runs raise InputError."""
    rows = runs.usable_rows(samples, uncertain, sampling, options)
    used = samples.isel(run=rows)
    times = _analysis_times(_horizon(used), options)
    observed = _observe(used, times)
    find = method_for(samples, rows, uncertain, sampling, options)
    findings = {key: find(observations) for key, observations in observed.items()}

    method, names = METHODS[sampling.design], [entry.name for entry in uncertain]
    kinds = ["mu_star", "sigma"] if method == "screening" else ["S1", "ST"]
    kinds += ["S2"] * (method == "surrogate" or sampling.second_order)
    layout = _Layout(names, kinds, clip=method == "surrogate")
    dataset = layout.tabulate(findings, "time", times)
    dataset = dataset.merge(_facts(observed, findings, times, rows, method))
    counted = rows
    if method != "screening":
        counted = runs.independent_rows(rows, len(uncertain), sampling)
        random = samples.isel(run=counted)
        stored = samples["time"].values
        curve_times = np.append(stored[stored < times[-1]], times[-1])
        sizes = _sample_sizes(len(rows), sampling.block(len(uncertain)))
        parts = [
            dataset,
            _over_time(dataset, kinds),
            statistics.bands(random, curve_times, options.confidence),
            statistics.probabilities(random, curve_times, options.confidence),
            _convergence(observed, findings, find, layout, sizes, times[-1]),
            _converging_probabilities(random, sizes, times[-1], options.confidence),
        ]
        dataset = xr.merge(parts, join="exact", compat="no_conflicts")

    dataset.attrs = {
        **{key: samples.attrs[key] for key in ("study", "solver_digest") if key in samples.attrs},
        "method": method,
        "confidence": options.confidence,
        "min_q2": options.min_q2,
        "runs_used": len(rows),
        "runs_counted": len(counted),
        "runs_stopped": int((used["status"] == "stopped").sum()),
        "failed_runs": json.dumps(np.flatnonzero(runs.failed(samples)).tolist()),
        "omitted_runs": samples.sizes["run"] - len(rows),
    }
    surrogates = {key: found.surrogate for key, found in findings.items() if found.surrogate}
    return Result(_labelled(dataset), surrogates)


def _horizon(used: xr.Dataset) -> float:
    """The last time that every run reached, or would have reached had it not stopped."""
    if "duration" in used.coords:
        return float(used["duration"].min())
    return float(used["time"].max())


def _analysis_times(horizon: float, options: Analysis) -> NDArray[np.float64]:
    if options.times is None:
        steps = 10 if horizon % (5 * DAYS_PER_YEAR) == 0 else 12
        return np.append(np.round(horizon * np.arange(1, steps) / steps, 9), horizon)
    options.check(horizon)
    return np.array([*(time for time in options.times if time < horizon * (1 - 1e-9)), horizon])


def _observe(used: xr.Dataset, times: NDArray[np.float64]) -> dict[Key, Observations]:
    """Every series at every time, and every event censored at the last time."""
    observed = {}
    for name in SERIES:
        values, passed = runs.series_at(used, name, times)
        if (broken := ~np.isfinite(values).all(axis=1)).any():
            raise InputError(
                f"run {used['run'].values[broken][0]} counts as a success but its {name} is not a "
                "number; delete samples.zarr and run the study again"
            )
        for column, time in enumerate(times):
            observed[name, float(time)] = amounts(values[:, column], passed[:, column])
    horizon = float(times[-1])
    for name in EVENTS:
        days = runs.event_of(used, name)
        observed[name, horizon] = event_times(np.where(days <= horizon, days, np.nan), horizon)
    return observed


@dataclass(frozen=True)
class _Layout:
    """Puts findings on (output, a second axis, parameter). What was not found stays NaN."""

    parameters: list[str]
    kinds: list[str]
    clip: bool  # Direct estimates keep their sign: it shows how noisy they are.

    def tabulate(self, findings: Mapping[Key, Finding], axis: str, values: NDArray) -> xr.Dataset:
        coords = {"output": list(OUTPUTS), axis: values, "parameter": self.parameters}
        if "S2" in self.kinds:
            coords["partner"] = self.parameters
        table = xr.Dataset(coords=coords)

        def add(name: str, fill: object, *dims: str) -> None:
            dims = ("output", axis, *dims)
            shape = [table.sizes[dim] for dim in dims]
            table[name] = dims, np.full(shape, fill, dtype=object if fill == "" else float)

        add("state", "")
        add("reason", "")
        add("q2", np.nan)
        for kind in self.kinds:
            for bound in BOUNDS[: 1 if kind == "sigma" else None]:
                add(kind + bound, np.nan, "parameter", *["partner"] * (kind == "S2"))

        for (output, value), found in findings.items():
            at = OUTPUTS.index(output), list(values).index(value)
            table["state"].values[at], table["reason"].values[at] = found.state, found.reason
            if found.surrogate:
                table["q2"].values[at] = found.surrogate.q2
            for kind in found.estimates.keys() & set(self.kinds):
                estimate = found.estimates[kind]
                for bound, sign in zip(BOUNDS, (0, -1, 1), strict=True):
                    if kind + bound in table:
                        number = estimate.value + sign * estimate.margin
                        table[kind + bound].values[at] = number.clip(0, 1) if self.clip else number
        return table


def _facts(
    observed: Mapping[Key, Observations],
    findings: Mapping[Key, Finding],
    times: NDArray[np.float64],
    rows: NDArray[np.int_],
    method: str,
) -> xr.Dataset:
    """What each index is an index of, and how well its surrogate predicts."""
    shape = (len(OUTPUTS), len(times))
    ceiling, degree = np.full((2, *shape), np.nan)
    simulated, held_out = np.full((2, *shape, len(rows)), np.nan)
    for (output, time), observations in observed.items():
        at = OUTPUTS.index(output), list(times).index(time)
        ceiling[at], simulated[at] = observations.ceiling, observations.capped
        if surrogate := findings[output, time].surrogate:
            degree[at], held_out[at] = surrogate.degree, surrogate.held_out
    dims = ("output", "time")
    data = {
        "capped_at": (dims, ceiling),
        "variance": (dims, simulated.var(axis=-1)),
        "simulated": ((*dims, "run"), simulated),
    }
    if method == "surrogate":
        data |= {"degree": (dims, degree), "held_out": ((*dims, "run"), held_out)}
    return xr.Dataset(data, {"run": rows})


def _over_time(dataset: xr.Dataset, kinds: list[str]) -> xr.Dataset:
    """Indices averaged over time, each time weighted by its variance and its span.

    Averaging the bounds takes the errors at all times as fully correlated, which errs wide.
    """
    series = dataset.sel(output=list(SERIES)).rename(output="series")
    span = xr.DataArray(np.diff(dataset["time"], prepend=0), dims="time")
    weight = (series["variance"] * span).where(series["state"] != UNDEFINED, 0)
    kept = weight.where(series["state"] == OK, 0)
    total = weight.sum("time")
    enough = (kept.sum("time") >= (1 - _IGNORABLE_VARIANCE) * total) & (total > 0)
    share = kept / kept.sum("time").where(enough)
    data = {
        f"{kind}_over_time{bound}": (series[kind + bound] * share).sum("time", min_count=1)
        for kind in kinds
        for bound in BOUNDS
    }
    constant = (series["state"] == UNDEFINED).all("time")
    state = np.select([enough, constant], [OK, UNDEFINED], WITHHELD).astype(object)
    return xr.Dataset({**data, "state_over_time": ("series", state)})


def _sample_sizes(used: int, block: int) -> NDArray[np.int_]:
    blocks = (used // block) >> np.arange(_HALVINGS + 1)
    return block * np.unique(blocks[blocks > 0])


def _convergence(
    observed: Mapping[Key, Observations],
    findings: Mapping[Key, Finding],
    find: Callable[[Observations], Finding],
    layout: _Layout,
    sizes: NDArray[np.int_],
    horizon: float,
) -> xr.Dataset:
    """The last time's analysis again, on the first half, quarter and eighth of the runs."""
    partial = {
        (output, size): find(observed[output, horizon].first(size))
        for output in OUTPUTS
        for size in sizes[:-1]
    }
    partial |= {(output, sizes[-1]): findings[output, horizon] for output in OUTPUTS}
    table = _Layout(layout.parameters, ["S1", "ST"], layout.clip).tabulate(partial, "runs", sizes)
    table = table.drop_vars("reason")
    return table.rename({name: f"convergence_{name}" for name in table.data_vars})


def _converging_probabilities(
    random: xr.Dataset, sizes: NDArray[np.int_], horizon: float, confidence: float
) -> xr.Dataset:
    counts = sizes * random.sizes["run"] // sizes[-1]
    found = [
        statistics.probabilities(random.isel(run=slice(count)), np.array([horizon]), confidence)
        for count in counts
    ]
    table = xr.concat(found, "runs").squeeze("curve_time", drop=True).assign_coords(runs=sizes)
    return table.rename({name: f"convergence_{name}" for name in table.data_vars})


def _labelled(dataset: xr.Dataset) -> xr.Dataset:
    """Units on every variable, and text as objects, which zarr stores without complaint."""
    texts = {name: v.astype(object) for name, v in dataset.coords.items() if v.dtype.kind == "U"}
    dataset = dataset.assign_coords({name: text.variable for name, text in texts.items()})
    in_output_units = ("mean", "quantiles", "exact", "capped", "simulated", "held", "mu_", "sigma")
    for name, variable in dataset.variables.items():
        if name in ("time", "curve_time"):
            variable.attrs = {"units": "days"}
        elif name == "variance":
            variable.attrs = {"units": f"{_OUTPUT_UNIT}, squared"}
        else:
            own = str(name).startswith(in_output_units)
            variable.attrs = {"units": _OUTPUT_UNIT if own else "1"}
    return dataset.assign_coords(unit=("output", np.array(list(UNITS.values()), dtype=object)))
