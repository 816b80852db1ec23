"""The second stage: how much corrosion it takes to reach each level of damage.

Corrosion is counted as the charge q = ∫ i dt since initiation, so one fit serves all times. A
curve, such as the crack width, is a chain of links. The first link is ln q at the lowest level, and
each later one is the rise of ln q to the next level. A run that ended first bounds its next link.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import xarray as xr
from covercrack import materials, schedule
from covercrack.parameters import BARRIER, EXISTING_CRACK, Chloride, Exposure
from numpy.typing import NDArray
from scipy.special import erf

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.closed_form import ClosedForm
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.uq import passages
from covercrack_workflow.uq import runs as sample
from covercrack_workflow.uq.limit_states import INITIATION, LIMIT_STATES, States
from covercrack_workflow.uq.outcomes import SERIES, is_width, series_of
from covercrack_workflow.uq.staged.features import LIKELY, MAIN, UNLIKELY, Terms, input_features
from covercrack_workflow.uq.staged.shrinkage import Posterior, regress

WIDTHS = "limit_states"  # the curve whose levels are the limit states that are widths
LEAST_RUNS = 4
_LEVELS = (np.arange(1, 9) / 8) ** 2  # as shares of the highest level
_FIRST_EFFECT, _LATER_EFFECT = 0.15, 0.04
_SMALLEST_CHARGE = 1e-6
_LEAST_CONDUCTANCE = 1e-3  # mm³/day
# In µA/cm² × days: 1 µm of steel. Ingress that is quicker than this is as good as instant.
_INSTANT = 31.5
_ACTS_THROUGH_INGRESS = {*Chloride.model_fields, *Exposure.model_fields, "threshold", "duration"}
_ACTS_THROUGH_INGRESS = {*_ACTS_THROUGH_INGRESS, "threshold_factor"} - {*EXISTING_CRACK, *BARRIER}
_MAIN_FEATURES = ("cover", "activation", "rust_volume_ratio", "restraint", "supply")
_HISTORY_POINTS = 2000
_FOLDS = 8
_SCATTER_IN_AN_ERROR = 0.8  # The rest of a held-out error is that of the fit.


class Charge:
    """Converts between days and the charge since initiation. Arrays are [point, ...]."""

    def __init__(self, closed: ClosedForm, initiation: Array) -> None:
        self._current = closed.spread(closed.values.current_density)[:, None]
        self._case, self._initiation = closed.case, initiation
        history = closed.case.current_history
        span = np.linspace(0, 4 * closed.case.duration, _HISTORY_POINTS)
        self._days = np.union1d(span, [time for time, _ in history])
        self._integral = schedule.integral(history, self._days)
        self._counts_from_exposure = closed.case.current_history_from == "exposure"

    def at(self, days: Array | float) -> Array:
        elapsed = np.maximum(days - self._initiation, 0)
        if not self._case.current_history:
            return self._current * elapsed
        start = self._history_start()
        return self._current * (self._integrated(start + elapsed) - self._integrated(start))

    def days(self, charge: Array) -> Array:
        with np.errstate(divide="ignore"):
            elapsed = charge / self._current
        if self._case.current_history:
            start = self._history_start()
            wanted = self._integrated(start) + elapsed
            elapsed = np.interp(wanted, self._integral, self._days, right=np.inf) - start
        return self._initiation + elapsed

    def _history_start(self) -> Array:
        return np.minimum(self._initiation, self._days[-1]) * self._counts_from_exposure

    def _integrated(self, days: Array) -> Array:
        return np.interp(days, self._days, self._integral)


def place_of(state: str) -> tuple[str, int]:
    """The curve of a limit state, and its level there. One that is no width has its own curve."""
    widths = [name for name, declared in LIMIT_STATES.items() if declared.is_width]
    return (WIDTHS, widths.index(state)) if state in widths else (state, 0)


def damage_features(uncertain: Sequence[Marginal], closed: ClosedForm) -> dict[str, Array]:
    features = input_features(uncertain, closed.inputs)
    if closed.case.corrosion == "impressed":
        return features
    similarity = np.clip(closed.similarity(closed.threshold), 0.05, 4.0)
    log_days, slope = closed.log_days(closed.log_matured_time_to(similarity))
    # The rest of the bar activates on the time scale of ingress, while this much charge flows.
    days = np.minimum(slope, 10) * np.exp(np.minimum(log_days, np.log(2 * closed.case.duration)))
    if closed.case.existing_crack_width:
        # Damage round the bar soaks up chloride, so the rest of the bar waits for what the crack
        # brings. This is the charge while it fills the cover to the threshold, but for a factor.
        conductance = np.maximum(materials.crack_conductance(closed.values), _LEAST_CONDUCTANCE)
        filling = -np.log(erf(similarity)) * closed.depth**2 / conductance
        features["supply"] = np.log(closed.values.current_density * filling + _INSTANT)
    return features | {
        "activation": np.log(closed.spread(closed.values.current_density) * days + _INSTANT),
        "similarity": np.log(similarity),
    }


@dataclass(frozen=True)
class Link:
    """What the runs show of one link. `runs` are those that passed the level before it."""

    curve: str
    level: float
    is_first: bool
    runs: NDArray[np.int_]
    target: Array
    is_bound: NDArray[np.bool_]
    least_scatter: float = 0.0


@dataclass(frozen=True)
class DamageEvidence:
    terms: Terms
    matrix: Array  # [run, term]
    links: list[Link]
    # For each curve, as [run, level]. NaN means that the run did not get there.
    days: dict[str, Array]
    log_charges: dict[str, Array]

    @classmethod
    def of(
        cls, uncertain: Sequence[Marginal], closed: ClosedForm, runs: xr.Dataset, states: States
    ) -> Self | None:
        """None if too few runs have corroded."""
        started = runs["initiation_time"].notnull().values
        if started.sum() < LEAST_RUNS:
            return None
        charge = Charge(closed, runs["initiation_time"].values[:, None])
        final = charge.at(runs["end_time"].values[:, None])[:, 0]
        widths = np.column_stack([state.days(runs) for state in states.values() if state.is_width])
        curves = {WIDTHS: (np.arange(widths.shape[1], dtype=float), widths)}
        curves |= {name: _passages(runs, name) for name in SERIES}
        curves |= {
            name: (np.zeros(1), state.days(runs)[:, None])
            for name, state in states.items()
            if name != INITIATION and not state.is_width
        }
        links: list[Link] = []
        days = {curve: reached for curve, (_, reached) in curves.items()}
        logs = {curve: _log(charge.at(reached)) for curve, reached in days.items()}
        for curve, (levels, _) in curves.items():
            links += _chain(curve, levels, logs[curve], final)

        features = damage_features(uncertain, closed)
        relevance = {
            name: UNLIKELY if name in _ACTS_THROUGH_INGRESS else LIKELY for name in features
        }
        relevance |= dict.fromkeys(_MAIN_FEATURES, MAIN)
        relevance["current_density"] = LIKELY / 4  # The charge holds nearly all its effect.
        terms = Terms.of(features, relevance)
        shown = cls(terms, terms.at(features), links, days, logs)
        if sample.is_targeted(runs):
            shown = replace(shown, links=[shown._with_least_scatter(link) for link in links])
        return shown if links else None

    def fit(self, link: Link, seen: NDArray[np.bool_]) -> Posterior:
        """From the runs that are `seen`."""
        rows = seen[link.runs]
        matrix, target, is_bound = (
            self.matrix[link.runs[rows]],
            link.target[rows],
            link.is_bound[rows],
        )
        effect = _FIRST_EFFECT if link.is_first else _LATER_EFFECT
        weight = np.ones(len(target))
        return regress(
            matrix, self.terms.relevance, target, is_bound, weight, effect, link.least_scatter
        )

    def _with_least_scatter(self, link: Link) -> Link:
        """With many terms and few runs, a fit can explain away scatter that other runs show."""
        folds, errors = folds_of(len(self.matrix)), link.target.copy()
        for fold in np.unique(folds[link.runs]):
            own = folds[link.runs] == fold
            errors[own] -= self.matrix[link.runs[own]] @ self.fit(link, folds != fold).mean
        held_out = float(np.sqrt(np.mean(errors[~link.is_bound] ** 2)))
        return replace(link, least_scatter=_SCATTER_IN_AN_ERROR * held_out)


def folds_of(count: int) -> NDArray[np.int_]:
    """Dealing the runs out in turn would give each fold one slice of a Sobol design's inputs."""
    return np.random.default_rng(0).permutation(count) % _FOLDS


