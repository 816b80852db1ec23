"""From observations to weighted structures and sections, or to the conflict that prevents it.

Counts weight whole structures. A section is then drawn from those structures, and weighted by its
own readings. Its readings never move the structure, since an inspector seldom picks it at random.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr
from scipy.stats import qmc

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.observations import Observation
from covercrack_workflow.study.shared_means import Sharing
from covercrack_workflow.updating.likelihood import likelihood_of
from covercrack_workflow.updating.sampler import (
    MOST_BATCHES,
    Budget,
    Outcomes,
    Pool,
    picked,
    scores_of,
)
from covercrack_workflow.updating.sections import Sections, ValidatedStages
from covercrack_workflow.uq.counting import effective_count

CONFLICT = 0.001  # An observation conflicts if its chance is below this.
_STRUCTURES = Budget(first=512, batch=256, fitted=48)
_SECTIONS = Budget(first=2**14, batch=2**14, fitted=256)
# The effective sample sizes to aim for: one that is ample, and one that is worth a longer wait.
STRUCTURE_GOALS, SECTION_GOALS = (400, 100), (3000, 400)
_BATCHES_FOR_ONE, _BATCHES_AT_THE_END = 3, 4
_LEAST_TO_JUDGE = 10  # With fewer effective points, a small chance may be the sampler's fault.
_SECTIONS_OF_A_STRUCTURE, _SECTIONS_FOR_A_LARGE_COUNT = 256, 1024
_CHUNK = 2**14  # sections at once


@dataclass(frozen=True)
class Conflict:
    """`against` are the observations that rule it out. With none, the model alone does."""

    seen: Observation
    against: list[Observation]
    expected: tuple[float, float]  # the range that holds all but CONFLICT of the predictions


class Weighing:
    """A pool and its observations. Its outcome `shown` predicts them, as [point, observation]."""

    def __init__(self, pool: Pool, observations: Sequence[Observation]) -> None:
        self.pool, self.observations = pool, list(observations)
        self._likelihoods = [likelihood_of(seen, observations) for seen in observations]
        self._log_densities = np.empty((2, len(observations), 0))

    def weights(self, used: Sequence[int] | None = None) -> Array:
        """From all the observations, or from those `used`, each taken at its word."""
        return self.pool.weights(partial(self._log_likelihood, used))

    def shown(self, index: int) -> Array:
        return self.pool.outcomes["shown"][:, index]

    def conflict(self, index: int, given: Sequence[int]) -> Conflict | None:
        weights = self.weights(given)
        if not weights.any() or effective_count(weights) < _LEAST_TO_JUDGE:
            return None
        if self._likelihoods[index].chance(self.shown(index), weights) >= CONFLICT:
            return None
        tails = [CONFLICT / 2, 1 - CONFLICT / 2]
        low, high = np.quantile(self.shown(index), tails, weights=weights, method="inverted_cdf")
        against = [self.observations[other] for other in given]
        return Conflict(self.observations[index], against, (low, high))

    def conflict_with_the_prior(self) -> Conflict | None:
        found = (self.conflict(index, []) for index in range(len(self.observations)))
        return next(filter(None, found), None)

    def weigh(self, goals: tuple[int, int]) -> Conflict | None:
        """Take the observations in turn, and stop at the first that those before it rule out."""
        ample, needed = goals
        for index in range(len(self.observations)):
            so_far = partial(self._log_likelihood, range(index + 1))
            self.pool.refine(so_far, needed / 2, _BATCHES_FOR_ONE)
            if conflict := self.conflict(index, range(index)):
                fewer = (self.conflict(index, given) for given in ([], *zip(range(index))))
                return next(filter(None, fewer), conflict)
        for goal, batches in ((ample, _BATCHES_AT_THE_END), (needed, MOST_BATCHES)):
            self.pool.refine(partial(self._log_likelihood, None), goal, batches)
        return None

    def _log_likelihood(self, used: Sequence[int] | None) -> Array:
        new = self.pool.outcomes["shown"][self._log_densities.shape[-1] :]
        if len(new):
            found = np.empty((2, *new.T.shape))
            for index, each in enumerate(self._likelihoods):
                found[:, index] = [each.log_density(new[:, index], word) for word in (False, True)]
            self._log_densities = np.concatenate([self._log_densities, found], axis=-1)
        in_doubt, at_their_word = self._log_densities
        return (in_doubt if used is None else at_their_word[list(used)]).sum(axis=0)


@dataclass(frozen=True)
class Structures:
    """What the sections of each structure share. `own` is as in Sharing."""

    shared: Array  # [structure, input]: the shared part of the scores
    fits: NDArray[np.int_]
    weights: Array
    own: Array

    @classmethod
    def unseen(cls, model: ValidatedStages, sharing: Sharing) -> Self:
        """With no count, all of an input's score can be drawn with the section."""
        fits, whole = model.draws, np.hstack([sharing.own, sharing.shared])
        return cls(np.zeros((len(fits), len(whole))), fits, np.ones(len(fits)), whole)

    @classmethod
    def counted(cls, weighing: Weighing, sharing: Sharing) -> Self:
        # In the order of their damage, so that a section's readings can steer the choice of one.
        order, found = np.argsort(weighing.shown(-1), kind="stable"), weighing.pool.outcomes
        fits = found["fit"][order].astype(int)
        return cls(found["shared"][order], fits, weighing.weights()[order], sharing.own)

    def chosen(self, points: Array) -> NDArray[np.int_]:
        return picked(self.weights, ndtr(points[:, 0]))

    def sections(self, model: ValidatedStages, points: Array) -> Sections:
        """A point holds the choice of a structure, the section's own variables and its scatter."""
        chosen, end = self.chosen(points), 1 + self.own.shape[1]
        scores = self.shared[chosen] + points[:, 1:end] @ self.own.T
        return Sections(model, scores, self.fits[chosen], points[:, end:])


