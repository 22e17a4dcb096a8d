"""One pair of surfaces with its traction law: state, force and tangent."""

from dataclasses import replace

import numpy as np

from fejoint.arrays import Floats, Ints
from fejoint.laws.base import InterfaceLaw
from fejoint.laws.traction import (
    CRUSHED,
    DAMAGE,
    OVERLAP,
    PRESSURE,
    SIDEWAYS,
    STATE_SIZE,
    energy_share,
)
from fejoint.solver.problem import Clock
from fejoint.solver.space import Space
from fejoint.solver.surfaces.pairing import Pairing, Surfaces
from fejoint.solver.surfaces.surface_kernels import (
    add_point_matrices,
    apply_point_tangents,
    balance_tangents,
    update_points,
)

# Stiffness that holds a loose fastener in the factorised matrix, relative to the contact's own.
# It is in no force, so it changes no result.
_TETHER = 1e-8
_SPIN_MARGIN = 3.0  # pressure may grow this much within a step
_NEAR = 1e-3  # a gap, over the width of its point


class Interface:
    """The points of a pair that this rank integrates. The pairing is fixed within a step."""

    own: InterfaceLaw | None = None
    firmness = 0.0  # see `laws.traction.cohesion`

    def __init__(self, space: Space, index: int) -> None:
        problem = space.problem
        self.pair, self.law = problem.specimen.pairs[index], problem.tractions[index]
        self.surfaces = Surfaces(*space.faces[index])
        self.grain = problem.materials[self.pair.bodies[0]].grain.direction
        self._grain_now = self.grain
        self._axis = None
        if self.pair.kind == "bore" and self.pair.fastener is not None:
            self._axis = problem.specimen.fasteners[self.pair.fastener]
        self._in_steel = problem.specimen.bodies[self.pair.bodies[0]].role == "plate"
        self._slides = problem.sliding > 0 and not self.pair.is_bonded

        self.pairing = self._pair(space.zeros())
        if self.pair.flaw is not None:
            self.pairing = replace(self.pairing, areas=self.surfaces.areas_before(*self.pair.flaw))
        self.first_area = float(self.pairing.areas.sum())
        count = len(self.pairing.areas)
        self.old = np.zeros((count, STATE_SIZE))
        if not self.pair.is_bonded:
            apart, normals = self.pairing.separation, self.pairing.normals
            self.old[:, OVERLAP] = np.einsum("pi,pi->p", apart, normals)
            self.old[:, SIDEWAYS] = np.cross(normals, apart)[:, 2]
        self._start, self.new = self.old.copy(), self.old.copy()
        self.forces, self._tangents = np.zeros((count, 3)), np.zeros((count, 3, 3))
        self._spin: Floats | None = None
        self.point_ids: Ints = (
            self.surfaces.own.rows[:, None] * self.surfaces.per_face
            + np.arange(self.surfaces.per_face)
        ).ravel()

    def _pair(self, u: Floats) -> Pairing:
        if self.pair.against is None:
            return self.surfaces.on_mirror()
        if self._axis is not None and not (self._in_steel and self._slides):
            return self.surfaces.by_angle(u, self._axis)
        return self.surfaces.by_distance(u, fades=self.pair.kind != "glue")

    def begin_step(
        self, converged: Floats, predicted: Floats, turn: Floats, tightening: tuple[float, float]
    ) -> None:
        """Pair the surfaces where they are predicted to be. `tightening` is (before, now)."""
        if not len(self.old):
            return
        self._start[:] = self.old
        self._grain_now = turn @ self.grain
        if self._slides:
            self.pairing = pairing = self._pair(predicted)
            if not self.law.crushing:  # crushing follows the path; a plain gap is geometric
                moved = np.einsum("pa,pai->pi", pairing.weights, converged[pairing.nodes])
                gap = np.einsum("pi,pi->p", pairing.separation + moved, pairing.normals)
                self._start[:, OVERLAP] = gap + tightening[0]
            if self._axis is not None:
                self._spin = self._spin_stiffness(self._axis.radius)
        self._start[:, OVERLAP] += tightening[1] - tightening[0]

    def _spin_stiffness(self, radius: float) -> Floats:
        """The geometric stiffness p r that a pairing fixed within a step leaves out.

        A shank that spins by φ draws its paired points back by r φ² / 2, though a round one opens
        no gap. Without this term, a fastener that slips in its holes would buckle by spinning.
        """
        pairing = self.pairing
        pressure = self.old[:, PRESSURE]
        # A wall that is touched, or nearly, may reach its plateau within the step.
        close = self.old[:, CRUSHED] - self.old[:, OVERLAP] < 0.005 * radius
        foreseen = np.maximum(_SPIN_MARGIN * pressure, self.law.crushing * close)
        size = radius * pairing.areas * foreseen
        return size[:, None, None] * pairing.normals[:, :, None] * pairing.normals[:, None, :]

    def add_force(self, change: Floats, force: Floats, reach: float, clock: Clock) -> None:
        pairing = self.pairing
        update_points(
            self.law,
            self.pair.against is None,
            self._grain_now,
            reach,
            clock.size,
            self.firmness,
            pairing.nodes,
            pairing.weights,
            pairing.normals,
            pairing.areas,
            change,
            self._start,
            self.new,
            self.forces,
            self._tangents,
            force,
        )
        self._add_spin(change, force)

    def _add_spin(self, v: Floats, force: Floats) -> None:
        if self._spin is not None:
            apply_point_tangents(self.pairing.nodes, self.pairing.around, self._spin, v, force)

    def add_action(self, v: Floats, force: Floats) -> None:
        apply_point_tangents(self.pairing.nodes, self.pairing.weights, self._tangents, v, force)
        self._add_spin(v, force)

    def couplings(self, near: bool = False) -> tuple[Ints, Ints, Ints, Ints]:
        """The face pairs that have stiffness: keys, nodes, their points and the pair of each point.

        Open pairs stay out of the matrix, since they would fill its factor. `near` takes in those
        that may close soon.
        """
        chosen = self._tangents.any(axis=(1, 2))
        if self._spin is not None:
            chosen |= self._spin.any(axis=(1, 2))
        if near:
            gaps = self.new[:, CRUSHED] - self.new[:, OVERLAP]
            chosen |= (gaps < _NEAR * np.sqrt(self.pairing.areas)) & (self.pairing.areas > 0)
        points = np.flatnonzero(chosen)
        keys = self.surfaces.own_face * len(self.surfaces.other.nodes) + self.pairing.face
        keys, first, block_of = np.unique(keys[points], return_index=True, return_inverse=True)
        return keys, self.pairing.nodes[points[first]], points, block_of

    def matrix_blocks(self, symmetric: bool) -> tuple[Ints, Floats]:
        """The nodes and dense matrix of each coupling, or a `symmetric` likeness of it."""
        _, nodes, points, block_of = self.couplings()
        pairing, size, tangents = self.pairing, 3 * nodes.shape[1], self._tangents[points]
        if symmetric:
            balance_tangents(pairing.normals[points], tangents)
        blocks = np.zeros((len(nodes), size, size))
        add_point_matrices(block_of, pairing.weights[points], tangents, blocks)
        if self._spin is not None:
            add_point_matrices(block_of, pairing.around[points], self._spin[points], blocks)
        return nodes, blocks.reshape(len(nodes), size * size)

    def add_tethers(self, springs: Floats) -> None:
        """Add to each node the slight spring to ground that keeps a loose body's matrix regular."""
        if not self.pair.is_bonded:
            shares = self.pairing.weights**2 * self.surfaces.areas[:, None]
            summed = np.bincount(self.pairing.nodes.ravel(), shares.ravel(), len(springs))
            springs += _TETHER * self.law.stiffness * summed

    def opened(self) -> Floats:
        """At each point of a crack, the share of its fracture energy that it has spent."""
        return energy_share(self.law, self.new[:, DAMAGE])

    def commit(self) -> None:
        self.old[:] = self.new


def share_washer_bearing(space: Space, interfaces: list[Interface]) -> None:
    """A washer sinks at a mean pressure on its whole area. Tilted, it bears on only a part."""
    laws = zip(interfaces, space.problem.tractions, strict=True)
    if not (washers := [(interface, law) for interface, law in laws if law.sinking]):
        return
    areas = [
        (i.surfaces.areas.sum(), i.surfaces.areas @ (i.old[:, PRESSURE] > 0)) for i, _ in washers
    ]
    totals = space.comm.allreduce(np.array(areas))
    for (washer, law), (whole, bearing) in zip(washers, totals, strict=True):
        washer.law = law._replace(sinking=float(law.sinking / max(bearing / whole, 0.1)))
