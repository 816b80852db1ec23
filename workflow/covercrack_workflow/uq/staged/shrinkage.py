"""Bayesian regression for a few dozen runs, some of which give only a lower bound.

Each coefficient has a normal prior. Its variance starts from what the physics suggests and is
learnt from the runs (MacKay's relevance determination), so terms that the runs do not need shrink
towards zero. A lower bound enters by Laplace's approximation of its likelihood.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from scipy.special import log_ndtr

from covercrack_workflow.arrays import Array

_ITERATIONS = 10
_CONSTANT_VARIANCE = 100.0  # The targets are logarithms, so this leaves the constant free.
# How many observations each prior guess is worth.
_TERM_STRENGTH, _SCALE_STRENGTH, _NOISE_STRENGTH = 3.0, 1.0, 1.0
_NOISE_SHARE = 0.3  # The guess of the noise, as a share of the guess of a main effect.


@dataclass(frozen=True)
class Posterior:
    mean: Array
    root: Array  # times its transpose, the covariance
    scatter: float  # the standard deviation that the terms leave unexplained
    freedom: float  # the degrees of freedom of that estimate

    def fits(self, replicates: int, rng: np.random.Generator) -> Array:
        """[term, fit]: the mean, and then draws. They have Student's tails, as few runs need."""
        normal = rng.normal(size=(len(self.mean), replicates))
        widening = np.sqrt(self.freedom / rng.chisquare(self.freedom, replicates))
        return self.mean[:, None] + np.pad(self.root @ normal * widening, ((0, 0), (1, 0)))


def regress(
    terms: Array,
    relevance: Array,
    target: Array,
    is_bound: NDArray[np.bool_],
    weight: Array,
    effect: float,
    least_scatter: float = 0.0,
) -> Posterior:
    """Fit `terms` [row, term], of which the first is the constant.

    `effect` is a guess of the size of a main coefficient, and `relevance` of each term's variance
    against that one's. `weight` is each row's precision against a typical row's.
    """
    exact = ~is_bound
    scale, noise_guess = effect**2, (_NOISE_SHARE * effect) ** 2
    variance, noise = scale * relevance, noise_guess
    fitted = np.where(exact, target, np.maximum(target, target[exact].mean() if exact.any() else 0))
    for _ in range(_ITERATIONS):
        variance[0] = _CONSTANT_VARIANCE
        working, information = _linearised(target, fitted, is_bound, np.sqrt(noise / weight))
        weighted = terms.T * (information * weight / noise)
        factor, _ = lapack.dpotrf(weighted @ terms + np.diag(1 / variance), clean=True)
        root, _ = lapack.dtrtri(factor)
        mean = root @ (root.T @ (weighted @ working))
        fitted = terms @ mean
        # How far the runs determine each coefficient, from 0 to 1.
        determined = 1 - (root**2).sum(axis=1) / variance
        freedom = max(information.sum() - determined.sum(), 0) + _NOISE_STRENGTH
        misfit = np.where(exact, target - fitted, np.maximum(target - fitted, 0))
        noise = (weight @ misfit**2 + _NOISE_STRENGTH * min(noise_guess, 4 * noise)) / freedom
        noise = max(noise, least_scatter**2, 1e-8)
        squares, counts = mean[1:] ** 2, determined[1:]
        shares = np.minimum(squares / relevance[1:], 4 * scale)
        scale = (shares.sum() + _SCALE_STRENGTH * effect**2) / (counts.sum() + _SCALE_STRENGTH)
        variance[1:] = (squares + _TERM_STRENGTH * scale * relevance[1:]) / (
            counts + _TERM_STRENGTH
        )
    return Posterior(mean, root, float(np.sqrt(noise)), freedom + 2)


def _linearised(
    target: Array, fitted: Array, is_bound: NDArray[np.bool_], sd: Array
) -> tuple[Array, Array]:
    """Each row as an exact observation, and what it is worth from 0 to 1: one Newton step."""
    if not is_bound.any():
        return target, np.ones(len(target))
    gap = np.clip((target - fitted) / sd, -6, 30)
    hazard = np.exp(-(gap**2) / 2 - log_ndtr(-gap)) / np.sqrt(2 * np.pi)
    working = np.maximum(fitted + sd / (hazard - gap), target)
    return np.where(is_bound, working, target), np.where(is_bound, hazard * (hazard - gap), 1.0)
