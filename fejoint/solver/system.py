"""The discrete equilibrium equations: residual, tangent action and tangent matrix."""

from copy import copy
from itertools import chain
from typing import Self

from mpi4py import MPI

import numpy as np
from petsc4py import PETSc

from fejoint.arrays import Floats, Ints
from fejoint.laws.calling import Refusal
from fejoint.laws.traction import DAMAGE
from fejoint.solver.bodies.paths import make_bulk
from fejoint.solver.dolfinx_private import petsc_matrix
from fejoint.solver.problem import Clock
from fejoint.solver.space import Space
from fejoint.solver.surfaces.interface import Interface, share_washer_bearing
from fejoint.solver.surfaces.loads import Loads
from fejoint.solver.surfaces.own_interface import OwnInterface
from fejoint.solver.surfaces.restraints import Restraints
from fejoint.solver.surfaces.screws import Screws

_LOADING_TIME = 1.0  # mm of travel: to a viscous law, applying the held loads takes as long


class System:
    """Bodies, interfaces and supports. Nothing converged changes until `commit`.

    Nodal arrays are (local nodes, 3). `force` is the internal force less the loads, on owned
    nodes: out of balance where they are free, the reaction where they are fixed.
    """

    def __init__(self, space: Space) -> None:
        self.space, self.comm = space, space.comm
        self.specimen = space.problem.specimen
        self.bulk, self.warnings = make_bulk(space)
        self.interfaces = [
            (OwnInterface if i in space.problem.interface_laws else Interface)(space, i)
            for i in range(len(self.specimen.pairs))
        ]
        self._interface_halves: tuple[list[Interface], list[Interface]] = [], []
        for interface in sorted(self.interfaces, key=lambda each: -len(each.old)):
            min(self._interface_halves, key=_point_count).append(interface)
        self.fixed, self.rate = space.zeros().astype(bool), space.zeros()
        for support in self.specimen.supports:
            nodes, here = space.locate(support.nodes)
            self.fixed[nodes[here], support.component] = True
            self.rate[nodes[here], support.component] = support.rate
        self.screws = Screws(space) if len(space.screw_nodes) else None
        if self.screws:
            self.screws.hold(self.fixed, self.rate)
        self._driven = np.flatnonzero(self.rate[: space.owned])
        self.restraints, self.loads = Restraints(space), Loads(space)
        self._gauge = space.zeros()
        nodes, here = space.locate(self.specimen.slip.nodes)
        np.add.at(self._gauge, nodes[here], self.specimen.slip.weights[here])
        self._gauge[space.screw_nodes] = self.rate[space.screw_nodes]  # a head that is pulled

        self.converged, self.u, self.force = space.zeros(), space.zeros(), space.zeros()
        self.datum = space.zeros()  # the displacement under the held loads, where slip is zero
        self.travel = self._trial_travel = 0.0
        self.load_share = 0.0  # converged
        self.tightening = self._trial_tightening = np.zeros(len(self.specimen.fasteners))
        self.time, self.step_count = 0.0, 0  # converged so far; time is the length of the travel
        self.refusal: Refusal | None = None  # why the last evaluation failed
        # N/mm that hold each fastener in the linear solves. It is in no force, so in no result.
        self.damping, self.damped = 0.0, _fastener_shares(space) * ~self.fixed[: space.owned]
        self._planes_firmness = 0.0
        self._stresses: Floats | None = None  # converged
        self._matrix: PETSc.Mat | None = None
        self._allocated: list[Ints] = []

    def dot(self, a: Floats, b: Floats) -> float:
        owned = self.space.owned
        return self.comm.allreduce(float(np.vdot(a[:owned], b[:owned])))

    def slip(self) -> float:
        return self.dot(self._gauge, self.u - self.datum)

    def load(self) -> float:
        """The force that does work on the travel, for the whole joint."""
        owned = self.space.owned
        own = float(np.vdot(self.rate[:owned], self.force[:owned])) + self.restraints.load
        return self.specimen.force_factor * self.comm.allreduce(own)

    def force_scale(self) -> float:
        """The size of the forces carried: by the supports, as loads, or else by the contacts."""
        reactions = np.abs(self.force.take(self._driven)).sum() + abs(self.restraints.load)
        contacts = [np.abs(i.forces.sum(axis=0)).max() for i in self.interfaces]
        carried = float(self.comm.allreduce(np.array([reactions, *contacts])).max())
        return max(carried, self.loads.share * self.loads.size)

    def begin_step(self, travel: float, predicted: Floats, tightening: Floats) -> None:
        """Start again from the converged state, towards `travel`."""
        self._trial_travel, self._trial_tightening = travel, tightening
        self.space.update_ghosts(predicted)
        self.bulk.follow_rotations(predicted)
        share_washer_bearing(self.space, self.interfaces)
        if self.screws:
            self.screws.begin_step(self.converged, predicted)
        for interface in self.interfaces:
            pair, pull = interface.pair, (0.0, 0.0)
            if pair.kind == "washer" and pair.fastener is not None:
                pull = (self.tightening[pair.fastener], tightening[pair.fastener])
            interface.begin_step(self.converged, predicted, self.bulk.turns[pair.bodies[0]], pull)

    def aim_at(self, travel: float) -> None:
        """Change the step's end a little, keeping its pairing."""
        self._trial_travel = travel

    def evaluate(self, u: Floats, reach: float = 0.0) -> bool:
        """Update trial state, `force` and tangents at u; false if that left a `refusal`."""
        self.u[:] = u
        self.space.update_ghosts(self.u)
        self.force[:] = 0.0
        self.refusal, clock = None, self._clock()
        change = self.u - self.converged

        def add(half: int, force: Floats) -> None:
            self.bulk.add_force(self.u, force, clock, half)
            for interface in self._interface_halves[half]:
                interface.add_force(change, force, reach, clock)

        try:
            self.space.second_core.add_halves(add, self.force)
            self.restraints.add_force(self.u, self._trial_travel, self.force)
            if self.screws:
                self.screws.add_force(self.u, change, self.force, clock)
            if self.loads.all:
                self.force[: self.space.owned] -= self.loads.share * self.loads.nodal
            if not np.isfinite(self.force.sum()):
                raise Refusal("the forces are not finite")
        except Refusal as refusal:
            self.refusal, self.force[:] = refusal, 0.0
        self.space.sum_into_owners(self.force)
        if self.comm.allreduce(self.refusal is not None, op=MPI.LOR):
            refusals = filter(None, self.comm.allgather(self.refusal))
            self.refusal = min(refusals, key=lambda refusal: refusal.factor)
        return self.refusal is None

    def firm_cracks(self, firmness: float, planes: bool) -> bool:
        """Stiffens the tangent of smeared cracks, and of `planes`, from the next evaluation on.

        It changes no force. Gives whether that changes anything. All ranks agree.
        """
        before = self.bulk.firmness, self._planes_firmness
        self.bulk.firmness = firmness * any(m.damage for m in self.space.problem.materials)
        self._planes_firmness = firmness * planes
        for interface in self.interfaces:
            interface.firmness = self._planes_firmness
        return before != (self.bulk.firmness, self._planes_firmness)

    def _clock(self) -> Clock:
        """While bolts are tightened the grips stand still, and the nuts' travel is the time."""
        tightened = np.abs(self._trial_tightening - self.tightening).max(initial=0.0)
        loaded = _LOADING_TIME * abs(self.loads.share - self.load_share)
        size = max(abs(self._trial_travel - self.travel), float(tightened), loaded, 1e-12)
        return Clock(size, self.time, self.step_count + 1)

    def is_softening(self) -> bool:
        """Whether a crack grows in the trial state. A user's law may soften at any time."""
        problem, bulk = self.space.problem, self.bulk
        if problem.bulk_laws or problem.interface_laws:
            return True
        planes = (i for i in self.interfaces if i.pair.kind == "crack")
        growing = any((i.new[:, DAMAGE] > i.old[:, DAMAGE]).any() for i in planes)
        growing |= any(bulk.variable(body, "_rate").any() for body in bulk.own)
        growing |= bool(self.screws and self.screws.is_softening())
        return bool(self.comm.allreduce(growing, op=MPI.LOR))

    def action(self, v: Floats) -> Floats:
        """The tangent times v, supports ignored. The ghosts of v are overwritten."""
        self.space.update_ghosts(v)
        result = self.space.zeros()

        def add(half: int, force: Floats) -> None:
            self.bulk.add_action(v, force, half)
            for interface in self._interface_halves[half]:
                interface.add_action(v, force)

        self.space.second_core.add_halves(add, result)
        self.restraints.add_action(v, result)
        if self.screws:
            self.screws.add_action(v, result)
        self.space.sum_into_owners(result)
        return result

    def assemble(self) -> PETSc.Mat:
        """The tangent matrix, with unit rows at supports; a new one if new faces have met."""
        near = [interface.couplings(near=True)[0] for interface in self.interfaces]
        if self._matrix is None or not self._fits(sum(map(len, near))):
            self.close()
            self._matrix = self._allocate(self.near_couplings())
            self._allocated = near
        else:
            self._matrix.zeroEntries()
        matrix = self._matrix
        self.bulk.add_matrix(matrix)
        for nodes, blocks in self.coupling_blocks():
            if len(nodes):
                matrix.setValuesBlockedLocalRCV(nodes, nodes, blocks, PETSc.InsertMode.ADD_VALUES)
        matrix.assemble()
        held = np.flatnonzero(self.fixed[: self.space.owned]) + matrix.getOwnershipRange()[0]
        matrix.zeroRowsColumns(held.astype(PETSc.IntType), 0.0)
        extra = PETSc.Vec().createWithArray(self.extra_diagonal().ravel(), bsize=3, comm=self.comm)
        matrix.setDiagonal(extra, PETSc.InsertMode.ADD_VALUES)
        return matrix

    def near_couplings(self) -> list[Ints]:
        """Groups of nodes that more than a cell joins, or soon may."""
        near = [interface.couplings(near=True)[1] for interface in self.interfaces]
        return near + self.restraints.couplings() + (self.screws.couplings() if self.screws else [])

    def coupling_blocks(self, symmetric: bool = False) -> list[tuple[Ints, Floats]]:
        """The tangent's part that is not the cells': groups of nodes, and their dense matrices."""
        blocks = [interface.matrix_blocks(symmetric) for interface in self.interfaces]
        blocks += self.screws.matrix_blocks() if self.screws else []
        return blocks + self.restraints.matrix_blocks()

    def _fits(self, wanted: int) -> bool:
        """Whether the matrix has room for every coupling, and not for many more than wanted."""
        pairs = zip(self.interfaces, self._allocated, strict=True)
        missing = sum(np.isin(i.couplings()[0], keys, invert=True).sum() for i, keys in pairs)
        spare = sum(map(len, self._allocated)) - 1.25 * wanted
        missing, spare = self.comm.allreduce(np.array([missing, spare]))
        return bool(missing == 0 and spare <= 0)

    def extra_diagonal(self) -> Floats:
        """On the owned nodes: ones at the supports, and tethers and damping elsewhere."""
        springs = self.space.zeros()
        for interface in self.interfaces:
            interface.add_tethers(springs[:, 0])
        self.space.sum_into_owners(springs)
        return (
            np.where(self.fixed, 1.0, springs[:, :1])[: self.space.owned]
            + self.damping * self.damped
        )

    def _allocate(self, couplings: list[Ints]) -> PETSc.Mat:
        groups = chain(self.bulk.cell_nodes, *couplings)
        matrix = petsc_matrix(self.comm, self.space.index_map, groups)
        for nodes in filter(len, couplings):  # PETSc drops the room for entries that stay unset
            zeros = np.zeros((len(nodes), (3 * nodes.shape[1]) ** 2))
            matrix.setValuesBlockedLocalRCV(nodes, nodes, zeros, PETSc.InsertMode.ADD_VALUES)
        return matrix

    def commit(self) -> None:
        self.converged[:] = self.u
        self.time, self.step_count = self.time + self._clock().size, self.step_count + 1
        self.travel, self.tightening = self._trial_travel, self._trial_tightening
        self.load_share = self.loads.share
        self.bulk.commit()
        self._stresses = self.bulk.stresses.copy()
        for interface in self.interfaces:
            interface.commit()
        if self.screws:
            self.screws.commit()

    def revert(self) -> bool:
        """Make the trial state the converged one. After a restart that needs the laws."""
        if self._stresses is None:
            return self.evaluate(self.converged)
        self.u[:], self.bulk.stresses[:] = self.converged, self._stresses
        self.bulk.new[:] = self.bulk.old
        for interface in self.interfaces:
            interface.new[:] = interface.old
        return True

    def frozen(self) -> Self:
        """A copy to take fields from, which further steps leave as it is."""
        system, bulk = copy(self), copy(self.bulk)
        bulk.new, bulk.stresses, bulk.turns = map(np.copy, (bulk.new, bulk.stresses, bulk.turns))
        system.u, system.bulk = self.u.copy(), bulk
        system.interfaces = [copy(interface) for interface in self.interfaces]
        for interface in system.interfaces:
            interface.new = interface.new.copy()
        return system

    def close(self) -> None:
        if self._matrix is not None:
            self._matrix.destroy()


def _point_count(interfaces: list[Interface]) -> int:
    return sum(len(interface.old) for interface in interfaces)


def _fastener_shares(space: Space) -> Floats:
    """(owned nodes, 1): one over the number of nodes in a fastener, on those nodes."""
    specimen, shares = space.problem.specimen, space.zeros()[:, :1]
    is_fastener = np.array([body.fastener is not None for body in specimen.bodies])
    shares[space.cell_nodes[is_fastener[space.cell_body]]] = 1.0
    count = space.comm.allreduce(shares[: space.owned].sum())
    return shares[: space.owned] * len(specimen.fasteners) / max(count, 1.0)
