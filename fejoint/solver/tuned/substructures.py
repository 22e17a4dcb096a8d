"""A single-precision factorisation of the tangent, in which each rank condenses its own cells."""

from typing import cast

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from fejoint.arrays import Ints, Singles
from fejoint.solver.system import System
from fejoint.solver.tuned.bulk import TunedBulk
from fejoint.solver.tuned.frontal.assembly import Located, Matrix
from fejoint.solver.tuned.frontal.factor import Factor
from fejoint.solver.tuned.frontal.ordering import improved_order
from fejoint.solver.tuned.frontal.substitution import Memory
from fejoint.solver.tuned.frontal.tree import Tree, analyse, operations
from fejoint.support.shape_functions import BY_NODE_COUNT
from fejoint.support.stopwatch import Stopwatch

_STALE_ORDER = 0.15  # nodes are dissected anew once couplings have added this share of operations
_FIRST_SWEEPS, _LATER_SWEEPS = 32, 8
_SPARE_ROOM = 1.25  # couplings planned for, over those now near


class Substructures:
    """The factor has room for faces that are near each other, and is planned anew for others.

    It is of a symmetric likeness of the tangent. Krylov iterations make up for friction's rest.
    """

    price = 20  # of a rebuild at H1's size, in Krylov iterations

    def __init__(self, system: System, stopwatch: Stopwatch, compact: bool) -> None:
        self.system, self.stopwatch, self._compact = system, stopwatch, compact
        self.space, self.comm = system.space, system.comm
        self._bulk = cast(TunedBulk, system.bulk)
        self._factor: Factor | None = None
        self._memory = Memory(), Memory()
        self._order: Ints = np.empty(0, dtype=np.int64)
        self._operations, self._planned = 0.0, 0

    def rebuild(self) -> bool:
        """From the tangent as it is now; false if that is singular."""
        system, bulk = self.system, self._bulk
        with self.stopwatch("assembly"):
            blocks, near = system.coupling_blocks(symmetric=True), system.near_couplings()
            elements = starts, nodes = _ragged([bulk.cell_nodes, *(of for of, _ in blocks)])
            dense_starts, dense = _ragged([each for _, each in blocks], np.float64)
        with self.stopwatch("factorisation"):
            factor, where = self._locate(elements, near)
            diagonal = np.zeros(self._nodal.shape)
            diagonal[: self.space.owned] = system.extra_diagonal()
            cells = bulk.table, bulk.tangents, bulk.tangent_starts
            matrix = Matrix(starts, nodes, *cells, dense, dense_starts, ~system.fixed, diagonal)
            return factor.eliminate(matrix, where)

    def solve(self, forces: Singles) -> Singles:
        """For the owned unknowns."""
        assert self._factor is not None
        self._nodal[: self.space.owned] = forces.reshape(-1, 3)
        return self._factor.solve(self._nodal)[: self.space.owned].ravel()

    def close(self) -> None:
        self._factor, self._memory = None, (Memory(), Memory())

    def _locate(self, elements: tuple[Ints, Ints], near: list[Ints]) -> tuple[Factor, Located]:
        where = None if self._factor is None else self._factor.locate(*elements)
        spare = self._planned - _SPARE_ROOM * _of_faces(near)
        missing, spare = self.comm.allreduce(np.array([where is None, spare]))
        if missing or spare > 0:
            where = self._plan(near, reorder=spare > 0).locate(*elements)
        assert self._factor is not None and where is not None
        return self._factor, where

    def _plan(self, couplings: list[Ints], reorder: bool) -> Factor:
        self._factor = None  # first, so that two factors are never held at once
        self._planned, count = _of_faces(couplings), len(self.space.node_ids)
        starts, nodes = _ragged([self._bulk.cell_nodes, *couplings])
        used, users = np.bincount(nodes, minlength=count) > 0, self.space.zeros()
        users[used] = 1.0
        self.space.sum_into_owners(users)
        self.space.update_ghosts(users)
        ids = self.space.node_ids[used & (users[:, 0] > 1)]
        shared, here = self.space.locate(np.unique(np.concatenate(self.comm.allgather(ids))))
        # The shared nodes that this rank lacks get numbers after its own.
        shared[~here] = count + np.arange((~here).sum())
        count += int((~here).sum())
        self._nodal = np.zeros((count, 3), dtype=np.float32)

        marks = np.ones(len(nodes), dtype=bool)
        elements = sparse.csr_array((marks, nodes, starts), (len(starts) - 1, count))
        elements.sum_duplicates()  # the faces of a crack meet at its tip
        tree = self._dissect(elements, shared, reorder)
        self._factor = Factor(
            self.comm, tree, count, self._compact, self.space.second_core, self._memory
        )
        return self._factor

    def _dissect(self, elements: sparse.csr_array, shared: Ints, reorder: bool) -> Tree:
        """From the last order while that serves, else from a nested dissection of the corners."""
        if self._operations and not reorder:
            self._order = improved_order(elements, self._order, shared, _LATER_SWEEPS)
            tree = analyse(elements, self._order, shared)
            if operations(tree) <= (1 + _STALE_ORDER) * self._operations:
                return tree
        cells = self._bulk.cell_nodes
        corners = cells[:, : BY_NODE_COUNT[cells.shape[1]].corner_count]
        start = np.setdiff1d(np.append(corners, self.space.screw_nodes), shared)
        if len(start):
            coarse = elements[:, start]
            start = start[_nested_dissection((coarse.T @ coarse).tocsr())]
        self._order = improved_order(elements, start, shared, _FIRST_SWEEPS)
        tree = analyse(elements, self._order, shared)
        self._operations = operations(tree)
        return tree


def _ragged(groups: list[np.ndarray], kind: type = np.int64) -> tuple[Ints, np.ndarray]:
    """The rows of these arrays: where each starts, and all of their entries."""
    widths = np.repeat([0, *(rows.shape[1] for rows in groups)], [1, *map(len, groups)])
    flat = np.concatenate([np.empty(0, kind), *groups], None)
    return np.cumsum(widths), flat


def _of_faces(couplings: list[Ints]) -> int:
    """Their number, without the many small ones of screws, which never change."""
    return sum(len(nodes) for nodes in couplings if nodes.shape[1] > 3)


def _nested_dissection(graph: sparse.csr_array) -> Ints:
    graph.sort_indices()
    starts, neighbours = (a.astype(PETSc.IntType) for a in (graph.indptr, graph.indices))
    csr = (starts, neighbours, np.ones(len(neighbours)))
    matrix = PETSc.Mat().createAIJ(graph.shape, csr=csr, comm=PETSc.COMM_SELF)
    kind = "metisnd" if PETSc.Sys.hasExternalPackage("metis") else "nd"
    order = matrix.getOrdering(kind)[0].getIndices()
    matrix.destroy()
    return order
