"""Screws in the solid model: their springs' ties to the mesh. The last rank integrates them."""

import numpy as np
from scipy import sparse

from fejoint.arrays import Bools, Floats, Ints
from fejoint.solver.problem import Clock
from fejoint.solver.space import Space
from fejoint.solver.surfaces.screw_bars import ScrewBars
from fejoint.specimen import Ties


class Screws(ScrewBars):
    def __init__(self, space: Space) -> None:
        problem, specimen = space.problem, space.problem.specimen
        lines, is_large = specimen.screws, problem.sliding > 0
        super().__init__(
            lines, problem.screws, is_large, problem.bond_law, specimen.bodies, specimen.fasteners
        )
        self.nodes = space.screw_nodes
        ties = [getattr(s, kind) for kind in ("bond", "head", "fasteners") for s in lines]
        self._jumps = _jump_matrix(space, self.nodes[self.on_bar], ties)
        self._spread, self._pairs = self._jumps.T.tobsr(), _Pairs(self._jumps)
        self._moved, self._pushed = self._jumps.tocsr(), self._spread.tocsr()
        self._triples = self.nodes[self.rods.triples]

    def hold(self, fixed: Bools, rate: Floats) -> None:
        """Marks the mirror planes' supports, and the head that a withdrawal test pulls."""
        for index, line in enumerate(self.lines):
            nodes = self.nodes[slice(*self.rods.first_node[index : index + 2])]
            fixed[np.ix_(nodes, np.array(line.in_mirrors, int))] = True
            if line.cut_by is not None:
                fixed[nodes[-1], line.cut_by] = True
            if line.is_pulled:
                fixed[nodes[0]], rate[nodes[0]] = True, -self.rods.frames[0, 0]

    def begin_step(self, converged: Floats, predicted: Floats) -> None:
        moved = (self._moved @ (predicted - converged).ravel()).reshape(-1, 3)
        predicted[self.nodes] += self.one_sided(moved)
        self.turn(predicted[self.nodes])

    def add_force(self, u: Floats, change: Floats, force: Floats, clock: Clock) -> None:
        self.respond(u[self.nodes], (self._moved @ change.ravel()).reshape(-1, 3), clock)
        np.add.at(force, self._triples, self.bending.forces)
        force += self.spring_forces()

    def spring_forces(self) -> Floats:
        """Their part of the internal force, on the local nodes."""
        return (self._pushed @ self.forces.ravel()).reshape(-1, 3)

    def add_action(self, v: Floats, force: Floats) -> None:
        bent = self.bending.tangents @ v[self._triples].reshape(-1, 9, 1)
        np.add.at(force, self._triples, bent.reshape(-1, 3, 3))
        resisted = self.tangents @ (self._moved @ v.ravel()).reshape(-1, 3, 1)
        force += (self._pushed @ resisted.ravel()).reshape(-1, 3)

    def couplings(self) -> list[Ints]:
        return [self._triples, *self._pairs.groups]

    def matrix_blocks(self) -> list[tuple[Ints, Floats]]:
        """As `Interface.matrix_blocks`."""
        rows = np.arange(len(self.tangents) + 1)
        springs = sparse.bsr_array((self.tangents, rows[:-1], rows))
        matrices = [
            self.bending.tangents,
            *self._pairs.matrices(self._spread @ springs @ self._jumps),
        ]
        groups = zip(self.couplings(), matrices, strict=True)
        return [(nodes, matrix.reshape(len(nodes), -1)) for nodes, matrix in groups]


def _jump_matrix(space: Space, on_bar: Ints, ties: list[Ties]) -> sparse.bsr_array:
    """From the nodes' displacements to each spring's: the mean of two on the bar, less its host."""
    first = np.cumsum([0, *(len(each.index) for each in ties)])
    rows = [np.repeat(np.arange(len(on_bar)), 2)]
    nodes, weights = [on_bar.ravel()], [np.full((on_bar.size, 3), 0.5)]
    for start, each in zip(first, ties, strict=False):
        tie, place = np.nonzero(np.abs(each.weights).max(axis=2, initial=0) > 1e-10)
        rows.append(start + tie)
        nodes.append(space.locate(each.nodes[tie, place])[0])
        weights.append(-each.weights[tie, place])
    row = (3 * np.concatenate(rows)[:, None] + np.arange(3)).ravel()
    column = (3 * np.concatenate(nodes)[:, None] + np.arange(3)).ravel()
    shape = 3 * len(on_bar), 3 * len(space.node_ids)
    return sparse.csr_array((np.vstack(weights).ravel(), (row, column)), shape).tobsr((3, 3))


class _Pairs:
    """The springs' matrix as single nodes and pairs of nodes, each of which occurs once."""

    def __init__(self, jumps: sparse.bsr_array) -> None:
        self._count = jumps.shape[1] // 3
        marks = np.ones(len(jumps.indices))
        used = sparse.csr_array(
            (marks, jumps.indices, jumps.indptr), (len(jumps.indptr) - 1, self._count)
        )
        rows, columns = sparse.triu(used.T @ used).coords
        pairs = np.column_stack([rows, columns]).astype(np.int32)
        self.groups = [pairs[rows == columns, :1], pairs[rows < columns]]

    def matrices(self, whole: sparse.bsr_array) -> list[Floats]:
        whole.sort_indices()
        rows = np.repeat(np.arange(self._count), np.diff(whole.indptr))
        keys = rows * self._count + whole.indices

        def blocks(row: Ints, column: Ints) -> Floats:
            wanted = row.astype(np.int64) * self._count + column
            at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
            return whole.data[at] * (keys[at] == wanted)[:, None, None]

        single, (first, second) = self.groups[0][:, 0], self.groups[1].T
        pairs = np.zeros((len(first), 6, 6))
        pairs[:, :3, 3:], pairs[:, 3:, :3] = blocks(first, second), blocks(second, first)
        return [blocks(single, single), pairs]
