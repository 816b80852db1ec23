"""Symmetric positive definite systems, solved many times with a changing matrix."""

from collections import Counter

import numpy as np
from dolfinx import fem

from covercrack.fem.cholesky import cholesky
from covercrack.fem.domain import Domain

_CG_REDUCTION = 0.15  # the error in energy falls by this; the next iteration corrects the rest


class NotConverged(Exception):
    """A step failed. It may succeed if it is shorter."""


class LinearSystem:
    """A bilinear form at the domain's present fields, and the Cholesky factor of its matrix."""

    def __init__(self, domain: Domain, name: str, work: Counter[str]) -> None:
        self._domain, self._work, self._name = domain, work, name
        self._form, self._action = domain.bind(name), domain.bind(f"{name}_action")
        self._assembled = fem.create_matrix(self._form)
        self._block = block = self._form.function_spaces[0].dofmaps[0].index_map_bs
        self._most_cg_iterations = 10 if domain.dimension == 3 else 4  # a new factor costs as much

        # dolfinx reserves columns for other ranks' entries, and has no rows for the nodes that the
        # form leaves out. Those get the identity.
        nodes, columns = len(domain.node_ids), self._assembled.indices
        counts = np.diff(self._assembled.indptr)
        self._local = np.flatnonzero(columns < nodes)
        left_out = np.flatnonzero(counts[: domain.owned] == 0)
        self._identity = np.tile(np.eye(block), (len(left_out), 1, 1))
        self._rows = np.concatenate([np.repeat(np.arange(nodes), counts)[self._local], left_out])
        self._columns = np.concatenate([columns[self._local], left_out])
        self._on_diagonal = np.flatnonzero(self._rows == self._columns)
        self.factor = cholesky(domain, self._rows, self._columns, block)
        self._reusable = False

    def close(self) -> None:
        self.factor.close()

    def assemble(self) -> None:
        self._assembled.data[:] = 0
        fem.assemble_matrix(self._assembled, self._form)  # type: ignore[arg-type]

    def multiply(self, values: np.ndarray) -> np.ndarray:
        """The product with the form's matrix, which need not be assembled."""
        self._domain.set(**{f"{self._name}_direction": values})
        return self._domain.assemble(self._action)

    def factorise(self, free: np.ndarray, diagonal: np.ndarray | float = 0.0) -> None:
        """Factorise the assembled matrix plus a diagonal, for the free unknowns."""
        block, within = self._block, np.arange(self._block)
        self._free, by_node = free, free.reshape(-1, block)
        assembled = self._assembled.data.reshape(-1, block, block)
        blocks = np.concatenate([assembled.take(self._local, axis=0), self._identity])
        added = np.full(len(free), diagonal).reshape(-1, block)
        added[self._domain.owned :] = 0
        # Fixed unknowns keep their diagonal, which preconditions them if they become free.
        place = (self._on_diagonal[:, None], within, within)
        kept = blocks[place] + added[self._rows[self._on_diagonal]]
        rows, columns = by_node.take(self._rows, axis=0), by_node.take(self._columns, axis=0)
        blocks *= rows[:, :, None] & columns[:, None, :]
        blocks[place] = kept
        self._work[f"{self._name}_factorisations"] += 1
        if not self.factor.factorise(blocks):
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

        A `trusted` factor is applied without a check.
        """
        if self._reusable:
            self._free = free
            if trusted:
                return self.solve(load)
            if (solution := self._conjugate_gradients(load)) is not None:
                return solution
        self.assemble()
        self._reusable = False
        self.factorise(free)
        self._reusable = True
        return self.solve(load)

    def _conjugate_gradients(self, load: np.ndarray) -> np.ndarray | None:
        """Iterate with the last factor as preconditioner. Return None if that is too slow."""
        dot = self._domain.dot
        solution, residual = np.zeros(len(load)), load.copy()
        direction = self.solve(residual)
        energy = first = dot(residual, direction)
        for _ in range(self._most_cg_iterations):
            if energy <= 0:
                return solution
            product = self.multiply(direction)
            length = energy / dot(direction, product)
            solution += length * direction
            residual -= length * product
            corrected = self.solve(residual)
            energy, previous = dot(residual, corrected), energy
            if energy <= _CG_REDUCTION**2 * first:
                # The last correction is free, but overshoots if the matrix has become far stiffer.
                return solution + corrected if length > 0.25 else solution
            direction = corrected + energy / previous * direction
        return None
