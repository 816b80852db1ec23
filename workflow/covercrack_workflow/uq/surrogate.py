"""A study's one surrogate, and its validation. All its indices, probabilities and bands use it.

An output comes from the stages, which know the physics. Where they predict held-out runs less
well than a plain polynomial chaos does, or do not apply, it comes from that polynomial.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import xarray as xr
from covercrack import Case

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.uq.chaos import fitting
from covercrack_workflow.uq.chaos.basis import Inputs, checked_inputs
from covercrack_workflow.uq.chaos.observations import EXACT, Observations, event_times
from covercrack_workflow.uq.chaos.polynomial import Polynomial
from covercrack_workflow.uq.held_out import DamageCheck, damage_checks, miscalibrated
from covercrack_workflow.uq.limit_states import States
from covercrack_workflow.uq.outcomes import SERIES
from covercrack_workflow.uq.runs import inputs_of, is_targeted
from covercrack_workflow.uq.staged import damage, ingress
from covercrack_workflow.uq.staged.model import (
    ALL_FITS,
    BEST,
    Evidence,
    Fold,
    Forecast,
    StagedModel,
)

Key = tuple[str, float]  # an output, and a time in days

# A polynomial's Q² flatters it, since its form is chosen on the same runs. So it must cut the
# error to this share, and with few runs it is tried only where the stages fail.
_CLEARLY_BETTER = 0.7
_MANY_RUNS, _GOOD_ENOUGH_WITH_MANY = 128, 0.99
_RARE = 0.25  # An event is rare if at most this share of the runs reach it.
_MOST_RUNS_WORTH_TRYING = 4096


@dataclass(frozen=True)
class StagedOutput:
    """One output of the stages, at one time."""

    model: StagedModel
    output: str
    time: float
    ceiling: float
    q2: float  # of the capped output; NaN if all the runs give the same value
    held_out: Array  # each run, predicted by stages that were fitted without it

    @property
    def degree(self) -> int:
        stages = filter(None, (self.model.ingress, self.model.damage))
        return max((int(stage.terms.exponents.sum(axis=1).max()) for stage in stages), default=0)

    def predict(self, inputs: Inputs, *, capped: bool = True) -> Array:
        """The output at `inputs`, which maps each parameter to values in its documented unit.

        With `capped=False`, values above the censoring limit are given, as extrapolations.
        """
        return self._predict(inputs, BEST, capped)[:, 0]

    def predict_replicates(self, inputs: Inputs, *, capped: bool = True) -> Array:
        """The same from each draw of the fit's own error: [point, replicate]."""
        return self._predict(inputs, slice(1, None), capped)

    def _predict(self, inputs: Inputs, fits: slice, capped: bool) -> Array:
        forecast = Forecast(self.model, checked_inputs(self.model.uncertain, inputs), fits)
        values = _from_stages(forecast, (self.output, self.time))
        return np.minimum(values, self.ceiling if capped else math.inf)


Fit = StagedOutput | Polynomial


@dataclass(frozen=True)
class Surrogate:
    """`withheld` says why an output at one time fails its validation, or has no fit.

    `withheld_curves` says the same of a whole curve against time: an event's probability, or a
    series' band. `withheld_stages` says it of each event as the stages alone give it, since an
    update from an inspection cannot use a polynomial in their place.
    """

    stages: StagedModel | None = None
    fits: dict[Key, Fit] = field(default_factory=dict)
    withheld: dict[Key, str] = field(default_factory=dict)
    withheld_curves: dict[str, str] = field(default_factory=dict)
    withheld_stages: dict[str, str] = field(default_factory=dict)
    damage_checks: dict[str, DamageCheck] = field(default_factory=dict)


