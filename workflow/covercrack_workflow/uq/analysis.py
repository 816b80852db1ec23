"""From a sample's runs to the Dataset of sensitivity.zarr, which docs/sensitivity.md describes."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from covercrack import InputError
from covercrack.units import DAYS_PER_YEAR
from numpy.typing import NDArray

from covercrack_workflow.arrays import BOUNDS, Array, stacked
from covercrack_workflow.study.analysis import Analysis
from covercrack_workflow.study.designs import BLOCK
from covercrack_workflow.uq import curves, runs
from covercrack_workflow.uq.chaos.observations import Observations, amounts, event_times
from covercrack_workflow.uq.chaos.polynomial import Polynomial
from covercrack_workflow.uq.claims import stated
from covercrack_workflow.uq.counting import effective_count
from covercrack_workflow.uq.limit_states import IN_EVERY_STUDY, States
from covercrack_workflow.uq.methods import OK, UNDEFINED, WITHHELD, Finding, Problem
from covercrack_workflow.uq.outcomes import SERIES, UNITS
from covercrack_workflow.uq.surrogate import Key, Surrogate

OUTPUTS = (*SERIES, *IN_EVERY_STUDY)
# The summary over time may leave out withheld times that hold this much of the variance.
_IGNORABLE_VARIANCE = 0.05
_HALVINGS = 3
_OUTPUT_UNIT = "that of the output"


@dataclass(frozen=True)
class Result:
    dataset: xr.Dataset
    surrogate: Surrogate


def analyse(samples: xr.Dataset, problem: Problem) -> Result:
    """Analyse a sample by the method that fits its design. Failed runs may raise InputError."""
    population, sampling, options = problem.population, problem.sampling, problem.options
    runs.check_sample(samples, population, sampling, options, problem.case)
    rows = runs.index_rows(samples, len(population.names), sampling)
    used, random = (
        samples.isel(run=rows),
        runs.random_runs(samples, len(population.names), sampling),
    )
    times = _analysis_times(_horizon(samples), options)
    observed, surrogate = observe(used, times, problem.answered), Surrogate()
    if problem.method == "surrogate":
        surrogate = problem.fit(used, observed)
    elif problem.asks_service_life:  # That needs one, whatever gives the indices.
        shown = random.isel(run=runs.failed_at(random) > 0)
        surrogate = problem.fit(shown, observe(shown, times, problem.answered))
    observed = {key: found for key, found in observed.items() if key[0] in OUTPUTS}
    screens = problem.method == "screening"
    findings = problem.find(used, observed, surrogate)

    layout = _Layout(population.names, problem.kinds, clip=problem.method == "surrogate")
    parts = [layout.tabulate(findings, "time", times)]
    parts.append(_facts(observed, findings, times, rows, problem.method))
    if not screens:
        sizes = _sample_sizes(len(rows), sampling.block(len(population.names)))
        sizes = sizes[sizes >= min(BLOCK, len(rows))] if sampling.is_targeted else sizes
        from_fewer = [_find_at(used.isel(run=slice(n)), problem, times[-1]) for n in sizes[:-1]]
        stored = samples["time"].values
        curve_times = np.append(stored[stored < times[-1]], times[-1])
        against_time = surrogate, random, population, curve_times, options.confidence, sampling.seed
        parts += [
            _over_time(xr.merge(parts, join="exact", compat="no_conflicts"), problem.kinds),
            curves.bands(*against_time),
            curves.probabilities(*against_time, placed=used),
            _convergence([*from_fewer, findings], layout, sizes, times[-1]),
            _converging_probabilities(random, problem, sizes, times[-1]),
        ]
    dataset = xr.merge(parts, join="exact", compat="no_conflicts")
    weights = runs.weights_of(random, population)
    dataset.attrs = {
        **{key: samples.attrs[key] for key in ("study", "solver_digest") if key in samples.attrs},
        "method": problem.method,
        "confidence": options.confidence,
        "min_q2": options.min_q2,
        "runs_used": len(rows),
        "runs_counted": len(rows) if screens else random.sizes["run"],
        "effective_runs": effective_count(weights),
        "runs_stopped": int(runs.stopped(used).sum()),
        "failed_runs": json.dumps(np.flatnonzero(runs.failed(samples)).tolist()),
        "censored_runs": int(runs.failed(used).sum()),
        "omitted_runs": samples.sizes["run"] - len(rows),
        "withheld_curves": json.dumps(surrogate.withheld_curves),
    }
    return Result(_labelled(dataset), surrogate)


def fit_limit_states(samples: xr.Dataset, problem: Problem) -> Surrogate:
    """The part of a sobol or lhs sample's surrogate that a service life needs."""
    runs.check_sample(samples, problem.population, problem.sampling, problem.options, problem.case)
    used = samples.isel(run=runs.failed_at(samples) > 0)
    observed = observe(used, np.array([_horizon(samples)]), problem.answered)
    return problem.fit(
        used, {key: found for key, found in observed.items() if key[0] not in SERIES}
    )


