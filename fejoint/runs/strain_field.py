"""The strain of the field files, from each rank's own cells. All ranks call it."""

from fejoint.arrays import Floats
from fejoint.case.schema import Case
from fejoint.post.layout import layout_of
from fejoint.results.strain import Strains
from fejoint.solver.space import Space


class RankStrains(Strains):
    """Takes the displacements of all local nodes, and is right at the owned ones."""

    def __init__(self, case: Case, space: Space) -> None:
        self._space, layout = space, layout_of(space.problem.specimen)
        super().__init__(case, space.part, layout.bodies, layout.mirrors)

    def _sum_at_nodes(self, values: Floats) -> Floats:
        self._space.sum_into_owners(sums := super()._sum_at_nodes(values))
        return sums

    def _integrals(self, gradients: Floats, volumes: Floats) -> Floats:
        sums, comm = super()._integrals(gradients, volumes), self._space.comm
        return comm.allreduce(sums) if comm.size > 1 else sums  # one rank's thread may call this
