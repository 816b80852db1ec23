"""A surrogate of the times to initiation, to cracking and to the limit width.

Ingress times span many decades, but the fib closed form gets most of that right. So polynomial
chaos is fitted only to what the full model adds: its initiation time over the closed form's, and
the delays from initiation to the later stages. A few dozen runs determine these.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from covercrack_workflow.service_life.stages import INITIATION
from covercrack_workflow.study.distributions import Marginal
from covercrack_workflow.uq import fitting, observations
from covercrack_workflow.uq.surrogate import Surrogate

REPLICATES = 100


@dataclass(frozen=True)
class _Part:
    """A fitted factor or delay. `rows` are the runs that it was fitted to."""

    surrogate: Surrogate | float
    rows: np.ndarray

    def predict(self, inputs: pd.DataFrame) -> np.ndarray:
        """[point, fit]: the fit itself, then its bootstrap replicates."""
        if isinstance(self.surrogate, float):
            return np.full((len(inputs), 1 + REPLICATES), self.surrogate)
        fits = np.column_stack([self.surrogate.coefficients, self.surrogate.replicates])
        return replace(self.surrogate, replicates=fits).predict_replicates(inputs, capped=False)

    def held_out(self, inputs: pd.DataFrame) -> np.ndarray:
        """At each run, from a fit that did not see it."""
        values = self.predict(inputs)[:, 0]
        if not isinstance(self.surrogate, float):
            values[self.rows] = self.surrogate.held_out
        return values


@dataclass(frozen=True)
class EventSurrogate:
    """`q2` is cross-validated, of each time capped at the horizon; `missing` gives reasons."""

    parts: dict[str, _Part]
    q2: dict[str, float]
    missing: dict[str, str]

    def times(self, inputs: pd.DataFrame, closed_form: np.ndarray | None) -> dict[str, np.ndarray]:
        """Days to each fitted stage, as [point, fit]."""
        values = {stage: part.predict(inputs) for stage, part in self.parts.items()}
        return _combine(values, None if closed_form is None else closed_form[:, None])


def fit_event_surrogate(
    uncertain: Sequence[Marginal],
    inputs: pd.DataFrame,
    times: Mapping[str, np.ndarray],
    ended: np.ndarray,
    closed_form: np.ndarray | None,
    seed: int,
) -> EventSurrogate:
    """`times` are NaN where a run `ended` first. `closed_form` is each run's fib estimate."""
    parts, missing = {}, {}
    for stage, reached in times.items():
        if stage != INITIATION:
            observed, rows = _delays(reached - times[INITIATION], ended - times[INITIATION])
        elif closed_form is None:
            observed, rows = observations.event_times(reached, ended), np.arange(len(reached))
        else:
            rows = np.flatnonzero((reached > 0) & (closed_form > 0) & np.isfinite(closed_form))
            observed = _exact(reached[rows] / closed_form[rows])
        try:
            if stage != INITIATION and INITIATION in missing:
                raise fitting.TooFewRuns("it builds on that of initiation, which is missing")
            parts[stage] = _Part(_fit(uncertain, inputs.iloc[rows], observed, seed), rows)
        except fitting.TooFewRuns as error:
            missing[stage] = str(error)

    horizon = ended.max()
    predicted = _combine({stage: p.held_out(inputs) for stage, p in parts.items()}, closed_form)
    q2 = {}
    for stage, ours in predicted.items():
        simulated = np.nan_to_num(times[stage], nan=horizon)
        varies = np.ptp(simulated) > 0
        q2[stage] = fitting.q2(simulated, np.minimum(ours, horizon)) if varies else 1.0
    return EventSurrogate(parts, q2, missing)


def _exact(values: np.ndarray) -> observations.Observations:
    sides = np.full(len(values), observations.EXACT)
    return observations.Observations(values, sides, np.inf, is_time=True)


def _delays(delay: np.ndarray, watched: np.ndarray) -> tuple[observations.Observations, np.ndarray]:
    """A run that ended first bounds its delay, which is news only if the bound is a long one."""
    seen = ~np.isnan(delay)
    rows = np.flatnonzero(seen | (watched > (np.median(delay[seen]) if seen.any() else np.inf)))
    values = np.where(seen, np.maximum(delay, 1e-6), watched)[rows]
    sides = np.where(seen[rows], observations.EXACT, observations.AT_LEAST)
    return observations.Observations(values, sides, np.inf, is_time=True), rows


def _fit(
    uncertain: Sequence[Marginal],
    inputs: pd.DataFrame,
    observed: observations.Observations,
    seed: int,
) -> Surrogate | float:
    # Under an impressed current, every run initiates at zero.
    shown = observed.side != observations.AT_LEAST
    if shown.all() and len(shown) > 2 * len(uncertain) + 8 and not observed.varies:
        return float(observed.values.mean())
    return fitting.fit(uncertain, inputs, observed, seed=seed, replicates=REPLICATES)


def _combine(
    values: Mapping[str, np.ndarray], closed_form: np.ndarray | None
) -> dict[str, np.ndarray]:
    if INITIATION not in values:
        return {}
    start = values[INITIATION]
    if closed_form is not None:
        start = np.maximum(start, 1e-6) * closed_form
    times, latest = {}, start
    for stage, value in values.items():
        # No stage comes before the one that leads to it.
        times[stage] = latest = start if stage == INITIATION else np.maximum(latest, start + value)
    return times
