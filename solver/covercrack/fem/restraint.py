"""A slab whose surroundings give way.

The side of its bay stays plane, since the bay is one of an endless row. That plane may move and
turn against springs, which adds two unknowns to the stiffness matrix.
"""

from collections import Counter

import numpy as np

from covercrack.fem.domain import Domain
from covercrack.fem.linear import LinearSystem, NotConverged


class Surroundings:
    """Springs on a few movements of the held nodes. `shapes` is (movement, unknown)."""

    def __init__(self, domain: Domain, shapes: np.ndarray, springs: np.ndarray) -> None:
        self._domain, self.shapes, self._springs = domain, shapes, springs
        overlaps = np.array([self.products(shapes, shape) for shape in shapes])
        self._amplitudes = np.linalg.solve(overlaps, shapes)

    def products(self, rows: np.ndarray, vector: np.ndarray) -> np.ndarray:
        return np.array([self._domain.dot(row, vector) for row in rows])

    def forces(self, displacement: np.ndarray) -> np.ndarray:
        """Nodal forces that do the same work as the springs."""
        stretches = self.products(self._amplitudes, displacement)
        return np.asarray(self._springs * stretches @ self._amplitudes)


class RestrainedStiffness(LinearSystem):
    """The stiffness with those movements. They are eliminated, so the factor stays as it is."""

    def __init__(self, domain: Domain, work: Counter[str], surroundings: Surroundings) -> None:
        super().__init__(domain, "stiffness", work)
        self._around = surroundings

    def multiply(self, values: np.ndarray) -> np.ndarray:
        return super().multiply(values) + self._around.forces(values)

    def factorise(self, free: np.ndarray, diagonal: np.ndarray | float = 0.0) -> None:
        super().factorise(free, diagonal)
        pushes = [self.multiply(shape) for shape in self._around.shapes]
        # Each movement, with the free nodes in equilibrium.
        self._modes = self._around.shapes - np.array(list(map(super().solve, pushes)))
        stiffness = np.array([self._around.products(self._modes, push) for push in pushes])
        if not (np.isfinite(stiffness).all() and np.linalg.eigvalsh(stiffness).min() > 0):
            raise NotConverged("the bay has no stiffness left")
        self._compliance = np.linalg.inv(stiffness)

    def solve(self, load: np.ndarray) -> np.ndarray:
        amplitudes = self._compliance @ self._around.products(self._modes, load)
        return super().solve(load) + amplitudes @ self._modes