def draw_sections(
    model: ValidatedStages,
    structures: Structures,
    singles: Sequence[Observation],
    rng: np.random.Generator,
) -> Weighing:
    def simulate(points: Array) -> Outcomes:
        sections, shown = structures.sections(model, points), np.empty((len(points), len(singles)))
        for column, seen in enumerate(singles):
            shown[:, column] = sections.shows(seen)
        return {"shown": shown}

    steered = 1 + structures.own.shape[1]
    pool = Pool(simulate, steered + model.stages.links, steered, _SECTIONS, rng)
    return Weighing(pool, singles)


def draw_structures(
    model: ValidatedStages,
    sharing: Sharing,
    counts: Sequence[Observation],
    times: Array,
    rng: np.random.Generator,
) -> Weighing:
    """Each structure's shares are counted on sections of its own.

    Its outcomes are `shared`, `fit`, `shown`, `beyond` [structure, input], and for each event the
    share of its sections that have it by each of the `times`.
    """
    is_large = max(seen.of or 0 for seen in counts) > _SECTIONS_OF_A_STRUCTURE
    size = _SECTIONS_FOR_A_LARGE_COUNT if is_large else _SECTIONS_OF_A_STRUCTURE
    variables = sharing.own.shape[1]
    ranks = qmc.Sobol(variables + 1, seed=rng).random(size)[:, :variables]
    scatter = rng.normal(size=(4 * _CHUNK, model.stages.links))

    def simulate_some(points: Array) -> Outcomes:
        count, shared = len(points), points[:, :-1] @ sharing.shared.T
        fits = model.draws[picked(np.ones(len(model.draws)), ndtr(points[:, -1]))]
        # Each structure shifts the Sobol points its own way, so their error is not a common one.
        own = scores_of((ranks + rng.random((count, 1, variables))) % 1) @ sharing.own.T
        scores = (shared[:, None] + own).reshape(count * size, -1)
        start = rng.integers(len(scatter) - len(scores))
        sections = Sections(model, scores, fits.repeat(size), scatter[start:][: len(scores)])
        shown = np.column_stack([sections.shows(seen) for seen in counts])
        found = {"shown": shown, "beyond": sections.beyond_the_runs()}
        found = {name: part.reshape(count, size, -1).mean(axis=1) for name, part in found.items()}
        for name, days in sections.days.items():
            ordered = np.sort(days.reshape(count, size), axis=1)
            found[name] = (
                np.array([row.searchsorted(times, side="right") for row in ordered]) / size
            )
        return found | {"shared": shared, "fit": fits.astype(float)}

    def simulate(points: Array) -> Outcomes:
        parts = [simulate_some(some) for some in np.split(points, len(points) * size // _CHUNK)]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    steered = sharing.shared.shape[1]
    return Weighing(Pool(simulate, steered + 1, steered, _STRUCTURES, rng), counts)
