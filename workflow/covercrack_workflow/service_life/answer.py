"""The probability of each limit state, when it passes a target, and the cover that meets it."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy.special import ndtri

from covercrack_workflow.arrays import Array, Band, stacked
from covercrack_workflow.service_life.covers import CoverDesigns
from covercrack_workflow.study.closed_form import ClosedForm, why_fib_does_not_apply
from covercrack_workflow.study.model import Study
from covercrack_workflow.study.population import Inputs, Population
from covercrack_workflow.uq import curves
from covercrack_workflow.uq.claims import harmless_gap, stated
from covercrack_workflow.uq.counting import effective_count
from covercrack_workflow.uq.held_out import DamageCheck
from covercrack_workflow.uq.limit_states import INITIATION, States, states_of
from covercrack_workflow.uq.precision import imprecise
from covercrack_workflow.uq.runs import inputs_of, stopped, weights_of
from covercrack_workflow.uq.surrogate import StagedOutput, Surrogate

FIB = "fib_initiation_time"  # initiation by the closed form alone: the check that codes ask for
_TIMES = 100
# In durations: where the time at which a target is passed is looked for.
_SEARCHED_TIMES = np.append(0, np.geomspace(1e-4, 1, 500))


@dataclass(frozen=True)
class Answer:
    """Every dict is by limit state, and most hold FIB too where it applies.

    A band's value is NaN where only its bounds are known.
    """

    states: States
    times: Array  # days
    life: int  # the place of the design life in `times`
    by_time: dict[str, Band]  # from the surrogate, or counted where that is withheld
    counted: dict[str, Band]
    target_passed: dict[str, Band]  # days
    covers: Array  # nominal, in mm; empty if the runs cannot compare covers
    cover_times: Array  # days; those of `times` at which the covers are compared
    by_cover: dict[str, Band]  # [cover, cover time]; only from a validated surrogate
    least_cover: dict[str, Band]  # mm
    reached: dict[str, int]  # the runs that got there
    censored: dict[str, int]  # the runs that stopped too soon to show it
    effective_runs: float  # what the runs are worth as sections as built
    points: int  # the sections that were drawn from the surrogate
    q2: dict[str, float]
    damage_checks: dict[str, DamageCheck]
    withheld: dict[str, str]  # why the surrogate, or the closed form, is not used
    harmless_gap: float
    imprecise: list[str]  # the limit states for which `runs: auto` has not reached its aim
    bounded: list[str]  # those that are withheld and cannot be counted, since no run has a current

    def at_design_life(self, state: str) -> Band:
        return self.by_time[state][self.life]

    def covers_at_design_life(self) -> dict[str, Band]:
        life = int(self.cover_times.searchsorted(self.times[self.life]))
        return {name: band[:, life] for name, band in self.by_cover.items()}

    def disagreements(self) -> dict[str, Array]:
        """The times at which the surrogate's interval and the counted one do not overlap."""
        apart = {
            name: self.by_time[name].excludes(band, self.harmless_gap)
            for name, band in self.counted.items()
        }
        return {n: self.times[at] for n, at in apart.items() if at.any() and n not in self.withheld}


def reliability_index(chance: Array | float) -> Array:
    """β = -Φ⁻¹(P)."""
    return -ndtri(chance)


def stated_index(chance: Band) -> Band:
    """The reliability index with its bounds. No sample shows an infinite one, so that is NaN."""
    indices = reliability_index(np.array([chance.value, chance.high, chance.low]))
    return Band(*np.where(np.isfinite(indices), indices, np.nan))