def _horizon(used: xr.Dataset) -> float:
    """The last time that every run reached, or would have reached had it not stopped."""
    if "duration" in used.coords:
        return float(used["duration"].min())
    return float(used["time"].max())


def _analysis_times(horizon: float, options: Analysis) -> Array:
    if options.times is None:
        steps = 10 if horizon % (5 * DAYS_PER_YEAR) == 0 else 12
        return np.append(np.round(horizon * np.arange(1, steps) / steps, 9), horizon)
    options.check(horizon)
    return np.array([*(time for time in options.times if time < horizon * (1 - 1e-9)), horizon])


def observe(
    used: xr.Dataset, times: Array, states: States = IN_EVERY_STUDY
) -> dict[Key, Observations]:
    """Every series at every time, and every limit state censored at the last time."""
    observed, stopped, horizon = {}, runs.stopped(used), float(times[-1])
    for name in SERIES:
        values, is_bound = runs.series_at(used, name, times)
        if (broken := ~np.isfinite(values).all(axis=1)).any():
            raise InputError(
                f"run {used['run'].values[broken][0]} has a {name} that is not a number; delete "
                "samples.zarr and run the study again"
            )
        for time, column, ended in zip(times, values.T, is_bound.T, strict=True):
            observed[name, float(time)] = amounts(column, ended & stopped, ended & ~stopped)
    for name, state in states.items():
        observed[name, horizon] = event_times(state.days(used), horizon, state.censored_at(used))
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
            if found.fit:
                table["q2"].values[at] = found.fit.q2
            for kind in found.estimates.keys() & set(self.kinds):
                for name, edge in found.estimates[kind].named(kind).items():
                    if name in table:
                        table[name].values[at] = edge.clip(0, 1) if self.clip else edge
        return table


def _facts(
    observed: Mapping[Key, Observations],
    findings: Mapping[Key, Finding],
    times: Array,
    rows: NDArray[np.int_],
    method: str,
) -> xr.Dataset:
    """What each index is an index of, and how well its surrogate predicts."""
    shape = (len(OUTPUTS), len(times))
    ceiling, degree, variance = np.full((3, *shape), np.nan)
    form = np.full(shape, "", dtype=object)
    simulated, held_out = np.full((2, *shape, len(rows)), np.nan)
    for (output, time), observations in observed.items():
        at = OUTPUTS.index(output), list(times).index(time)
        found, known = findings[output, time], observations.known
        ceiling[at], simulated[at] = (
            observations.ceiling,
            np.where(known, observations.capped, np.nan),
        )
        variance[at] = np.var(observations.capped[known]) if known.any() else 0.0
        if found.fit:
            degree[at], held_out[at], variance[at] = (
                found.fit.degree,
                found.fit.held_out,
                found.variance,
            )
            form[at] = "polynomial" if isinstance(found.fit, Polynomial) else "stages"
    dims = ("output", "time")
    data = {
        "capped_at": (dims, ceiling),
        "variance": (dims, variance),
        "simulated": ((*dims, "run"), simulated),
    }
    if method == "surrogate":
        data |= {
            "degree": (dims, degree),
            "form": (dims, form),
            "held_out": ((*dims, "run"), held_out),
        }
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


def _find_at(some: xr.Dataset, problem: Problem, time: float) -> dict[Key, Finding]:
    """The analysis of one time, from some of the runs alone."""
    observed = observe(some, np.array([time]))
    surrogate = problem.fit(some, observed) if problem.method == "surrogate" else Surrogate()
    return problem.find(some, observed, surrogate)


def _convergence(
    findings: Sequence[Mapping[Key, Finding]],
    layout: _Layout,
    sizes: NDArray[np.int_],
    horizon: float,
) -> xr.Dataset:
    """The last time's findings from an eighth, a quarter and half of the runs, and from all."""
    by_size = {
        (output, size): found[output, horizon]
        for size, found in zip(sizes, findings, strict=True)
        for output in OUTPUTS
    }
    kinds = [kind for kind in layout.kinds if kind != "S2"]
    table = _Layout(layout.parameters, kinds, layout.clip).tabulate(by_size, "runs", sizes)
    table = table.drop_vars("reason")
    return table.rename({name: f"convergence_{name}" for name in table.data_vars})


def _converging_probabilities(
    random: xr.Dataset, problem: Problem, sizes: NDArray[np.int_], horizon: float
) -> xr.Dataset:
    """The counted probabilities at the last time, from the same parts of the runs."""
    counted = [
        curves.counted_probabilities(
            runs.first_runs(random, count),
            problem.population,
            np.array([horizon]),
            problem.options.confidence,
        )
        for count in sizes * random.sizes["run"] // sizes[-1]
    ]
    band = stacked([stacked(list(bands.values())) for bands in counted])[..., 0]
    band = stated(band, is_counted=True)
    data = {n: (("runs", "event"), v) for n, v in band.named("convergence_probability").items()}
    return xr.Dataset(data, {"runs": sizes, "event": list(IN_EVERY_STUDY)})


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
    return dataset.assign_coords(unit=("output", np.array([UNITS[n] for n in OUTPUTS], object)))
