"""Anderson acceleration that seeks only stable fixed points."""

import numpy as np

from covercrack.fem.domain import Domain

_DEPTH = 5
_DAMPING = 0.9  # plain alternation can flip between two states beside the bar
_LEAST_SHIFT = 0.05
_LONGEST_STEP = 0.1


class Anderson:
    """Accelerates x ← x + f(x), seen as the flow dx/dτ = f(x).

    The last few iterates give the Jacobian J of f in the space that they span. Plain Anderson
    mixing takes a Newton step there. When a crack is about to jump, that step leads backwards, to
    an equilibrium that no longer exists, and the iteration never ends. This takes an implicit
    step of the flow instead, (s - J) dx = f, with s above every growth rate in J.
    """

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._size = np.inf
        self._iterates: list[np.ndarray] = []
        self._residuals: list[np.ndarray] = []

    def next_iterate(self, iterate: np.ndarray, residual: np.ndarray) -> np.ndarray:
        """The next x to try, given the present x and its residual f(x)."""
        domain, owned = self._domain, self._domain.owned
        size = domain.dot(residual, residual)
        size_before, self._size = self._size, size
        if size > 9 * size_before:  # the older iterates describe another state of the cracks
            self._iterates, self._residuals = self._iterates[-1:], self._residuals[-1:]
        self._iterates = [*self._iterates[-_DEPTH:], iterate]
        self._residuals = [*self._residuals[-_DEPTH:], residual]
        if len(self._iterates) == 1:
            return iterate + _DAMPING * residual
        moves, responses = np.diff(self._iterates, axis=0), np.diff(self._residuals, axis=0)

        # Find an orthonormal basis of the moves, and the response of f to each of its vectors.
        gram = domain.sum_over_ranks(moves[:, :owned] @ moves[:, :owned].T)
        scale = 1 / np.sqrt(np.maximum(np.diag(gram), 1e-300))
        sizes, directions = np.linalg.eigh(gram * scale * scale[:, None])
        independent = sizes > 1e-6
        to_basis = (scale[:, None] * directions[:, independent] / np.sqrt(sizes[independent])).T
        basis, responses = to_basis @ moves, to_basis @ responses

        jacobian = domain.sum_over_ranks(basis[:, :owned] @ responses[:, :owned].T)
        along = domain.sum_over_ranks(basis[:, :owned] @ residual[:owned])
        shift = _LEAST_SHIFT + 2 * np.linalg.eigvals(jacobian).real.max(initial=0.0)
        weights = np.linalg.solve(shift * np.eye(len(along)) - jacobian, along)
        remainder = residual + weights @ responses - (along + jacobian @ weights) @ basis
        step = weights @ basis + _DAMPING * remainder
        longest = max(_LONGEST_STEP, domain.largest(np.abs(residual)))
        return iterate + step * min(1.0, longest / max(domain.largest(np.abs(step)), 1e-300))
