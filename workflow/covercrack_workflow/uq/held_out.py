"""Whether the stages' forecasts hold the runs that were left out of their fit.

Q² asks how much of the variance a fit explains. Crack patterns scatter for no reason that the
inputs show, and a probability needs only a forecast that is as wide as that scatter.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.special import bdtrc

from covercrack_workflow.arrays import Array
from covercrack_workflow.uq.limit_states import INITIATION, States
from covercrack_workflow.uq.outcomes import SERIES
from covercrack_workflow.uq.staged.damage import DamageEvidence, place_of
from covercrack_workflow.uq.staged.model import Evidence, Fold, Forecast

_DRAWS = 200
_OUTSIDE = 0.05  # the share of the runs that a calibrated forecast leaves outside its interval
_UNLIKELY = 0.01  # More runs outside than happen this often fail the check.
_NO_MISS = 1.02  # A time that is within this factor of the interval moves no probability.


@dataclass(frozen=True)
class DamageCheck:
    """Of the corrosion from initiation to one limit state, in the held-out runs that reached it."""

    runs: int
    error: float  # the root mean square of the errors of its logarithm
    q2: float  # of that logarithm


def damage_checks(
    shown: DamageEvidence, folds: Sequence[Fold], states: States
) -> dict[str, DamageCheck]:
    checks = {}
    for name in states:
        if name != INITIATION and folds[0].model.corrodes and folds[0].model.gives(name):
            curve, level = place_of(name)
            found = shown.log_charges[curve][:, level]
            errors = found.copy()
            for fold in folds:
                errors[fold.rows] -= np.log(fold.forecast.charges_of(curve)[level, :, 0])
            found, errors = found[~np.isnan(found)], errors[~np.isnan(found)]
            misfit, variance = float(np.mean(errors**2)), float(np.var(found))
            q2 = 1 - misfit / variance if variance else math.nan
            checks[name] = DamageCheck(len(found), math.sqrt(misfit), q2)
    return checks


def miscalibrated(
    evidence: Evidence, folds: Sequence[Fold], runs: xr.Dataset, states: States
) -> dict[str, str]:
    """For each limit state and series that fails the check, the reason."""
    model, ends = folds[0].model, runs["end_time"].values
    days = {name: state.days(runs)[:, None] for name, state in states.items()}
    days |= {name: evidence.damage.days[name] for name in SERIES} if evidence.damage else {}
    outside = {name: 0.0 for name in days if model.gives(name)}
    rng = np.random.default_rng(0)
    for fold in folds:
        forecast = _drawn(fold, evidence.inputs, rng)
        for name in outside:
            drawn = forecast.days_to_levels(name) if name in SERIES else forecast.event(name)[None]
            drawn = drawn.reshape(len(drawn), len(fold.rows), _DRAWS)
            found = days[name][fold.rows, : len(drawn)].T
            # A run counts once, as the share of a series' levels at which it is outside.
            outside[name] += _is_outside(found, ends[fold.rows], drawn).mean(axis=0).sum()
    return {
        name: f"{count:.0f} of the {len(ends)} runs lie outside the {100 * (1 - _OUTSIDE):g} % "
        "interval of a forecast that was fitted without them"
        for name, count in outside.items()
        if bdtrc(round(count) - 1, len(ends), _OUTSIDE) < _UNLIKELY
    }


def _drawn(fold: Fold, inputs: Mapping[str, Array], rng: np.random.Generator) -> Forecast:
    """Each held-out run many times, with a draw of the fit and of the scatter about it."""
    repeated = {name: np.repeat(values[fold.rows], _DRAWS) for name, values in inputs.items()}
    fits = np.resize(np.arange(1, fold.model.fits), len(fold.rows) * _DRAWS)
    return Forecast(fold.model, repeated, fits, rng)


def _is_outside(days: Array, ends: Array, drawn: Array) -> NDArray[np.bool_]:
    """A run that ended before the event is outside only if the whole interval was over by then."""
    low, high = np.quantile(drawn, [_OUTSIDE / 2, 1 - _OUTSIDE / 2], axis=-1, method="nearest")
    return (days * _NO_MISS < low) | (np.fmin(days, ends) > high * _NO_MISS)
