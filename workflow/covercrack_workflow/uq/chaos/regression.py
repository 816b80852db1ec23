"""Ridge regression in which a censored run costs nothing while the fit is on its side."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_solve, cholesky, solve_triangular

from covercrack_workflow.arrays import Array
from covercrack_workflow.uq.chaos.observations import EXACT

_MOST_ITERATIONS = 200
_SMALLEST_STEP = 1e-9


class CensoredRidge:
    """Minimises Σ r² + Σ penalty (c - prior)², with r = 0 for a run whose bound is respected.

    The cost is convex and piecewise quadratic, so Newton's method with a line search ends at the
    exact minimum, once the set of runs that count stops changing.
    """

    def __init__(self, terms: Array, side: NDArray[np.int_]) -> None:
        self.terms = terms
        self.side = side
        self._exact = side == EXACT
        self._gram = terms[self._exact].T @ terms[self._exact]

    def solve(
        self, target: Array, penalty: Array, start: Array, prior: Array | float = 0.0
    ) -> Array:
        def cost(coefficients: Array) -> float:
            residual = self.residual(target, self.terms @ coefficients)
            return float(residual @ residual + penalty @ (coefficients - prior) ** 2)

        current = start
        for _ in range(_MOST_ITERATIONS):
            counted = self._counted(target, current)
            load = self.terms.T @ (target * counted) + penalty * prior
            proposal = cho_solve((self._factor(counted, penalty), True), load, check_finite=False)
            if np.array_equal(self._counted(target, proposal), counted):
                return proposal
            step, before = 1.0, cost(current)
            while cost(current + step * (proposal - current)) >= before:
                step /= 2
                if step < _SMALLEST_STEP:
                    return current  # No descent is left but rounding.
            current = current + step * (proposal - current)
        return current

    def residual(self, target: Array, fitted: Array) -> Array:
        difference = target - fitted
        return np.where(self._exact | (self.side * difference > 0), difference, 0.0)

    def leave_one_out(self, target: Array, penalty: Array, coefficients: Array) -> Array:
        """Each run's fitted value without that run, taking the runs that count as fixed."""
        counted = self._counted(target, coefficients)
        whitened = solve_triangular(
            self._factor(counted, penalty), self.terms[counted].T, lower=True, check_finite=False
        )
        free = np.maximum(1 - np.einsum("ij,ij->j", whitened, whitened), 1e-12)
        fitted = self.terms @ coefficients
        fitted[counted] = target[counted] - (target - fitted)[counted] / free
        return fitted

    def _counted(self, target: Array, coefficients: Array) -> NDArray[np.bool_]:
        return self._exact | (self.side * (target - self.terms @ coefficients) > 0)

    def _factor(self, counted: NDArray[np.bool_], penalty: Array) -> Array:
        violated = self.terms[counted & ~self._exact]
        matrix = self._gram + violated.T @ violated
        # The relative part keeps it positive definite in floating point, whatever the scale.
        matrix.flat[:: len(penalty) + 1] = matrix.diagonal() * (1 + 1e-11) + penalty
        return cholesky(matrix, lower=True, overwrite_a=True, check_finite=False)
