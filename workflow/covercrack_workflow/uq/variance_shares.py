"""Designs on which a surrogate's variance is shared out between its inputs, with their estimators.

A design is made of one or more independent scrambles of blocks of rows. `shares` takes outputs as
[point, fit], and gives its estimates with (scramble, fit) flattened into their last axis.
"""

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

from covercrack_workflow.arrays import Array
from covercrack_workflow.study.correlations import copula_matrix
from covercrack_workflow.study.population import Inputs, Population

Streams = list[np.random.Generator]  # one for each scramble


class SaltelliDesign:
    """For Sobol indices of independent inputs. First-order and total ones are SALib's.

    SALib's second-order index subtracts first-order ones from other rows, which leaves their noise
    in every pair. Here it is the mean of (f(AB_j) - f(A)) (f(BA_k) - f(B)). That has the same
    expectation, and is exactly zero if either input has no effect.
    """

    def __init__(self, population: Population, blocks: int, streams: Streams) -> None:
        self._count, self._blocks = (count := len(population.names)), blocks
        # SALib's sampler gives the same rows, but in a Python loop that takes over a second.
        first, second = map(
            population.inputs, np.hsplit(_sobol_points(2 * count, blocks, streams), 2)
        )
        swaps = np.vstack([np.zeros(count), np.eye(count), 1 - np.eye(count), np.ones(count)])
        self.inputs: Inputs = {
            name: np.where(swap[:, None], second[name], first[name]).ravel()
            for name, swap in zip(population.names, swaps.T, strict=True)
        }

    def shares(self, outputs: Array) -> dict[str, Array]:
        from SALib.analyze import sobol  # slow to import, and probabilities do without it

        count = self._count
        rows = (outputs - outputs.mean(axis=0)) / outputs.std()
        rows = rows.reshape(2 * count + 2, self._blocks, -1)
        a, b, ab, ba = rows[0], rows[-1], rows[1 : count + 1], rows[count + 1 : -1]
        products = np.einsum("jbf,kbf->jkf", ab - a, ba - b) / self._blocks
        pairs = (products + products.swapaxes(0, 1)) / (2 * np.vstack([a, b]).var(axis=0))
        pairs[range(count), range(count)] = np.nan
        return {
            "S1": np.array([sobol.first_order(a, mixed, b) for mixed in ab]),
            "ST": np.array([sobol.total_order(a, mixed, b) for mixed in ab]),
            "S2": pairs,
        }


class ShapleyDesign:
    """For Shapley effects, which add up to one whether or not the inputs are independent.

    This is the estimator of Song, Nelson and Staum (2016); SALib has none. Each block takes the
    inputs in a random order and draws one more of them again in each row, given the others. An
    input's effect is the variance that drawing it again adds.
    """

    def __init__(self, population: Population, blocks: int, streams: Streams) -> None:
        count, blocks = len(population.names), 2 * blocks  # Its blocks have half the rows.
        self._blocks = blocks
        first, second, keys = np.hsplit(_sobol_points(3 * count, blocks, streams), 3)
        order = np.argsort(keys, axis=1)
        self._places = np.argsort(order, axis=1)
        matrix = copula_matrix(population.names, population.correlations)
        factors = np.linalg.cholesky(matrix[order[:, :, None], order[:, None, :]])
        # With a triangular factor, the last inputs can change while the first stay as they are.
        is_redrawn = np.arange(count) >= count - np.arange(count + 1)[:, None, None]
        scores = np.einsum("bij,rbj->rbi", factors, ndtri(np.where(is_redrawn, second, first)))
        scores = np.take_along_axis(scores, self._places[None], axis=2)
        self.inputs: Inputs = population.inputs(ndtr(scores).reshape(-1, count))

    def shares(self, outputs: Array) -> dict[str, Array]:
        places, count = self._places.T, self._places.shape[1]
        rows = outputs.reshape(count + 1, len(self._places), -1)
        added = np.diff((rows - rows[0]) ** 2, axis=0)[::-1]  # [place in the order, block, fit]
        effects = (
            added[places, np.arange(len(self._places))].reshape(count, self._blocks, -1).mean(1)
        )
        return {"shapley": effects / effects.sum(axis=0)}


def _sobol_points(dimensions: int, count: int, streams: Streams) -> Array:
    """The scrambles' points in turn: the first of each, then the second of each, and so on."""
    points = np.stack([qmc.Sobol(dimensions, seed=rng).random(count) for rng in streams], axis=1)
    # Sobol points are multiples of 2⁻³⁰, and zero has no normal score.
    return points.reshape(-1, dimensions) + 2.0**-31
