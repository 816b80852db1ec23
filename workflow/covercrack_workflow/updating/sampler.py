"""Adaptive importance sampling, for variables whose prior is standard normal.

Each batch of points is drawn from a normal distribution that is fitted to the best points so far.
All batches are kept and weighted against the mixture of their distributions (Cornuet et al. 2012),
so one pool serves any set of the observations. The prior is in the mixture, which bounds a weight.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, softmax
from scipy.stats import qmc

from covercrack_workflow.arrays import Array
from covercrack_workflow.uq.counting import effective_count

Outcomes = dict[str, Array]  # each has one row for each point
LogLikelihood = Callable[[], Array]  # of each point that the pool has at the time

MOST_BATCHES = 24  # in one pool
_WIDENING = 1.3  # A proposal needs wider tails than the posterior.
_NEGLIGIBLE_LOG = 8.0  # Points this far below the best do not shape a proposal.
_TAIL = 1e-12


@dataclass(frozen=True)
class Budget:
    first: int  # points from the prior
    batch: int
    fitted: int  # A proposal is fitted to at least this many points.


@dataclass(frozen=True)
class _Proposal:
    centre: Array
    root: Array  # times its transpose, the covariance
    count: int

    def density(self, points: Array) -> Array:
        """Times `count`, and without the constant that every normal density has."""
        inverse = np.linalg.inv(self.root).T
        scores = points @ inverse
        scores -= self.centre @ inverse
        return self.count / np.diag(self.root).prod() * np.exp(-_squares(scores) / 2)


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
        self._simulate, self._dimension, self._budget, self._rng = simulate, dimension, budget, rng
        self._proposals: list[_Proposal] = []
        self._batches: list[Array] = []
        self._mixture, self._log_prior_weight = np.empty(0), np.empty(0)
        self.steered = np.empty((0, steered))  # [point, variable]
        self.outcomes: Outcomes = {}
        self._draw(_Proposal(np.zeros(steered), np.eye(steered), budget.first))

    def __len__(self) -> int:
        return len(self.steered)

    def points(self, rows: NDArray[np.int_]) -> Array:
        """All the variables of these rows."""
        points, start = np.empty((len(rows), self._dimension)), 0
        for batch in self._batches:
            inside = (start <= rows) & (rows < start + len(batch))
            points[inside], start = batch[rows[inside] - start], start + len(batch)
        return points

    def weights(self, log_likelihood: LogLikelihood) -> Array:
        """They add up to one, and are all zero if no point is possible."""
        logs = self._log_prior_weight + log_likelihood()
        return softmax(logs) if np.isfinite(logs).any() else np.zeros(len(logs))

    def refine(self, log_likelihood: LogLikelihood, goal: float, most_batches: int) -> None:
        """Draw until the effective sample size reaches `goal`, or the pool is full."""
        for _ in range(min(most_batches, MOST_BATCHES - len(self._batches))):
            weights = self.weights(log_likelihood)
            if not weights.any() or effective_count(weights) >= goal:
                return
            centre, covariance = self._moments(self._log_prior_weight + log_likelihood())
            root, half = np.linalg.cholesky(_WIDENING * covariance), self._budget.batch // 2
            # The second half reaches the far side of a yes or no, where the prior's tail goes on.
            wide = np.linalg.cholesky((covariance + np.eye(len(centre))) / 2)
            self._draw(_Proposal(centre, root, half), _Proposal(centre, wide, half))

    def _moments(self, logs: Array) -> tuple[Array, Array]:
        """Of the best points. The largest weights are cut to one level, so that none rules."""
        level = np.sort(logs[np.isfinite(logs)])[-self._budget.fitted :][0]
        rows = np.flatnonzero(logs > level - _NEGLIGIBLE_LOG)
        points, weights = self.steered[rows], softmax(np.minimum(logs[rows], level))
        centre, count = weights @ points, effective_count(weights)
        covariance = (points - centre).T * weights @ (points - centre)
        return centre, (count * covariance + np.eye(len(centre))) / (count + 1)

    def _draw(self, *proposals: _Proposal) -> None:
        batches, steered = [], self.steered.shape[1]
        for proposal in proposals:
            batch = normal_points(proposal.count, self._dimension, self._rng)
            batch[:, :steered] = proposal.centre + batch[:, :steered] @ proposal.root.T
            batches.append(batch)
        self._batches.append(new := np.vstack(batches))
        self.outcomes = {
            name: np.concatenate([self.outcomes.get(name, part[:0]), part])
            for name, part in self._simulate(new).items()
        }
        self.steered = np.vstack([self.steered, new[:, :steered]])
        earlier = _density(self._proposals, self.steered[-len(new) :])
        self._mixture = np.append(self._mixture, earlier) + _density(proposals, self.steered)
        self._proposals += proposals
        self._log_prior_weight = -_squares(self.steered) / 2 - np.log(self._mixture)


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


def _density(proposals: Sequence[_Proposal], points: Array) -> Array:
    return sum((proposal.density(points) for proposal in proposals), np.zeros(len(points)))


def _squares(points: Array) -> Array:
    return np.einsum("ij,ij->i", points, points)
