"""Symmetric positive definite systems, solved many times with a changing matrix."""

from collections import Counter

import numpy as np
from dolfinx import fem

from covercrack.fem.cholesky import cholesky
from covercrack.fem.domain import Domain

_CG_REDUCTION = 0.25  # the error in energy falls by this; the next iteration corrects the rest


class NotConverged(Exception):
    """A step failed. It may succeed if it is shorter."""


class LinearSystem:
    """A bilinear form at the domain's present fields, and the Cholesky factor of its matrix."""

    def __init__(self, domain: Domain, name: str, work: Counter[str]) -> None:
        self._domain, self._work, self._name = domain, work, name
        self.use_variant("")
        self._assembled = fem.create_matrix(self._form)
        block = self._form.function_spaces[0].dofmaps[0].index_map_bs
        self._most_cg_iterations = 10 if domain.dimension == 3 else 4  # a new factor costs as much

        # dolfinx reserves columns for other ranks' entries, and has no rows for the nodes that the
        # form leaves out. Those get the identity.
        nodes, columns = len(domain.node_ids), self._assembled.indices
        counts = np.diff(self._assembled.indptr)
        local, left_out = (
            np.flatnonzero(columns < nodes),
            np.flatnonzero(counts[: domain.owned] == 0),
        )
        rows = np.concatenate([np.repeat(np.arange(nodes), counts)[local], left_out])
        columns = np.concatenate([columns[local], left_out])
        self.factor = cholesky(domain, rows, columns, block)

        # Find the row, the column and the assembled value of each number that the factor reads.
        pairs, (row, column) = self.factor.pairs[:, None], np.indices((block, block)).reshape(2, -1)
        self._rows = (block * rows[pairs] + row).ravel()
        self._columns = (block * columns[pairs] + column).ravel()
        blocks = np.concatenate([local, np.zeros_like(left_out)])[pairs]
        self._sources = (block * (block * blocks + row) + column).ravel()
        self._left_out = np.flatnonzero(np.repeat(pairs >= len(local), block * block))
        self._diagonal = np.flatnonzero(self._rows == self._columns)
        self._reusable = self.close_match = False
        self._extra_iterations = 0  # those of conjugate gradients, beyond one for each solve

    def close(self) -> None:
        self.factor.close()

    def use_variant(self, variant: str) -> None:
        """Take the form whose name has this ending. It must couple the same nodes."""
        self._form = self._domain.bind(f"{self._name}{variant}")
        self._action = self._domain.bind(f"{self._name}{variant}_action")

    def assemble(self) -> None:
        self._domain.assemble_matrix(self._assembled, self._form)

    def multiply(self, values: np.ndarray) -> np.ndarray:
        """The product with the form's matrix, which need not be assembled."""
        self._domain.set(**{f"{self._name}_direction": values})
        return self._domain.assemble(self._action)

    def factorise(self, free: np.ndarray, diagonal: np.ndarray | float = 0.0) -> None:
        """Factorise the assembled matrix plus a diagonal, for the free unknowns."""
        self._free, left_out = free, self._left_out
        entries = self._assembled.data.take(self._sources)
        entries[left_out] = self._rows[left_out] == self._columns[left_out]
        added = np.full(len(free), diagonal)
        added[len(free) // len(self._domain.node_ids) * self._domain.owned :] = 0
        # Fixed unknowns keep their diagonal, which preconditions them if they become free.
        kept = entries[self._diagonal] + added[self._rows[self._diagonal]]
        entries *= free.take(self._rows) & free.take(self._columns)
        entries[self._diagonal] = kept
        self._work[f"{self._name}_factorisations"] += 1
        if not self.factor.factorise(entries):
            raise NotConverged(f"the {self._name} matrix could not be factorised")

    def solve(self, load: np.ndarray) -> np.ndarray:
        """Apply the last factor. The unknowns that are not free stay at zero."""
        self._work[f"{self._name}_solves"] += 1
        return self.factor.solve(load * self._free) * self._free

    def expire_factor(self) -> None:
        """Make the next correction start from a new factor."""
        self._reusable = False

    def correction(self, load: np.ndarray, free: np.ndarray, trusted: bool = False) -> np.ndarray:
        """Solve the present form roughly with the last factor, or else exactly with a new one.

        A `trusted` factor is applied without a check. Afterwards `close_match` says whether the
        factor was still nearly that of the present form when it was last checked.
        """
        # An old factor is replaced once it has cost more iterations than a new one is worth.
        if self._reusable and self._extra_iterations < 2 * self._most_cg_iterations:
            self._free = free
            if trusted:
                return self.solve(load)
            if (solution := self._conjugate_gradients(load)) is not None:
                return solution
        self.assemble()
        self._reusable = False
        self.factorise(free)
        self._reusable = self.close_match = True
        self._extra_iterations = 0
        return self.solve(load)

    def _conjugate_gradients(self, load: np.ndarray) -> np.ndarray | None:
        """Iterate with the last factor as preconditioner. Return None if that is too slow."""
        dot = self._domain.dot
        solution, residual = np.zeros(len(load)), load.copy()
        direction = self.solve(residual)
        energy = first = dot(residual, direction)
        for iteration in range(self._most_cg_iterations):
            if energy <= 0:
                return solution
            product = self.multiply(direction)
            length = energy / dot(direction, product)
            solution += length * direction
            residual -= length * product
            corrected = self.solve(residual)
            energy, previous = dot(residual, corrected), energy
            if energy <= _CG_REDUCTION**2 * first:
                self._extra_iterations += iteration
                self.close_match = iteration == 0 and abs(length - 1) < _CG_REDUCTION
                # The last correction is free, but overshoots if the matrix has become far stiffer.
                return solution + corrected if length > 0.25 else solution
            direction = corrected + energy / previous * direction
        return None
