"""Sparse Cholesky factors of a matrix whose values change and whose pattern does not.

Both kinds take the matrix as dense blocks, one for each pair of neighbouring nodes. A rank gives
the sum over its own cells, and the symbolic analysis is done once.
"""

from typing import Any

import numpy as np

from covercrack.fem.domain import Domain
from covercrack.fem.faults import PETSc, check_mumps

_MOST_SMALL_NODES = 25_000  # in smaller sections, PETSc's own kernels are faster than MUMPS
_AMF, _METIS = 2, 5  # MUMPS orderings; both are deterministic


class Cholesky:
    """A factor from MUMPS, which works on any number of ranks."""

    def __init__(self, domain: Domain, rows: np.ndarray, columns: np.ndarray, block: int) -> None:
        self._domain, self._block = domain, block
        self._order = np.arange(block * domain.owned)  # the unknown in each of PETSc's rows
        self.pairs = np.arange(len(rows))  # the blocks that `factorise` takes, in its order
        self._matrix = self._create_matrix(rows, columns)
        self._matrix.setOption(PETSc.Mat.Option.SPD, True)
        self._solution, self._load = self._matrix.createVecs()
        self._factor = self._create_factor()

    def close(self) -> None:
        """Free PETSc's memory now; garbage collection is not collective."""
        for item in (self._factor, self._matrix, self._solution, self._load):
            item.destroy()

    def reset(self) -> None:
        """Drop the factor and its analysis."""
        self._factor.destroy()
        self._factor = self._create_factor()

    def factorise(self, blocks: np.ndarray) -> bool:
        """Factorise the blocks of `pairs`, given as one flat array, and say if that succeeded."""
        self._fill(blocks)
        try:
            self._factor.setUp()
        finally:
            self._check_machine()
        # PETSc does not raise when a factorisation fails.
        failed = self._domain.sum_over_ranks(abs(int(self._factor.getFailedReason())))
        if failed:
            self.reset()  # MUMPS does not recover from a failure
        return not failed

    def solve(self, load: np.ndarray) -> np.ndarray:
        self._load.array_w[:] = load[self._order]
        try:
            self._factor.apply(self._load, self._solution)
        except PETSc.Error:
            self._check_machine()
            raise
        solution = np.zeros(len(load))
        solution[self._order] = self._solution.array_r
        return self._domain.update_ghosts(solution)

    def _create_matrix(self, rows: np.ndarray, columns: np.ndarray) -> Any:
        domain, block = self._domain, self._block
        numbering = domain.spaces["nodal"].dofmap.index_map
        everywhere = numbering.local_to_global(np.arange(len(domain.node_ids), dtype=np.int32))
        within = np.indices((block, block)).reshape(2, -1)
        matrix = PETSc.Mat().create(domain.comm)
        matrix.setSizes(((len(self._order), None),) * 2)
        matrix.setType("aij")
        matrix.setPreallocationCOO(
            *(
                (block * everywhere[nodes, None] + offsets).ravel().astype(PETSc.IntType)
                for nodes, offsets in zip((rows, columns), within, strict=True)
            )
        )
        return matrix

    def _fill(self, blocks: np.ndarray) -> None:
        self._matrix.setValuesCOO(blocks)

    def _create_factor(self) -> Any:
        factor = PETSc.PC().create(self._domain.comm)
        factor.setOperators(self._matrix)
        factor.setType("cholesky")
        self._choose_package(factor)
        return factor

    def _choose_package(self, factor: Any) -> None:
        factor.setFactorSolverType("mumps")
        factor.setFactorSetUpSolverType()
        factor.getFactorMatrix().setMumpsIcntl(7, _METIS if self._domain.dimension == 3 else _AMF)

    def _check_machine(self) -> None:
        check_mumps(self._factor.getFactorMatrix().getMumpsInfog(1))


class SmallCholesky(Cholesky):
    """A factor from PETSc's block kernels, on one rank. The nodes are reordered beforehand."""

    def _create_matrix(self, rows: np.ndarray, columns: np.ndarray) -> Any:
        block, order = self._block, _dissection_order(rows, columns)
        self._order = (block * order[:, None] + np.arange(block)).ravel()
        place = np.argsort(order)
        rows, columns = place[rows], place[columns]
        upper = np.flatnonzero(rows <= columns)
        self.pairs = upper[np.lexsort((columns[upper], rows[upper]))]
        rows, columns = rows[self.pairs], columns[self.pairs]
        if block == 1:  # the plain format is filled in one copy, and factorised as quickly
            return super()._create_matrix(rows, columns)
        self._pattern = _compressed(rows, columns)
        size, counts = len(self._order), np.diff(self._pattern[0])
        return PETSc.Mat().createSBAIJ((size, size), block, nnz=counts, comm=PETSc.COMM_SELF)

    def _fill(self, blocks: np.ndarray) -> None:
        if self._block == 1:
            super()._fill(blocks)
        else:
            self._matrix.setValuesBlockedCSR(*self._pattern, blocks)
            self._matrix.assemble()

    def _choose_package(self, factor: Any) -> None:
        factor.setFactorSolverType("petsc")
        factor.setFactorShift("none")
        factor.setFactorOrdering("natural")

    def _check_machine(self) -> None:
        """PETSc's own kernels raise an error when the machine fails them."""


def cholesky(domain: Domain, rows: np.ndarray, columns: np.ndarray, block: int) -> Cholesky:
    """Choose the faster kind of factor for a matrix with blocks at these local nodes."""
    small = domain.comm.size == 1 and domain.dimension < 3 and domain.owned < _MOST_SMALL_NODES
    return (SmallCholesky if small else Cholesky)(domain, rows, columns, block)


def _compressed(rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pattern in compressed sparse rows. `rows` must be sorted."""
    starts = np.searchsorted(rows, np.arange(rows[-1] + 2))
    return starts.astype(PETSc.IntType), columns.astype(PETSc.IntType)


def _dissection_order(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """An order of the nodes that keeps the factor sparse."""
    size, by_rows = int(rows.max()) + 1, np.lexsort((columns, rows))
    entries = (*_compressed(rows[by_rows], columns[by_rows]), np.ones(len(rows)))
    graph = PETSc.Mat().createAIJ((size, size), csr=entries, comm=PETSc.COMM_SELF)
    by_row, by_column = graph.getOrdering("metisnd")
    order = by_row.array.astype(np.intp)
    for item in (graph, by_row, by_column):
        item.destroy()
    return order