def assess(
    study: Study, runs: xr.Dataset, surrogate: Surrogate, cover_times: Array | None = None
) -> Answer:
    """Answer the study's `service_life` block from its random runs and its surrogate.

    Comparing covers is the slow part. It is done at every time, or only at `cover_times` and the
    design life.
    """
    question, case, population = study.service_life, study.median_case(), Population.of(study)
    assert question is not None
    confidence, seed = study.analysis.confidence, study.sampling.seed
    target, states = question.target_probability, states_of(study)
    pending = {name: np.isnan(state.days(runs)) for name, state in states.items()}
    withheld = {name: why for name, why in surrogate.withheld_curves.items() if name in states}
    if why := why_fib_does_not_apply(case):
        withheld[FIB] = why

    def predict(inputs: Inputs, at: Array) -> dict[str, Band]:
        days = curves.event_days(surrogate, inputs, seed)
        bands = {name: curves.predicted_band(days[name], at, confidence) for name in days}
        if FIB not in withheld:
            closed_form = ClosedForm(case, inputs).initiation_times()[:, None]
            bands[FIB] = Band(*[curves.predicted_band(closed_form, at, confidence).value] * 3)
        return bands

    times = np.union1d(np.linspace(0, case.duration, _TIMES + 1).round(9), question.design_life)
    cover_times = times if cover_times is None else np.union1d(cover_times, question.design_life)
    times = np.union1d(times, cover_times)
    dense = np.union1d(times, case.duration * _SEARCHED_TIMES)
    ranks = population.ranks(curves.points_for(target), seed)
    inputs, run_inputs = population.inputs(ranks), inputs_of(runs, study.uncertain)
    predicted = predict(inputs, dense)
    counted = curves.counted_probabilities(runs, population, dense, confidence, states)
    # The runs of an alternative that shares its damage have no current, and show only initiation.
    unseen = [name for name in states if name != INITIATION and study.sampling.shares_damage]
    counted |= dict.fromkeys(unseen, Band(*np.outer([1, 0, 1], np.ones(len(dense)))))
    best = {name: found.best for name, found in curves.combined(counted, predicted).items()}
    best |= predicted
    passed = {name: target_passed(dense, band, target) for name, band in best.items()}
    for name, days in passed.items():
        # That no counted run got there does not show that the target holds.
        if name in withheld and np.isinf(days.value) and np.isfinite(days.low):
            passed[name] = replace(days, value=np.nan)
    bounded = [name for name in unseen if name not in predicted]
    for name in bounded:  # Its value would be that of the limit state before it.
        best[name] = replace(best[name], value=np.full(len(dense), np.nan))
        if np.isfinite(passed[name].low):
            passed[name] = replace(passed[name], value=np.nan)

    covers, by_cover = np.empty(0), {}
    if "cover" in inputs:
        designs = CoverDesigns(
            population, ranks[:, list(inputs).index("cover")], run_inputs["cover"]
        )
        covers = designs.nominal_covers(target)
        rows = [predict(inputs | {"cover": designs.as_built(c)}, cover_times) for c in covers]
        by_cover = {name: stacked([row[name] for row in rows]) for name in predicted if rows}

    shown, life = dense.searchsorted(times), int(times.searchsorted(question.design_life))
    at_life = {n: b[:, int(cover_times.searchsorted(times[life]))] for n, b in by_cover.items()}
    staged = {name for (name, _), fit in surrogate.fits.items() if isinstance(fit, StagedOutput)}
    return Answer(
        states=states,
        times=times,
        life=life,
        by_time={n: stated(band[shown], is_counted=n in withheld) for n, band in best.items()},
        counted={name: stated(band[shown], is_counted=True) for name, band in counted.items()},
        target_passed=passed,
        covers=covers,
        cover_times=cover_times,
        by_cover={name: stated(band) for name, band in by_cover.items()},
        least_cover={name: least_cover(covers, band, target) for name, band in at_life.items()},
        reached={name: int((~rows).sum()) for name, rows in pending.items()},
        censored={
            name: int(
                (pending[name] & stopped(runs) & (runs["end_time"].values <= case.duration)).sum()
            )
            for name, state in states.items()
            if state.is_separate
        },
        effective_runs=effective_count(weights_of(runs, population)),
        points=len(ranks),
        q2={name: fit.q2 for (name, _), fit in surrogate.fits.items() if name in states},
        damage_checks={n: c for n, c in surrogate.damage_checks.items() if n in staged & {*states}},
        withheld=withheld,
        harmless_gap=harmless_gap(study),
        imprecise=imprecise(study, {name: best[name][shown[life]] for name in states}, predicted),
        bounded=bounded,
    )


def target_passed(times: Array, band: Band, target: float) -> Band:
    """When a probability first passes the target. Its upper bound does so first."""

    def passing(chances: Array) -> float:
        after = int(np.argmax(chances > target))
        if chances[after] <= target:
            return np.inf
        return _crossing(times, chances, max(after - 1, 0), after, target)

    return Band(passing(band.value), passing(band.high), passing(band.low))


def least_cover(covers: Array, band: Band, target: float) -> Band:
    """The cover from which on the probability stays within the target."""

    def least(chances: Array) -> float:
        failing = np.flatnonzero(chances > target)
        if len(failing) == 0:
            return -np.inf
        if failing[-1] == len(covers) - 1:
            return np.inf
        return _crossing(covers, chances, failing[-1] + 1, failing[-1], target)

    return Band(least(band.value), least(band.low), least(band.high))


def _crossing(axis: Array, chances: Array, within: int, beyond: int, target: float) -> float:
    """Interpolates the reliability index, which is nearly straight, where it is finite."""
    pair = np.array([target, chances[within], chances[beyond]])
    level, *ends = ndtri(pair) if pair.min() > 0 and pair.max() < 1 else pair
    return float(np.interp(level, ends, axis[[within, beyond]]))