class Prediction:
    """A surrogate at some points, for which the stages are worked out only once."""

    def __init__(
        self,
        surrogate: Surrogate,
        inputs: Mapping[str, Array],
        fits: slice = ALL_FITS,
        rng: np.random.Generator | None = None,
    ) -> None:
        self._surrogate, self._inputs, self._fits, self._rng = surrogate, inputs, fits, rng

    @cached_property
    def forecast(self) -> Forecast:
        assert self._surrogate.stages is not None
        return Forecast(self._surrogate.stages, self._inputs, self._fits, self._rng)

    def of(self, key: Key, *, capped: bool = True) -> Array:
        """[point, fit]: the best fit, and then its replicates."""
        fit = self._surrogate.fits[key]
        if isinstance(fit, Polynomial):
            coefficients = np.column_stack([fit.coefficients, fit.replicates])[:, self._fits]
            return fit.scale.to_output(fit.terms(self._inputs) @ coefficients, capped)
        return np.minimum(_from_stages(self.forecast, key), fit.ceiling if capped else math.inf)


def fit_surrogate(
    runs: xr.Dataset,
    observed: Mapping[Key, Observations],
    uncertain: Sequence[Marginal],
    case: Case | None,
    states: States,
    min_q2: float,
    seed: int,
) -> Surrogate:
    """Fit and validate every observed output. Without a `case`, only polynomials are fitted."""
    count, inputs = runs.sizes["run"], inputs_of(runs, uncertain)
    evidence = Evidence.of(case, uncertain, runs, states) if case else None
    stages = evidence.fit(np.ones(count, bool), fitting.REPLICATES, seed) if evidence else None
    horizon = max(time for _, time in observed)
    events = {
        (name, horizon): event_times(state.days(runs), horizon, state.censored_at(runs))
        for name, state in states.items()
        if case
    }
    targeted = is_targeted(runs)
    folds = evidence.held_out(fitting.REPLICATES * targeted) if evidence else []
    staged = _staged_outputs(folds, stages, {**events, **observed}) if stages else {}
    shown = evidence and evidence.damage
    surrogate = Surrogate(
        stages, damage_checks=damage_checks(shown, folds, states) if shown else {}
    )
    # A targeted design's runs go on until they show their damage, so each can test a forecast.
    faults = miscalibrated(evidence, folds, runs, states) if evidence and targeted else None
    for key, observations in events.items():
        if key not in staged:
            surrogate.withheld_stages[key[0]] = _too_few(
                observations, damage.LEAST_RUNS, not stages
            )
        elif reason := (
            _check_staged_event(staged[key], observations, min_q2)
            if faults is None
            else faults.get(key[0])
        ):
            surrogate.withheld_stages[key[0]] = reason
    good_enough = max(min_q2, _GOOD_ENOUGH_WITH_MANY * (count >= _MANY_RUNS))
    for key, observations in observed.items():
        best: Fit | None = staged.get(key)
        # A polynomial would have to extrapolate to all the sections that a targeted design skips.
        if observations.varies and not targeted and not (best and best.q2 >= good_enough):
            plain = fitting.fit(uncertain, inputs, observations, seed=seed)
            if plain and (not best or 1 - plain.q2 < _CLEARLY_BETTER * (1 - best.q2)):
                best = plain
        if best and (observations.varies or observations.is_time):
            surrogate.fits[key] = best
        if best is None:
            needed = damage.LEAST_RUNS if stages else fitting.least_exact_runs(len(uncertain))
            surrogate.withheld[key] = _too_few(observations, needed, bool(case and not stages))
        elif not best.q2 >= min_q2:
            surrogate.withheld[key] = _too_poor(best.q2, min_q2, count)
    for output in dict.fromkeys(output for output, _ in observed):
        keys = [key for key in observed if key[0] == output]
        if faults is not None and keys[0] in staged:
            reason = faults.get(output)
        elif output in SERIES:
            reason = _check_band([(observed[key], staged.get(key)) for key in keys], min_q2)
        else:
            reason = _check_probability(surrogate, keys[0], observed[keys[0]], min_q2)
        if reason:
            surrogate.withheld_curves[output] = reason
    return surrogate


def _from_stages(forecast: Forecast, key: Key) -> Array:
    return forecast.series(*key) if key[0] in SERIES else forecast.event(key[0])


