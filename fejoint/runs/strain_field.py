"""The strain of the field files, from each rank's own cells. All ranks call it."""

import numpy as np

from fejoint.arrays import Floats
from fejoint.case.schema import Case
from fejoint.post.layout import layout_of
from fejoint.results.strain import Strains
from fejoint.solver.space import Space


def strains_of(case: Case, space: Space) -> Strains:
    """On one rank it makes no call to MPI."""
    if space.comm.size > 1:
        return _RankStrains(case, space)
    layout = layout_of(space.problem.specimen)
    return Strains(case, space.part, layout.bodies, layout.mirrors)


class _RankStrains(Strains):
    """Takes the displacements of all local nodes, and is right at the owned ones."""

    def __init__(self, case: Case, space: Space) -> None:
        layout = layout_of(space.problem.specimen)
        super().__init__(case, space.part, layout.bodies, layout.mirrors)
        self._space = space
        own = np.zeros((len(space.node_ids), 1))
        own[:, 0] = np.bincount(space.part.cells.ravel(), None, len(own))
        space.sum_into_owners(everywhere := own.copy())
        space.update_ghosts(everywhere)
        self._share = own / np.maximum(everywhere, 1)  # of each node's cells

    def _at_nodes(self, sampled: Floats) -> Floats:
        means = super()._at_nodes(sampled).reshape(-1, 9) * self._share
        self._space.sum_into_owners(means)
        return means.reshape(-1, 3, 3)

    def _rotation(self, gradients: Floats, volumes: Floats) -> Floats:
        sums = np.append(np.tensordot(volumes, gradients, 2), volumes.sum())
        sums = self._space.comm.allreduce(sums)
        return super()._rotation(sums[:9].reshape(1, 1, 3, 3) / (sums[9] or 1.0), np.ones((1, 1)))
