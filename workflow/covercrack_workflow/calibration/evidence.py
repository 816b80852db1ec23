"""What each profile says about its diffusivity, as a best value between limits.

A short core that chloride has gone right through cannot tell its diffusivity from its background,
so its own fit is loose and tends to be too low. The cores of one concrete share their background,
however. Such a core is therefore fitted again with the background that suits the whole survey.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from covercrack.materials import MM2_PER_DAY
from scipy.special import erfc
from scipy.stats import chi2

from covercrack_workflow.calibration.fits import FittedValue, ProfileFit

# These are increases of the sum of squares, in units of the variance of one measurement.
_TWO_ERRORS, _THREE_ERRORS = 4.0, 9.0
# No laboratory is more precise than this share of a core's contents.
_LEAST_NOISE = 0.002
# The survey's noise counts for as much as this many slices of the core itself.
_SHARED_SLICES = 4
_LOG_STEP = 0.02


@dataclass(frozen=True)
class DiffusivityLimits:
    """The limits lie two standard errors from the best diffusivity, and are in m²/s.

    A `low` of 0 or an infinite `high` leaves the other limit as a bound. The contents are in the
    profile's unit.
    """

    best: float = math.nan
    low: float = 0.0
    high: float = math.inf
    surface: FittedValue = field(default_factory=FittedValue)
    background: float = math.nan


def limits_of(estimate: FittedValue) -> tuple[float, float]:
    """Return the limits of a fitted value. Its error is symmetric in 1/√D, the profile's slope."""
    relative = estimate.error / estimate.value
    if not 0 <= relative < math.inf:
        return 0.0, math.inf
    high = estimate.value / (1 - relative) ** 2 if relative < 1 else math.inf
    return estimate.value / (1 + relative) ** 2, high


def gather_evidence(
    fits: Sequence[ProfileFit], convection_depth: float = 0.0, background: float | None = None
) -> list[DiffusivityLimits]:
    """Return the evidence of each error-function fit. `background` is that of --background."""
    curves = {
        index: _ErrorFunctions(fit, convection_depth)
        for index, fit in enumerate(fits)
        if len(set(fit.used.depth)) > 1
    }
    if not curves:
        return [DiffusivityLimits()] * len(fits)
    noise = _relative_noise(list(curves.values()), background)
    shared = _shared_background(list(curves.values()), noise) if background is None else background
    found = [
        curves[i].evidence(shared, noise) if i in curves else DiffusivityLimits()
        for i in range(len(fits))
    ]
    # A flat profile that is far lower than the others shows no exposure, not a fast ingress.
    rises = [one.surface.value - shared for one in found if one.high < math.inf and one.low > 0]
    least = shared + 0.2 * np.median(rises or [0])
    return [
        DiffusivityLimits() if e.high == math.inf and e.surface.value < least else e for e in found
    ]


def model_evidence(fits: Sequence[ProfileFit], convection_depth: float) -> list[DiffusivityLimits]:
    """Return the evidence of fits with the model's transport, whose background is the case's.

    Where the model found no best value, the error function gives the limits. They are scaled by
    the usual ratio of the two diffusivities in the other cores.
    """
    backgrounds = [fit.background.value for fit in fits if fit.curve]
    if not backgrounds:
        return [DiffusivityLimits()] * len(fits)
    bare = [ProfileFit(fit.profile, fit.used, "refit") for fit in fits]
    refits = gather_evidence(bare, convection_depth, float(np.median(backgrounds)))
    ratios = [f.apparent_diffusivity.value / e.best for f, e in zip(fits, refits, strict=True)]
    ratio = float(np.median([value for value in ratios if 0 < value < math.inf] or [1]))
    return [
        _own(fit)
        if fit.curve
        else replace(e, best=e.best * ratio, low=e.low * ratio, high=e.high * ratio)
        for fit, e in zip(fits, refits, strict=True)
    ]


def _own(fit: ProfileFit) -> DiffusivityLimits:
    found = fit.apparent_diffusivity
    return DiffusivityLimits(found.value, *limits_of(found), fit.surface, fit.background.value)


