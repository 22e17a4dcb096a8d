"""Every call below DOLFINx's public Python interface. Look here first when DOLFINx changes."""

from collections.abc import Callable, Iterable
from typing import Any

from mpi4py import MPI

import dolfinx
import numpy as np
from dolfinx import cpp  # type: ignore[attr-defined]
from petsc4py import PETSc

from fejoint.arrays import Floats, Ints


def from_vtk_order(cell_name: str, node_count: int) -> Ints:
    return np.array(cpp.io.perm_vtk(dolfinx.mesh.to_type(cell_name), node_count))


def partition_graph(neighbours: Ints, starts: Ints, parts: int) -> Ints:
    """The part of each vertex, on the calling rank alone."""
    links = dolfinx.graph.adjacencylist(neighbours.astype(np.int64), starts.astype(np.int32))
    found = dolfinx.graph.partitioner()(MPI.COMM_SELF, parts, links._cpp_object, False)
    return np.array(found.array, dtype=np.int32)


def fixed_partitioner(ranks: Ints) -> Callable[..., Any]:
    """For `create_mesh`: sends each cell to its given rank."""
    destinations = cpp.graph.AdjacencyList_int32(ranks.reshape(-1, 1))
    return lambda *_: destinations


def with_more_nodes(space: dolfinx.fem.FunctionSpace, count: int) -> dolfinx.fem.FunctionSpace:
    """With `count` further owned nodes of no cell. Only the last rank may ask for any."""
    dofs, own = space.dofmap, space.dofmap.index_map
    nodes = dolfinx.common.IndexMap(
        space.mesh.comm, own.size_local + count, own.ghosts, own.owners, 1203
    )
    cells = np.where(dofs.list < own.size_local, dofs.list, dofs.list + count).astype(np.int32)
    dofmap = cpp.fem.DofMap(
        dofs._cpp_object.dof_layout, nodes, 3, cpp.graph.AdjacencyList_int32(cells), 3
    )
    inner = cpp.fem.FunctionSpace_float64(space.mesh._cpp_object, space._cpp_object.element, dofmap)
    return dolfinx.fem.FunctionSpace(space.mesh, space.ufl_element(), inner)


def petsc_matrix(comm: MPI.Comm, nodes: Any, groups: Iterable[Ints]) -> PETSc.Mat:
    """On the index map `nodes`, with room for 3 x 3 blocks between the nodes of each group."""
    pattern = cpp.la.SparsityPattern(comm, [nodes, nodes], [3, 3])
    for group in groups:
        pattern.insert(group, group)
    pattern.finalize()
    return cpp.la.petsc.create_matrix(comm, pattern, "baij")


def add_cells(
    matrix: PETSc.Mat,
    space: dolfinx.fem.FunctionSpace,
    address: int,
    cells: Ints,
    constants: Floats,
    coefficients: Floats,
) -> None:
    """Assembles the form whose cell kernel is at `address`, and reads a row of `coefficients`."""
    inner, kind = space._cpp_object, dolfinx.fem.IntegralType.cell
    integrals = {kind: [(0, address, cells, np.empty(0, dtype=np.int8))]}
    form = dolfinx.fem.form_cpp_class(np.float64)(
        [inner, inner], integrals, [], [], False, [], mesh=inner.mesh
    )
    cpp.fem.petsc.assemble_matrix(matrix, form, constants, {(kind, 0): coefficients}, [], False)
