"""The distributed mesh and its nodes, with ghosts for contact partners on other ranks."""

from dataclasses import replace
from typing import Any

from mpi4py import MPI

import basix.ufl
import dolfinx
import numpy as np
import ufl

from fejoint.arrays import Bools, Floats, Ints
from fejoint.solver.dolfinx_private import fixed_partitioner, from_vtk_order, with_more_nodes
from fejoint.solver.problem import Problem
from fejoint.solver.sharing.partition import cell_ranks
from fejoint.solver.sharing.second_core import SecondCore
from fejoint.solver.sharing.shares import Faces, Holding, Share, deal
from fejoint.specimen import Mesh
from fejoint.support.machine import usable_cores


class Space:
    """Quadratic displacements on a mesh that rank 0 gives and DOLFINx distributes.

    Each rank receives its own `Share` and no more. Local nodes are numbered: owned, DOLFINx's
    ghosts, then the further ghosts that contact needs. The screws' nodes follow the mesh's in the
    whole numbering, and are the last rank's last own ones.
    """

    def __init__(self, comm: MPI.Comm, problem: Problem | None, may_thread: bool = True) -> None:
        self.comm = comm
        self.whole: Mesh | None = None if problem is None else problem.specimen.mesh
        self.functions = _distribute(comm, problem)
        lines = problem.specimen.screws if problem else []
        first, on_screws = comm.bcast(
            problem and (len(problem.specimen.mesh.points), [line.points for line in lines])
        )
        count = sum(map(len, on_screws)) * (comm.rank == comm.size - 1)
        if on_screws:
            self.functions = with_more_nodes(self.functions, count)
        mesh = self.functions.mesh
        self.cell_nodes: Ints = np.array(self.functions.dofmap.list)
        self.cell_ids: Ints = np.array(mesh.topology.original_cell_index)
        geometry_nodes = mesh.geometry.dofmaps[0]
        self.cell_points: Floats = mesh.geometry.x[geometry_nodes]

        own_map = self.functions.dofmap.index_map
        self.owned: int = own_map.size_local
        self.second_core = SecondCore(may_thread and comm.size == 1 and usable_cores() > 1)
        ids = np.empty(self.owned + own_map.num_ghosts, dtype=np.int64)
        ids[self.cell_nodes] = mesh.geometry.input_global_indices[geometry_nodes]
        self.screw_nodes: Ints = np.arange(self.owned - count, self.owned, dtype=np.int32)
        ids[self.screw_nodes] = first + np.arange(count)
        share = _receive(comm, problem, Holding(self.cell_ids, ids, self.owned))
        self.problem, self.cell_body = share.problem, share.cell_body
        self.index_map = dolfinx.common.IndexMap(
            comm,
            self.owned,
            np.concatenate([own_map.ghosts, share.ghosts[:, 1]]).astype(np.int64),
            np.concatenate([own_map.owners, share.ghosts[:, 2]]).astype(np.int32),
            1202,  # an MPI tag
        )
        self.node_ids: Ints = np.concatenate([ids, share.ghosts[:, 0]])
        self._by_id = np.argsort(self.node_ids)
        self._buffers: dict[int, Any] = {}  # by the number of values at a node
        self.faces = [(self._local(own), self._local(other)) for own, other in share.faces]
        self.ascending: Ints = self._by_id[self._by_id < self.owned - count]  # the mesh's owned

        points = self.zeros()
        points[self.cell_nodes] = self.cell_points
        if count:
            points[self.screw_nodes] = np.vstack(on_screws)
        self.update_ghosts(points)
        self.part = Mesh(points, self.locate(share.cells)[0], share.cell_body, {})  # local numbers

    def _local(self, faces: Faces) -> Faces:
        return replace(faces, nodes=self.locate(faces.nodes)[0])

    def locate(self, ids: Ints) -> tuple[Ints, Bools]:
        """Local numbers of mesh nodes, and which of them this rank has at all."""
        at = np.searchsorted(self.node_ids, ids, sorter=self._by_id)
        local = self._by_id[np.minimum(at, len(self._by_id) - 1)].astype(np.int32)
        return local, self.node_ids[local] == ids

    def zeros(self) -> Floats:
        return np.zeros((len(self.node_ids), 3))

    def update_ghosts(self, values: Floats) -> None:
        """`values` has a row for each local node, of any width."""
        if self.comm.size > 1:
            buffer = self._filled_buffer(values)
            buffer.scatter_forward()
            values[self.owned :] = buffer.array.reshape(values.shape)[self.owned :]

    def sum_into_owners(self, values: Floats) -> None:
        if self.comm.size > 1:
            buffer = self._filled_buffer(values)
            buffer.scatter_reverse(dolfinx.la.InsertMode.add)
            values[:] = buffer.array.reshape(values.shape)

    def _filled_buffer(self, values: Floats) -> Any:
        if (width := values.shape[1]) not in self._buffers:
            self._buffers[width] = dolfinx.la.vector(self.index_map, width)
        self._buffers[width].array[:] = values.ravel()
        return self._buffers[width]

    def gather(self, ids: Ints, values: Floats) -> Floats:
        """On rank 0, all ranks' rows in the order of their `ids`; elsewhere no rows."""
        parts = self.comm.gather((ids, values))
        if parts is None:
            return values[:0]
        order = np.argsort(np.concatenate([part[0] for part in parts]))
        return np.concatenate([part[1] for part in parts])[order]

    def scatter(self, ids: Ints, whole: Floats | None) -> Floats:
        """The rows `ids` of an array that rank 0 holds."""
        wanted = self.comm.gather(ids)
        rows = None if wanted is None or whole is None else [whole[i] for i in wanted]
        return self.comm.scatter(rows)


def _receive(comm: MPI.Comm, problem: Problem | None, holding: Holding) -> Share:
    holdings = comm.gather(holding)
    shares = None if problem is None or holdings is None else list(deal(problem, holdings))
    return shares[0] if shares and comm.size == 1 else comm.scatter(shares)


def _distribute(comm: MPI.Comm, problem: Problem | None) -> dolfinx.fem.FunctionSpace:
    node_count = comm.bcast(problem and problem.specimen.mesh.cells.shape[1])
    name = "hexahedron" if node_count == 27 else "tetrahedron"
    element = basix.ufl.element("Lagrange", name, 2, shape=(3,))
    cells, points = np.empty((0, node_count), dtype=np.int64), np.empty((0, 3))
    ranks: Ints = np.empty(0, dtype=np.int32)
    if problem is not None:
        whole = problem.specimen.mesh
        order = from_vtk_order(name, node_count)
        cells, points = whole.cells[:, order].astype(np.int64), whole.points
        if comm.size > 1:
            ranks = cell_ranks(problem.specimen, comm.size)
    partitioner = fixed_partitioner(ranks) if comm.size > 1 else None
    mesh = dolfinx.mesh.create_mesh(comm, cells, ufl.Mesh(element), points, partitioner)
    return dolfinx.fem.functionspace(mesh, element)