class _ErrorFunctions:
    """The error functions of one profile, on a fine grid of the length 2 √(D t)."""

    def __init__(self, fit: ProfileFit, convection_depth: float) -> None:
        self.fit, self.measured = fit, fit.used.chloride
        x = fit.used.depth - convection_depth
        self.log_lengths = np.arange(np.log(x[x > 0].min() / 4), np.log(1000 * x.max()), _LOG_STEP)
        self.shapes = erfc(x / np.exp(self.log_lengths)[:, None])
        self.norms = np.sum(self.shapes**2, axis=1)
        self.size = float(np.sqrt(np.mean(self.measured**2))) or 1.0

    def misfits(self, backgrounds: np.ndarray) -> np.ndarray:
        """Return the least sum of squares for each background (rows) and length (columns)."""
        excess = self.measured - backgrounds[:, None]
        explained = np.maximum(excess @ self.shapes.T, 0) ** 2 / self.norms
        return np.sum(excess**2, axis=1)[:, None] - explained

    def least_misfits(self, backgrounds: np.ndarray) -> np.ndarray:
        return _minima(self.misfits(backgrounds))[1]

    def own_misfit(self, background: float | None = None) -> float:
        """Return the sum of squares with the core's own best background, or with a fixed one."""
        if self.fit.curve is not None:
            return float(np.sum((self.measured - self.fit.curve(self.fit.used.depth)) ** 2))
        tried = np.linspace(0, self.measured.mean(), 50) if background is None else [background]
        return float(self.least_misfits(np.asarray(tried)).min())

    def variance(self, misfit: float, unknowns: int, noise: float) -> float:
        """A few slices say little about their own noise, so the survey's noise counts too."""
        freedom = max(len(self.measured) - unknowns, 0)
        return (misfit + _SHARED_SLICES * (noise * self.size) ** 2) / (freedom + _SHARED_SLICES)

    def evidence(self, background: float, noise: float) -> DiffusivityLimits:
        misfits = self.misfits(np.array([background]))
        (place,), (least,) = _minima(misfits)
        index, own = round(place), self.own_misfit(background)
        reaches_background = self.shapes[index, -1] < 0.02
        rejects_background = least - own > _THREE_ERRORS * self.variance(own, 3, noise)
        if not self.fit.flag and (reaches_background or rejects_background):
            return _own(self.fit)
        variance, excess = self.variance(least, 2, noise), self.measured - background
        if excess @ excess - least < _THREE_ERRORS * variance:
            return DiffusivityLimits()  # No ingress stands out from the noise.
        worse = (misfits[0] - least) / variance
        low, high = (self._limit(worse, place, _TWO_ERRORS, step) for step in (-1, 1))
        best = self._diffusivity(place) if index < len(worse) - 1 else math.inf
        if low == 0:  # Every small value fits, so the edge of that plateau is what counts.
            return DiffusivityLimits(
                self._limit(worse, place, 0.25, 1), low, high, background=background
            )
        rises = self.shapes @ excess / self.norms
        rise = float(np.interp(place, np.arange(len(rises)), rises))
        spread = np.ptp(np.append(rises[worse < 1], rise)) / 2
        error = math.sqrt(variance / self.norms[index] + spread**2)
        return DiffusivityLimits(best, low, high, FittedValue(background + rise, error), background)

    def _limit(self, worse: np.ndarray, place: float, level: float, step: int) -> float:
        """Walk from the best length until the fit is worse by `level`."""
        offsets = step * (np.arange(len(worse)) - place)
        order = np.flatnonzero(offsets > 0)[::step]
        roots = np.sqrt(np.maximum.accumulate(np.append(0, worse[order])))
        if roots[-1] ** 2 < level:
            return 0.0 if step < 0 else math.inf
        return self._diffusivity(np.interp(math.sqrt(level), roots, np.append(place, order)))

    def _diffusivity(self, place: float) -> float:
        length = math.exp(self.log_lengths[0] + place * _LOG_STEP)
        return length**2 / (4 * self.fit.profile.age * MM2_PER_DAY)


def _minima(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the place and the value of each row's minimum, refined by a parabola."""
    rows, best = np.arange(len(values)), values.argmin(axis=1)
    inner = np.clip(best, 1, values.shape[1] - 2)
    left, middle, right = (values[rows, inner + step] for step in (-1, 0, 1))
    bend = left - 2 * middle + right
    shift = np.divide(
        left - right, 2 * bend, np.zeros_like(bend), where=(bend > 0) & (best == inner)
    )
    return best + shift, np.maximum(values[rows, best] - bend * shift**2 / 2, 0)


def _relative_noise(curves: list[_ErrorFunctions], background: float | None) -> float:
    """Return the survey's usual scatter about a fit, as a share of a core's contents."""
    unknowns = 3 if background is None else 2
    variances = [
        one.own_misfit(background) / one.size**2 / chi2.median(len(one.measured) - unknowns)
        for one in curves
        if len(one.measured) > unknowns
    ]
    # Without any spare slice, the noise is assumed to be a tenth.
    return max(math.sqrt(np.median(variances or [0.01])), _LEAST_NOISE)


def _shared_background(curves: list[_ErrorFunctions], noise: float) -> float:
    """Return the lowest background that suits the cores. One odd core cannot pull it far."""
    highest = 1.5 * np.median([one.measured.min() for one in curves])
    tried = highest * np.linspace(0, 1, 200) ** 2
    total = np.zeros_like(tried)
    for one in curves:
        misfits, own = one.least_misfits(tried), one.own_misfit()
        total += np.minimum((misfits - own) / one.variance(own, 3, noise), _THREE_ERRORS)
    # Short cores allow a wide range. Its lower limit gives the higher diffusivity, which is safe.
    return float(tried[np.argmax(total <= total.min() + _TWO_ERRORS)])