def _staged_outputs(
    folds: Sequence[Fold], stages: StagedModel, observed: Mapping[Key, Observations]
) -> dict[Key, StagedOutput]:
    outputs = {}
    for key, observations in observed.items():
        if stages.gives(key[0]):
            held_out = np.empty(len(observations.values))
            for fold in folds:
                predicted = _from_stages(fold.forecast, key)[:, 0]
                held_out[fold.rows] = np.minimum(predicted, observations.ceiling)
            q2 = observations.q2(held_out) if observations.varies else math.nan
            outputs[key] = StagedOutput(stages, *key, observations.ceiling, q2, held_out)
    return outputs


def _check_probability(
    surrogate: Surrogate, key: Key, observed: Observations, min_q2: float
) -> str | None:
    """Why an event's probability is withheld, if it is."""
    fit = surrogate.fits.get(key)
    if isinstance(fit, StagedOutput) and _seldom_misplaced(fit, observed, min_q2):
        return None
    return surrogate.withheld.get(key)


def _check_staged_event(fit: StagedOutput, observed: Observations, min_q2: float) -> str | None:
    if fit.q2 >= min_q2 or _seldom_misplaced(fit, observed, min_q2):
        return None
    return _too_poor(fit.q2, min_q2, len(observed.values))


def _seldom_misplaced(fit: StagedOutput, observed: Observations, min_q2: float) -> bool:
    """Whether an event is validated in spite of its Q².

    Q² says little if few runs reach the event, or if all reach it at once. It is then enough that
    the held-out runs are seldom on the wrong side of it: for a min_q2 of 0.9, in 1 % of all
    runs and times.
    """
    is_rare = (observed.side == EXACT).mean() <= _RARE
    misplaced = np.abs(observed.errors(fit.held_out)).mean() / observed.ceiling
    return bool(is_rare and misplaced <= (1 - min_q2) / 10)


def _check_band(times: list[tuple[Observations, StagedOutput | None]], min_q2: float) -> str | None:
    """Why a series' band is withheld, if it is. Its Q² pools all the analysed times."""
    error = variance = 0.0
    for observed, fit in times:
        if fit is None:
            return "too few runs show how it grows"
        error += float(np.mean(observed.errors(fit.held_out) ** 2))
        variance += float(np.var(observed.capped[observed.known])) if observed.varies else 0.0
    if error <= (1 - min_q2) * variance:
        return None
    q2 = 1 - error / variance if variance else math.nan
    return _too_poor(q2, min_q2, len(times[0][0].values))


def _too_poor(q2: float, min_q2: float, runs: int) -> str:
    if math.isnan(q2):
        return "all the runs give the same value, and the surrogate does not"
    # The unexplained variance falls about in proportion to the number of runs.
    cure = _runs_that_cure(runs, (1 - q2) / (1 - min_q2))
    return f"the surrogate's Q² is {math.floor(1000 * q2) / 1000:.3f}, under {min_q2:g}; {cure}"


def _too_few(observed: Observations, needed: int, lacks_ingress: bool) -> str:
    runs, exact = len(observed.values), int((observed.side == EXACT).sum())
    if lacks_ingress:
        found = f"fewer than {ingress.LEAST_RUNS} of the {runs} runs show chloride at the bar"
        found = found if runs >= ingress.LEAST_RUNS else f"a surrogate needs more than {runs} runs"
        return f"{found.replace(' 1 runs', ' one run')}; {_runs_that_cure(max(runs, 16), 2)}"
    found = f"only {exact}" if exact else "none"
    verb = "reached it" if observed.is_time else "gave a value that is neither zero nor a bound"
    cure = _runs_that_cure(runs, 2 * needed / exact) if exact else "run longer or on thinner covers"
    if observed.is_time and (hidden := int((~observed.known).sum())) > exact:
        cure = f"{hidden} ended too soon to show it"
    return f"{found} of the {runs} runs {verb}, which is too few for a surrogate; {cure}"


def _runs_that_cure(runs: int, factor: float) -> str:
    needed = 2 ** math.ceil(math.log2(runs * max(factor, 2)))
    if needed > _MOST_RUNS_WORTH_TRYING:
        return "more runs are unlikely to cure that"
    return f"about {needed} runs would probably cure that"