def _passages(runs: xr.Dataset, name: str) -> tuple[Array, Array]:
    """Levels up to the highest that enough runs reach, and the days [run, level] to each."""
    series, finals = (part.values for part in series_of(runs, name))
    reached = np.nan_to_num(sample.series_at(runs, name, np.array([np.inf]))[0][:, 0])
    top = np.sort(reached)[-LEAST_RUNS] * (1 - 1e-9)
    levels = top * _LEVELS[: None if top > 0 else 0]
    find = passages.width_passages if is_width(name) else passages.passages
    return levels, find(runs, series, finals, levels)


def _log(charge: Array) -> Array:
    return np.log(np.maximum(charge, _SMALLEST_CHARGE))


def _chain(curve: str, levels: Array, reached: Array, final: Array) -> list[Link]:
    """The links up to the first that too few runs have passed."""
    links: list[Link] = []
    before, last = np.where(final > 0, 0.0, np.nan), _log(final)
    for level, passed in zip(levels, reached.T, strict=True):
        rows = np.flatnonzero(~np.isnan(before))
        is_bound = np.isnan(passed[rows])
        if (~is_bound).sum() < LEAST_RUNS:
            break
        target = np.where(is_bound, last[rows], passed[rows]) - before[rows]
        links.append(Link(curve, float(level), not links, rows, target, is_bound))
        before = passed
    return links
