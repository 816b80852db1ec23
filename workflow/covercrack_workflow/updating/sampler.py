"""Adaptive importance sampling, for variables whose prior is standard normal.

Each batch of points is drawn from a normal distribution that is fitted to the best points so far.
All batches are kept and weighted against the mixture of their distributions (Cornuet et al. 2012),
so one pool serves any set of the observations. The prior is in the mixture, which bounds a weight.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, softmax
from scipy.stats import qmc

from covercrack_workflow.uq.counting import effective_count

Array = NDArray[np.float64]
Outcomes = dict[str, Array]  # each has one row for each point
LogLikelihood = Callable[[Outcomes], Array]

_WIDENING = 1.3  # A proposal needs wider tails than the posterior.
_TAIL = 1e-12


@dataclass(frozen=True)
class Budget:
    first: int  # points from the prior
    batch: int
    most: int
    fitted: int  # A proposal is fitted to at least this many points.


@dataclass(frozen=True)
class _Proposal:
    centre: Array
    root: Array  # times its transpose, the covariance
    count: int

    def log_density(self, points: Array) -> Array:
        """Times `count`, and without the constant that every normal density has."""
        scores = (points - self.centre) @ np.linalg.inv(self.root).T
        scale = np.log(self.count) - np.log(np.diag(self.root)).sum()
        return scale - np.einsum("ij,ij->i", scores, scores) / 2


class Pool:
    """Points, with the outcomes that `simulate` gives them.

    Of its `dimension` variables, only the first `steered` ones leave their prior.
    """

    def __init__(
        self,
        simulate: Callable[[Array], Outcomes],
        dimension: int,
        steered: int,
        budget: Budget,
        rng: np.random.Generator,
    ) -> None:
        self._simulate, self._steered, self._budget, self._rng = simulate, steered, budget, rng
        self._proposals: list[_Proposal] = []
        self._log_mixture, self._log_prior_weight = np.empty(0), np.empty(0)
        self.points = np.empty((0, dimension))
        self.outcomes: Outcomes = {}
        self._draw(_Proposal(np.zeros(steered), np.eye(steered), budget.first))

    def weights(self, log_likelihood: LogLikelihood) -> Array:
        """They add up to one, and are all zero if no point is possible."""
        logs = self._log_weights(log_likelihood)
        return softmax(logs) if np.isfinite(logs).any() else np.zeros(len(logs))

    def refine(self, log_likelihood: LogLikelihood, goal: float, most_batches: int) -> None:
        """Draw until the effective sample size reaches `goal`, or the budget is spent."""
        for _ in range(most_batches):
            weights = self.weights(log_likelihood)
            is_spent = len(weights) >= self._budget.most
            if is_spent or not weights.any() or effective_count(weights) >= goal:
                return
            centre, covariance = self._moments(self._log_weights(log_likelihood))
            root, half = np.linalg.cholesky(_WIDENING * covariance), self._budget.batch // 2
            # The second half reaches the far side of a yes or no, where the prior's tail goes on.
            wide = np.linalg.cholesky((covariance + np.eye(self._steered)) / 2)
            self._draw(_Proposal(centre, root, half), _Proposal(centre, wide, half))

    def _log_weights(self, log_likelihood: LogLikelihood) -> Array:
        return self._log_prior_weight + log_likelihood(self.outcomes)

    def _moments(self, logs: Array) -> tuple[Array, Array]:
        """Of the best points. The largest weights are cut to one level, so that none rules."""
        possible = np.sort(logs[np.isfinite(logs)])
        weights = softmax(np.minimum(logs, possible[-self._budget.fitted :][0]))
        points, count = self.points[:, : self._steered], effective_count(weights)
        centre = weights @ points
        covariance = (points - centre).T * weights @ (points - centre)
        return centre, (count * covariance + np.eye(self._steered)) / (count + 1)

    def _draw(self, *proposals: _Proposal) -> None:
        batches = []
        for proposal in proposals:
            batch = normal_points(proposal.count, self.points.shape[1], self._rng)
            batch[:, : self._steered] = (
                proposal.centre + batch[:, : self._steered] @ proposal.root.T
            )
            batches.append(batch)
        new = np.vstack(batches)
        found = self._simulate(new)
        self.outcomes = {
            name: np.concatenate([self.outcomes.get(name, part[:0]), part])
            for name, part in found.items()
        }
        self.points = np.vstack([self.points, new])
        steered = self.points[:, : self._steered]
        earlier = _log_sum(self._proposals, new[:, : self._steered])
        self._log_mixture = np.logaddexp(
            np.append(self._log_mixture, earlier), _log_sum(list(proposals), steered)
        )
        self._proposals += proposals
        self._log_prior_weight = -np.einsum("ij,ij->i", steered, steered) / 2 - self._log_mixture


def normal_points(count: int, dimension: int, rng: np.random.Generator) -> Array:
    return scores_of(qmc.Sobol(dimension, seed=rng).random(count))


def scores_of(ranks: Array) -> Array:
    return ndtri(np.clip(ranks, _TAIL, 1 - _TAIL))


def resampled(weights: Array, count: int, rng: np.random.Generator) -> NDArray[np.int_]:
    """Rows that stand for the weighted ones with equal weights. A row may be there many times."""
    order = rng.permutation(len(weights))  # Every eighth Sobol point lies in one slice of the cube.
    return order[picked(weights[order], (np.arange(count) + 0.5) / count)]


def picked(weights: Array, ranks: Array) -> NDArray[np.int_]:
    """The row at each rank, if every row takes up its weight of the unit interval."""
    total = np.cumsum(weights)
    return np.searchsorted(total, np.clip(ranks, _TAIL, 1 - _TAIL) * total[-1])


def _log_sum(proposals: list[_Proposal], points: Array) -> Array:
    total = np.full(len(points), -np.inf)
    for proposal in proposals:
        total = np.logaddexp(total, proposal.log_density(points))
    return total
