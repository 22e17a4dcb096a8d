"""The numbers of a factorisation, and their division among ranks and cores."""

from collections.abc import Callable
from functools import partial

from mpi4py import MPI

import numpy as np

from fejoint.arrays import Ints, Singles
from fejoint.solver.sharing.second_core import SecondCore
from fejoint.solver.tuned.frontal import assembly, elimination, substitution
from fejoint.solver.tuned.frontal.assembly import Located, Matrix
from fejoint.solver.tuned.frontal.elimination import Fronts, values_of
from fejoint.solver.tuned.frontal.substitution import PANEL, Memory
from fejoint.solver.tuned.frontal.tree import Tree, places_of
from fejoint.solver.tuned.simd import SINGLES

_WORTH_SHARING = 1e7  # operations


class Factor:
    """Of a matrix that is a sum over ranks, which have only the tree's shared nodes in common.

    Each rank eliminates its own nodes. All then eliminate the shared ones, and divide the work on
    their updates. No rows are swapped, which is enough for a nearly definite matrix. A `compact`
    factor is rounded to 16 bits: a solve takes as long as reading it.

    On one rank, the second core takes one set of subtrees, and half of each front above them.
    """

    def __init__(
        self,
        comm: MPI.Comm,
        tree: Tree,
        node_count: int,
        compact: bool,
        second_core: SecondCore,
        memory: tuple[Memory, Memory],
    ) -> None:
        """`memory` is for the stored factor, and for the fronts."""
        self.comm, self.tree, self._both = comm, tree, second_core.both
        self._places = places_of(tree.nodes, node_count)
        self._front_of = np.repeat(np.arange(len(tree.parent)), np.diff(tree.pivots))
        self._k = k = 3 * np.diff(tree.pivots)
        self._n = n = k + 3 * np.diff(tree.border_start)
        self._stored = substitution.room_for(k, n, compact, memory[0])
        self._work = np.empty((2, n.max() + PANEL + 4 * SINGLES), dtype=np.float32)
        self._room = _on_stacks(tree, (n * n).tolist(), memory[1])

    def locate(self, starts: Ints, nodes: Ints) -> Located | None:
        """For the elements that have these nodes; None if one has no room."""
        places = self._places[nodes]
        if (places < 0).any():
            return None
        fronts = self._front_of[np.minimum.reduceat(places, starts[:-1])]
        rows = assembly.rows_in(self.tree, np.repeat(fronts, np.diff(starts)), places)
        if (rows < 0).any():
            return None
        counts = np.bincount(fronts, minlength=len(self._k))
        return Located(np.append(0, np.cumsum(counts)), np.argsort(fronts, kind="stable"), rows)

    def eliminate(self, matrix: Matrix, where: Located) -> bool:
        """False if a pivot is zero. Collective."""
        tree, count = self.tree, len(self._k)
        fronts = Fronts(*self._room, np.zeros(count, bool), matrix, where)
        run = partial(elimination.eliminate, tree, fronts, self._stored)
        self._both(partial(run, 0, tree.second), partial(run, tree.second, tree.top))
        for front in range(tree.top, count):
            for child in np.flatnonzero(tree.parent[: tree.top] == front).tolist():
                self._pass_on(fronts, child)
            self._in_panels(fronts, front, is_shared=front == count - 1 and self.comm.size > 1)
            if front < count - 1:
                self._pass_on(fronts, front)
        return not self.comm.allreduce(not np.isfinite(self._stored.inverses).all(), op=MPI.LOR)

    def _in_panels(self, fronts: Fronts, front: int, is_shared: bool) -> None:
        """The work on one front, divided among the ranks or the cores."""
        comm, k, n = self.comm, int(self._k[front]), int(self._n[front])
        values = values_of(self.tree, fronts, front)
        signs = self._stored.signs[3 * self.tree.pivots[front] :]
        for panel in range(0, k, PANEL):
            if is_shared:
                comm.Allreduce(MPI.IN_PLACE, values[panel * n : min(panel + PANEL, k) * n])
            elimination.finish_panel(self.tree, self._stored, front, values, panel)
            first, end, left, right = elimination.due_after(panel, k, n)
            subtract = partial(elimination.subtract, values, n, signs, first, end)
            if is_shared:
                subtract(*_equal_shares(left, right, n, comm.size)[comm.rank : comm.rank + 2])
            elif (end - first) * (right - left) * n > _WORTH_SHARING:
                self._in_halves(subtract, left, right, n)
            else:
                subtract(left, right)

    def _pass_on(self, fronts: Fronts, front: int) -> None:
        values, above = (
            values_of(self.tree, fronts, each) for each in (front, self.tree.parent[front])
        )
        add = partial(assembly.pass_update, self.tree, front, values, above)
        self._in_halves(add, self._k[front], self._n[front], self._n[front])

    def _in_halves(self, work: Callable[[int, int], None], left: int, right: int, n: int) -> None:
        left, middle, right = _equal_shares(left, right, n, 2)
        self._both(partial(work, left, middle), partial(work, middle, right))

    def solve(self, forces: Singles) -> Singles:
        """For the sum of all ranks' nodal forces. Unused nodes get any value. Collective."""
        tree, (work, other), root = self.tree, self._work, len(self._k) - 1
        forward = partial(substitution.forward, tree, self._stored)
        backward = partial(substitution.backward, tree, self._stored)
        x = forces.take(tree.nodes, axis=0).ravel()
        second, end = tree.second, tree.top
        # Both sets take from the fronts above, so the second works on a copy.
        own, apart = slice(*3 * tree.pivots[[second, end]]), np.zeros_like(x)
        apart[own], x[own] = x[own], 0.0
        self._both(
            partial(forward, 0, second, x, work), partial(forward, second, end, apart, other)
        )
        x += apart
        forward(end, root, x, work)
        if len(shared := x[3 * tree.pivots[root] :]):
            self.comm.Allreduce(MPI.IN_PLACE, shared)
            forward(root, root + 1, x, work)
        backward(end, root + 1, x, work)
        self._both(partial(backward, 0, second, x, work), partial(backward, second, end, x, other))
        return x.reshape(-1, 3).take(self._places, axis=0) if len(x) else forces


