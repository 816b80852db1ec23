"""The lognormal population behind uncertain and bounded measurements of a positive quantity.

This is a random-effects model. Each core has a true value from the population, and its
measurement has the likelihood that its limits describe. The likelihood of the population is
multiplied by its sd, after Chung, Rabe-Hesketh and Choi (2013), Statistics in Medicine 32. That
keeps the sd from collapsing to zero, and exact measurements then give their usual sample sd.

A few cores leave the population's mean and sd unsure, so a further core scatters more than that.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import ndtr, ndtri

_CELLS = 800
# A lognormal distribution has lighter tails than a prediction. They agree at this probability,
# which is the usual target of a design.
_TAIL = 0.1


@dataclass(frozen=True)
class Prediction:
    """The lognormal distribution of a further core, by the mean and the sd of its logarithm."""

    log_mean: float
    log_sd: float
    shared_log_sd: float  # the part of `log_sd` that is the doubt about the population's mean

    @property
    def mean(self) -> float:
        return float(np.exp(self.log_mean + self.log_sd**2 / 2))

    @property
    def sd(self) -> float:
        return float(self.mean * np.sqrt(np.expm1(self.log_sd**2)))

    @property
    def mean_sd(self) -> float:
        return float(self.mean * np.sqrt(np.expm1(self.shared_log_sd**2)))


@dataclass(frozen=True)
class LognormalPopulation:
    """The mean and the sd of the natural logarithm, each with its 95 % interval."""

    log_mean: float
    log_sd: float
    log_mean_interval: tuple[float, float]
    log_sd_interval: tuple[float, float]
    further_core: Prediction


def fit_population(best: np.ndarray, low: np.ndarray, high: np.ndarray) -> LognormalPopulation:
    """Fit values whose limits lie two standard errors away. A limit may be 0 or infinite."""
    closed = (low > 0) & np.isfinite(high)
    logs = np.log(best[closed])
    if closed.all() and np.ptp(logs) < 1e-4:
        fixed = Prediction(logs.mean(), 0.0, 0.0)
        return LognormalPopulation(logs.mean(), 0.0, (logs.min(), logs.max()), (0.0, 0.0), fixed)
    error = float(np.median(np.log(high[closed] / low[closed]))) / 4
    known = np.log(np.where(closed, best, np.where(low > 0, low, high)))
    margin = max(np.ptp(known), 6 * error)
    grid, step = np.linspace(known.min() - margin, known.max() + margin, _CELLS, retstep=True)
    likelihoods = _likelihoods(grid, step, best, low, high)
    edges = np.concatenate([[-np.inf], grid[:-1] + step / 2, [np.inf]])

    def log_likelihood(means: np.ndarray, sd: float) -> np.ndarray:
        z = (edges[:, None] - means) / sd
        # The upper tail is mirrored, or its small probabilities would be lost to rounding.
        shares = np.diff(np.where(z > 0, -1, 1) * ndtr(-np.abs(z)), axis=0) + np.diff(z > 0, axis=0)
        return np.log(np.maximum(likelihoods @ shares, 1e-300)).sum(axis=0)

    start = np.array([known.mean(), np.log(np.hypot(known.std(), error))])
    mean, log_sd = minimize(
        lambda p: -log_likelihood(p[:1], np.exp(p[1]))[0] - p[1],
        start,
        method="Nelder-Mead",
        options={"xatol": 1e-5, "fatol": 1e-7, "initial_simplex": start + 0.2 * np.eye(3, 2)},
    ).x
    sd = float(np.exp(log_sd))

    # These are intervals of the posterior. With this prior on the sd, exact measurements get the
    # usual intervals from the t and chi-squared distributions.
    spread = np.hypot(sd, error) / np.sqrt(closed.sum())
    means = mean + spread * np.sinh(np.linspace(-3.5, 3.5, 51))
    sds = sd * np.exp(np.sinh(np.linspace(-3.5, 3, 51)) * min(spread / sd, 1) / 2)
    logs = np.array([log_likelihood(means, value) for value in sds])
    mass = np.exp(logs - logs.max()) * np.outer(
        np.gradient(sds) / np.hypot(sds, error), np.gradient(means)
    )
    intervals = _interval(means, mass.sum(axis=0)), _interval(sds, mass.sum(axis=1))
    return LognormalPopulation(mean, sd, *intervals, _prediction(means, sds, mass / mass.sum()))


def _prediction(means: np.ndarray, sds: np.ndarray, mass: np.ndarray) -> Prediction:
    """Average the populations by their posterior `mass`, which has a row for each sd."""

    def quantile(share: float) -> float:
        return brentq(
            lambda x: np.sum(mass * ndtr((x - means) / sds[:, None])) - share,
            means[0] - 2 * sds[-1],
            means[-1] + 2 * sds[-1],
        )

    low, high, width = quantile(_TAIL), quantile(1 - _TAIL), -2 * ndtri(_TAIL)
    least, most = _interval(means, mass.sum(axis=0), _TAIL)
    return Prediction((low + high) / 2, (high - low) / width, min(most - least, high - low) / width)


def _likelihoods(
    grid: np.ndarray, step: float, best: np.ndarray, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    """Return each measurement's likelihood on a grid of logarithms.

    It is two halves of a normal curve in 1/√value. For a diffusivity, that is the slope of the
    profile, so a flat profile rules out small values and allows all large ones.
    """
    with np.errstate(divide="ignore"):
        centre, steep, flat = (values[:, None] ** -0.5 for values in (best, low, high))
    to_steep = (steep - centre) / 2
    to_flat = np.where(flat > 0, (centre - flat) / 2, np.maximum(to_steep, centre / 2))
    slopes = np.exp(-grid / 2)
    # A peak that is narrower than the grid is widened, so that it cannot fall between two points.
    errors = np.maximum(np.where(slopes > centre, to_steep, to_flat), 0.35 * step * centre)
    return np.exp(-0.5 * ((slopes - centre) / errors) ** 2)


def _interval(values: np.ndarray, mass: np.ndarray, tail: float = 0.025) -> tuple[float, float]:
    low, high = np.interp([tail, 1 - tail], (np.cumsum(mass) - mass / 2) / mass.sum(), values)
    return float(low), float(high)
