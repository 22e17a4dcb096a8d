"""Supports that hold the means of a cross-section: their forces and tangents."""

import numpy as np

from fejoint.arrays import Floats, Ints
from fejoint.solver.space import Space


class Restraints:
    """Rank 0 has all their nodes, and integrates them. On other ranks they add nothing."""

    def __init__(self, space: Space) -> None:
        self.all = space.problem.specimen.restraints
        self._own = [(each, space.locate(each.nodes)[0]) for each in self.all]
        self._own = self._own if space.comm.rank == 0 else []
        self.lift = space.zeros()  # moves the driven sections rigidly by a unit of travel
        for each in self.all:
            nodes, here = space.locate(each.nodes)
            self.lift[nodes[here]] += each.rates @ each.weights.sum(axis=1)
        self.reactions = np.zeros((len(self.all), 3))  # on the body, of each restraint
        self.load = 0.0  # that does work on the travel

    def add_force(self, u: Floats, travel: float, force: Floats) -> None:
        self.load = 0.0
        for index, (each, nodes) in enumerate(self._own):
            pulls = each.stiffness * (each.rates * travel - np.tensordot(each.weights, u[nodes]))
            nodal = np.tensordot(pulls, each.weights, 1)
            force[nodes] -= nodal
            self.reactions[index] = nodal.sum(axis=0)
            self.load += float(pulls @ each.rates)

    def add_action(self, v: Floats, force: Floats) -> None:
        for each, nodes in self._own:
            weights = each.weights.reshape(len(each.rates), -1)
            force[nodes] += (each.stiffness * (weights @ v[nodes].ravel()) @ weights).reshape(-1, 3)

    def couplings(self) -> list[Ints]:
        return [nodes[None] for _, nodes in self._own]

    def matrix_blocks(self) -> list[tuple[Ints, Floats]]:
        """As `Interface.matrix_blocks`, for each restraint."""
        blocks = []
        for each, nodes in self._own:
            weights = each.weights.reshape(len(each.rates), -1)
            blocks.append((nodes[None], ((weights.T * each.stiffness) @ weights).reshape(1, -1)))
        return blocks
