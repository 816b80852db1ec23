"""A grid as a distributed dolfinx mesh, with the forms bound to its data.

Local arrays hold this rank's nodes, owned ones first and then ghosts. Cells have no ghosts.
"""

from typing import Any

import numpy as np
import ufl
from dolfinx import fem, la
from dolfinx.mesh import create_mesh
from mpi4py import MPI

from covercrack.fem import forms
from covercrack.fem.compilation import compile_forms
from covercrack.fem.packing import PackedValues
from covercrack.layout import ON_PLANE
from covercrack.meshing import Grid


class Domain:
    """The mesh, its function spaces, and the values that the forms read."""

    def __init__(self, grid: Grid, comm: MPI.Intracomm = MPI.COMM_SELF) -> None:
        self.grid, self.comm = grid, comm
        self.dimension = grid.points.shape[1]
        self._symbols = forms.symbols(self.dimension)
        self._compiled = compile_forms(self.dimension)
        given = slice(None) if comm.rank == 0 else slice(0)
        shape = ufl.Mesh(self._symbols.mesh.ufl_coordinate_element())
        self.mesh = create_mesh(comm, grid.cells[given].astype(np.int64), shape, grid.points[given])
        self.spaces = {
            kind: fem.functionspace(self.mesh, space.ufl_element())
            for kind, space in self._symbols.spaces.items()
        }
        self._functions = {
            name: fem.Function(self.spaces[kind]) for name, kind in forms.COEFFICIENTS.items()
        }
        self._constants = {name: fem.Constant(self.mesh, 0.0) for name in forms.CONSTANTS}
        self._packed = PackedValues(
            {name: constant.value for name, constant in self._constants.items()}
            | {name: function.x.array for name, function in self._functions.items()}
        )
        self.values = self._packed.values
        self._buffers = {kind: fem.Function(space).x for kind, space in self.spaces.items()}
        self._match_numbering()
        self.cell_sets = {
            forms.CONCRETE: np.flatnonzero(~grid.steel[self.cell_ids]),
            forms.STEEL: np.flatnonzero(grid.steel[self.cell_ids]),
            forms.COLLAR: np.zeros(0, dtype=int),
        }
        nowhere = np.zeros(0, dtype=int)
        self.facet_sets = {forms.CRACK: nowhere, forms.SLANTED_MIRROR: nowhere}
        self.volume = self.assemble(self.bind("nodal_volume"))  # the concrete of each node
        touches_steel = np.zeros(len(grid.points), dtype=bool)
        touches_steel[grid.cells[grid.steel]] = True
        self.bar_area = self.area_among(touches_steel[self.node_ids])
        self.in_concrete = self.volume > 0

    def _match_numbering(self) -> None:
        """Find each local node and cell in the grid."""
        nodal, geometry = self.spaces["nodal"].dofmap, self.mesh.geometry
        self.owned = nodal.index_map.size_local
        self._corners = nodal.list
        self.node_ids = np.zeros(self.owned + nodal.index_map.num_ghosts, dtype=np.int64)
        input_ids = np.asarray(geometry.input_global_indices)
        self.node_ids[self._corners] = input_ids[geometry.dofmaps[0]]
        self.cell_ids = np.array(self.mesh.topology.original_cell_index)
        self.points = self.grid.points[self.node_ids]
        # Arrays are indexed by node and by cell throughout, which relies on these numberings.
        assert np.array_equal(self.spaces["vector"].dofmap.list, self._corners)
        cell_dofs = self.spaces["cellwise"].dofmap.list[:, 0]
        assert np.array_equal(cell_dofs, np.arange(len(self.cell_ids)))

    def facets_among(self, nodes: np.ndarray) -> np.ndarray:
        """The (cell, facet) pairs of the concrete on the smooth surface that has these nodes.

        Facet i lies opposite corner i of its cell.
        """
        cells = self.cell_sets[forms.CONCRETE]
        on_surface = nodes[self._corners[cells]]
        whole = on_surface.sum(axis=1) == self.dimension
        return np.column_stack([cells[whole], on_surface[whole].argmin(axis=1)]).ravel()

    def area_among(self, nodes: np.ndarray) -> np.ndarray:
        """Each node's part of the area of those facets."""
        self.facet_sets[forms.MEASURED] = self.facets_among(nodes)
        return self.assemble(self.bind("nodal_area"))

    def bind(self, name: str) -> fem.Form:
        """The named form on this mesh, with the present `cell_sets` and `facet_sets`."""
        compiled, symbols = self._compiled[name], self._symbols
        subdomains: dict[Any, list[tuple[int, np.ndarray]]] = {}
        for integral in compiled.ufl_form.integrals():
            tag, on_cells = integral.subdomain_id(), integral.integral_type() == "cell"
            kind = fem.IntegralType.cell if on_cells else fem.IntegralType.exterior_facet
            entities = (self.cell_sets if on_cells else self.facet_sets)[tag]
            subdomains.setdefault(kind, []).append((tag, np.asarray(entities, dtype=np.int32)))
        kinds = {space: kind for kind, space in symbols.spaces.items()}
        return fem.create_form(
            compiled,
            [self.spaces[kinds[a.ufl_function_space()]] for a in compiled.ufl_form.arguments()],
            self.mesh,
            subdomains,
            {symbols.coefficients[key]: value for key, value in self._functions.items()},
            {symbols.constants[key]: value for key, value in self._constants.items()},
        )

    def set(self, **values: float | np.ndarray) -> None:
        """Give the forms' constants and coefficients new values."""
        for name, value in values.items():
            self.values[name][:] = value

    def assemble(self, form: fem.Form) -> np.ndarray:
        """Assemble a linear form into a local array whose ghosts are up to date."""
        dofmap = form.function_spaces[0].dofmaps[0]
        size = dofmap.index_map.size_local + dofmap.index_map.num_ghosts
        values = np.zeros(size * dofmap.index_map_bs)
        fem.assemble_vector(values, form, **self._packed.pack(form))  # type: ignore[arg-type]
        return values if dofmap.dof_layout.num_dofs == 1 else self.update_ghosts(values, add=True)

    def assemble_matrix(self, matrix: la.MatrixCSR, form: fem.Form) -> None:
        """Replace the matrix with the sum over this rank's cells."""
        matrix.data[:] = 0
        fem.assemble_matrix(matrix, form, **self._packed.pack(form))  # type: ignore[arg-type]

    def update_ghosts(self, values: np.ndarray, add: bool = False) -> np.ndarray:
        """Update the ghosts of a nodal or vector array. `add` first adds them to their owners."""
        if self.comm.size > 1:
            buffer = self._buffers["nodal" if len(values) == len(self.node_ids) else "vector"]
            buffer.array[:] = values
            if add:
                buffer.scatter_reverse(la.InsertMode.add)
            buffer.scatter_forward()
            values[:] = buffer.array
        return values

    def sum_over_ranks(self, local: Any) -> Any:
        return self.comm.allreduce(local) if self.comm.size > 1 else local

    def dot(self, first: np.ndarray, second: np.ndarray) -> float:
        owned = self.owned * (len(first) // len(self.node_ids))
        return float(self.sum_over_ranks(first[:owned] @ second[:owned]))

    def largest(self, values: np.ndarray) -> float:
        """The largest value on any rank, or zero if that is larger. NaN counts as infinite."""
        local = float(values.max(initial=0.0))
        local = np.inf if np.isnan(local) else local
        return float(self.comm.allreduce(local, MPI.MAX)) if self.comm.size > 1 else local

    def gather_nodes(self, values: np.ndarray) -> np.ndarray:
        """A nodal or vector array in the grid's order, on every rank."""
        columns = values.reshape(len(self.node_ids), -1)
        whole = np.zeros((len(self.grid.points), columns.shape[1]))
        whole[self.node_ids[: self.owned]] = columns[: self.owned]
        return self.sum_over_ranks(whole[:, 0] if len(values) == len(self.node_ids) else whole)

    def gather_cells(self, values: np.ndarray) -> np.ndarray:
        """An array of cell values in the grid's order, on every rank."""
        whole = np.zeros(len(self.grid.cells))
        whole[self.cell_ids] = values
        return self.sum_over_ranks(whole)

    def on_plane(self, axis: int, position: float) -> np.ndarray:
        return np.abs(self.points[:, axis] - position) < ON_PLANE
