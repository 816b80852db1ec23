"""Probabilities and bands against time, for the sections as built.

They come from the surrogate wherever it is validated, and are counted from the runs elsewhere.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy.special import ndtri, stdtrit

from covercrack_workflow.arrays import Array, Band, stacked
from covercrack_workflow.study.population import Population
from covercrack_workflow.uq import counting
from covercrack_workflow.uq import runs as sample
from covercrack_workflow.uq.claims import stated
from covercrack_workflow.uq.limit_states import IN_EVERY_STUDY, States, in_order, leading_to
from covercrack_workflow.uq.outcomes import SERIES
from covercrack_workflow.uq.staged.model import BEST
from covercrack_workflow.uq.surrogate import Prediction, Surrogate

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
SURROGATE, COUNTED = "surrogate", "counted"
POINTS = 2**13
_SMALL_TARGET = 0.01
# Sobol points count a probability at least as well as this many times as many random ones.
_SOBOL_GAIN = 4
# The error of a mean changes slowly with time, and a few points show it.
_REPLICATE_POINTS, _REPLICATE_TIMES = 512, 25


@dataclass(frozen=True)
class Probability:
    """Of one event against time. `predicted` is None where the surrogate is withheld."""

    predicted: Band | None
    counted: Band
    best: Band

    @property
    def source(self) -> str:
        return COUNTED if self.predicted is None else SURROGATE

    def as_stated(self) -> "Probability":
        """Without the values of which only the bounds are known."""
        best = stated(self.best, is_counted=self.predicted is None)
        return replace(self, counted=stated(self.counted, is_counted=True), best=best)


def points_for(target: float) -> int:
    """A small probability needs more sections to be counted."""
    return POINTS * (8 if target < _SMALL_TARGET else 1)


def event_days(surrogate: Surrogate, inputs: Mapping[str, Array], seed: int) -> dict[str, Array]:
    """Days to each validated limit state, as [point, fit], with the scatter of real runs."""
    prediction = Prediction(surrogate, inputs, rng=np.random.default_rng(seed))
    keys = [key for key in surrogate.fits if key[0] not in (*SERIES, *surrogate.withheld_curves)]
    return in_order({key[0]: prediction.of(key, capped=False) for key in keys})


def predicted_band(days: Array, times: Array, confidence: float) -> Band:
    """The share of the points [point, fit] that have the event by each time.

    The interval holds the spread between the fits and the error of counting on finite points.
    """
    if len(times) == 1:
        shares = np.count_nonzero(days <= times[0], axis=0)[:, None] / len(days)
    else:
        ordered = np.sort(days.T, axis=1)
        shares = np.array([fit.searchsorted(times, side="right") for fit in ordered]) / len(days)
    value, tail, total = shares[0], (1 - confidence) / 2, _SOBOL_GAIN * len(days)
    low = np.minimum(np.quantile(shares, tail, axis=0, method="lower"), value)
    high = np.maximum(np.quantile(shares, 1 - tail, axis=0, method="higher"), value)
    least, most = counting.binomial_interval(value * total, total, confidence)
    low, high = np.hypot(value - low, value - least), np.hypot(high - value, most - value)
    return Band(value, np.maximum(value - low, 0), np.minimum(value + high, 1))


def counted_probabilities(
    runs: xr.Dataset,
    population: Population,
    times: Array,
    confidence: float,
    states: States = IN_EVERY_STUDY,
) -> dict[str, Band]:
    runs = sample.as_counted(runs)
    starts = runs["initiation_time"].values if sample.is_targeted(runs) else None
    weights = sample.weights_of(runs, population)

    def counted(days: Array, censored_at: Array) -> Band:
        return counting.reached_by(days, times, confidence, censored_at, weights, starts)

    found = {name: counted(s.days(runs), s.censored_at(runs)) for name, s in states.items()}
    for name, state in states.items():
        # A run that stopped was about to get there, so Kaplan and Meier's value is far too low.
        if state.continued_days_in:
            continued = counted(state.continued_days_in(runs, state.level), sample.failed_at(runs))
            found[name] = replace(found[name], value=continued.value)
    return found


def combined(counted: Mapping[str, Band], predicted: Mapping[str, Band]) -> dict[str, Probability]:
    """For each limit state in order, the best that is known.

    A counted probability cannot pass that of the limit state before it, which may be better known.
    """
    found: dict[str, Probability] = {}
    for event, count in counted.items():
        best = predicted.get(event, count)
        if (before := leading_to(event, found)) and event not in predicted:
            high = np.minimum(count.high, found[before].best.high)
            value = np.minimum(count.value, found[before].best.value)
            best = Band(value, np.minimum(count.low, value), high)
        found[event] = Probability(predicted.get(event), count, best)
    return found


def probabilities(
    surrogate: Surrogate,
    runs: xr.Dataset,
    population: Population,
    times: Array,
    confidence: float,
    seed: int,
    placed: xr.Dataset,
) -> xr.Dataset:
    """The probability that each event has happened by each time, and the place of some runs.

    `share_sooner` is that probability on the day when a `placed` run had the event. It is NaN if
    the run did not have it by the last time.
    """
    own_days = np.array([state.days(placed) for state in IN_EVERY_STUDY.values()])
    is_reached = own_days <= times[-1]
    at = np.union1d(times, own_days[is_reached])
    days = event_days(surrogate, population.inputs(population.ranks(POINTS, seed)), seed)
    predicted = {
        name: predicted_band(days[name], at, confidence) for name in IN_EVERY_STUDY.keys() & days
    }
    found = combined(counted_probabilities(runs, population, at, confidence), predicted)
    found = {event: chance.as_stated() for event, chance in found.items()}
    best, shown = stacked([chance.best for chance in found.values()]), at.searchsorted(times)
    edges = best.named("probability")
    edges |= stacked([chance.counted for chance in found.values()]).named("counted")
    data = {name: (("event", "curve_time"), edge[:, shown]) for name, edge in edges.items()}
    own = at.searchsorted(np.where(is_reached, own_days, 0))
    for name, edge in best.named("share_sooner").items():
        shares = np.take_along_axis(edge, own, axis=1)
        data[name] = ("event", "run"), np.where(is_reached, shares, np.nan)
    sources = np.array([found[event].source for event in found], dtype=object)
    return xr.Dataset(
        {**data, "probability_source": ("event", sources)},
        {"event": list(found), "curve_time": times},
    )


def bands(
    surrogate: Surrogate,
    runs: xr.Dataset,
    population: Population,
    times: Array,
    confidence: float,
    seed: int,
) -> xr.Dataset:
    """Means and quantiles of every series.

    A quantile above `exact_below` is a lower bound, as is the mean wherever that is finite.
    """
    counted = sample.as_counted(runs)
    inputs = population.inputs(population.ranks(POINTS, seed))
    few = {name: values[:_REPLICATE_POINTS] for name, values in inputs.items()}
    best = Prediction(surrogate, inputs, BEST, np.random.default_rng(seed))
    refits, rows = Prediction(surrogate, few), []
    for name in SERIES:
        if surrogate.stages is None or name in surrogate.withheld_curves:
            rows.append(_counted_band(counted, population, name, times, confidence))
        else:
            # A run that was let go on may have stopped after the last time.
            ends = np.array([np.inf]) if sample.is_targeted(runs) else times[-1:]
            last = sample.series_at(runs, name, ends)[0][:, 0]
            cap = float(last[sample.stopped(runs)].min(initial=np.inf))
            rows.append(_predicted_spread(best, refits, name, times, cap, confidence))
    coords = {"series": list(SERIES), "curve_time": times, "level": list(QUANTILES)}
    return xr.concat(rows, "series").transpose("level", ...).assign_coords(coords)


def _counted_band(
    runs: xr.Dataset, population: Population, name: str, times: Array, confidence: float
) -> xr.Dataset:
    """A run that had ended counts at its last value."""
    values, is_bound = sample.series_at(runs, name, times)
    weights = sample.weights_of(runs, population)
    mean, count = weights @ values, counting.effective_count(weights)
    margin = np.full_like(mean, np.inf)
    if sample.is_targeted(runs):
        count, error = 1 / weights.min(), np.sqrt(counting.ranked_variance(values, weights))
        margin = stdtrit(len(weights) - 1, (1 + confidence) / 2) * error
    elif count > 1.5:
        error = np.sqrt(weights @ (values - mean) ** 2 / (count - 1))
        margin = stdtrit(count - 1, (1 + confidence) / 2) * error
    # Where less than half a run has any damage, the runs' scatter does not bound the mean.
    is_unbounded = count * (weights @ (values > 0)) < 0.5
    if np.ptp(weights) == 0:
        quantiles = np.quantile(values, QUANTILES, axis=0)
    else:
        quantiles = np.quantile(values, QUANTILES, axis=0, weights=weights, method="inverted_cdf")
    exact_below = np.where(is_bound, values, np.inf).min(axis=0)
    spread = _spread(mean, margin, quantiles, exact_below, COUNTED)
    return spread.assign(mean_high=spread["mean_high"].where(~is_unbounded))


def _predicted_spread(
    best: Prediction, refits: Prediction, name: str, times: Array, cap: float, confidence: float
) -> xr.Dataset:
    """No run shows what follows its stop, so the series is capped where the first ones stop."""
    values = np.array([np.minimum(best.forecast.series(name, t)[:, 0], cap) for t in times]).T
    some = np.linspace(times[0], times[-1], _REPLICATE_TIMES)
    errors = [np.minimum(refits.forecast.series(name, t), cap).mean(axis=0).std() for t in some]
    error = np.hypot(
        np.interp(times, some, errors), values.std(axis=0) / (_SOBOL_GAIN * POINTS) ** 0.5
    )
    margin = ndtri((1 + confidence) / 2) * error
    exact_below = np.where((values >= cap).any(axis=0), cap, np.inf)
    quantiles = np.quantile(values, QUANTILES, axis=0)
    return _spread(values.mean(axis=0), margin, quantiles, exact_below, SURROGATE)


def _spread(
    mean: Array, margin: Array, quantiles: Array, exact_below: Array, source: str
) -> xr.Dataset:
    return xr.Dataset(
        {
            "mean": ("curve_time", mean),
            "mean_low": ("curve_time", np.maximum(mean - margin, 0)),
            "mean_high": ("curve_time", mean + margin),
            "quantiles": (("level", "curve_time"), quantiles),
            "exact_below": ("curve_time", exact_below),
            "band_source": np.array(source, dtype=object),
        }
    )