def _equal_shares(left: int, right: int, n: int, count: int) -> list[int]:
    """Bounds that divide these columns of a lower triangle into parts of one area."""
    areas = np.linspace((n - left) ** 2, (n - right) ** 2, count + 1)
    return [n - round(area**0.5) for area in areas.tolist()]


def _on_stacks(tree: Tree, sizes: list[int], memory: Memory) -> tuple[Singles, Ints]:
    """Room for the fronts, and where each lies from its first child's end to its own.

    A front and its parent are on different stacks, so each frees its room in reverse order. The
    second core has two stacks of its own. The last front of a subtree stays until the end.
    """
    parents, count = tree.parent.tolist(), len(sizes)
    sides, tops, needed = [0] * count, [0] * 4, [0] * 4
    for front in range(count - 2, -1, -1):
        sides[front] = 1 - sides[parents[front]] % 2 + 2 * (tree.second <= front < tree.top)
    starts: dict[int, int] = {}
    for front, above in enumerate(parents):
        stays = above < 0 or front < tree.top <= above
        for begun in (front,) if stays else (front, above):
            if begun not in starts:
                starts[begun] = tops[sides[begun]]
                tops[sides[begun]] += sizes[begun]
                needed[sides[begun]] = max(needed[sides[begun]], tops[sides[begun]])
        tops[sides[front]] -= 0 if stays else sizes[front]
    bottoms = np.cumsum([0, *needed])
    places = np.array([starts[front] for front in range(count)]) + bottoms[sides]
    return memory.array(bottoms[-1], np.float32), places
