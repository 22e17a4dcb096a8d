"""The bodies at their Gauss points: geometry, state and laws.

`weak_form.WeakForm` and `tuned.bulk.TunedBulk` each integrate them into forces and tangents.
"""

from abc import ABC, abstractmethod
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np
from petsc4py import PETSc

from fejoint.arrays import Bools, Floats, Ints
from fejoint.laws import kinematics, plasticity
from fejoint.laws.base import BulkLaw, Step
from fejoint.laws.calling import Answer, call, initial_state, state_columns
from fejoint.laws.notation import FROM_VOIGT, VOIGT
from fejoint.solver.bodies.elements import cell_rule
from fejoint.solver.bodies.timber_damage import TimberDamage
from fejoint.solver.problem import Clock, Kinematics, Material, Problem
from fejoint.solver.space import Space


class Bulk(ABC):
    """This rank's cells, sorted by body. `old` is the last converged state, `new` the trial.

    A point's state starts with its plastic strain and the equivalent of that. A body with its
    `own` law has that law's state behind these, and its plastic strain is all that is not elastic.
    """

    is_tuned = False
    firmness = 0.0  # see `System.firm_cracks`

    def __init__(self, space: Space) -> None:
        self.space = space
        self.materials = space.problem.materials
        zone = 2 * space.cell_body + _is_at_hole(space)
        self.order = order = np.argsort(zone, kind="stable").astype(np.int32)
        self.cell_ids: Ints = space.cell_ids[order]
        self.cell_nodes: Ints = space.cell_nodes[order]
        bounds = np.searchsorted(zone[order], np.arange(2 * len(self.materials) + 1)).tolist()
        self.bodies = [slice(*ends) for ends in pairwise(bounds[::2])]
        # For each body, runs of its own cells that have one material.
        self.zones = [
            [
                (slice(0, split - cells.start), m),
                (slice(split - cells.start, None), m.at_holes or m),
            ]
            for cells, split, m in zip(self.bodies, bounds[1::2], self.materials, strict=True)
        ]

        self.rule = cell_rule(self.cell_nodes.shape[1])
        cracking = {
            body: TimberDamage([(rows, m.damage) for rows, m in self._zone_rows(body) if m.damage])
            for body, material in enumerate(self.materials)
            if material.damage
        }
        self.own: dict[int, BulkLaw] = {**cracking, **space.problem.bulk_laws}
        corners = space.cell_points[order]
        self.points: Floats = self.rule.values @ corners
        jacobians = self._reference_gradient(corners)
        self.volumes: Floats = np.abs(np.linalg.det(jacobians)) * self.rule.weights
        self.axes = np.empty(jacobians.shape)
        for cells, material in zip(self.bodies, self.materials, strict=True):
            self.axes[cells] = material.grain.axes(self.points[cells])
        self.inverse = np.linalg.inv(jacobians) @ self.axes  # dξ/dX, in material axes
        self.extents = self._extents(corners) if self.own else np.empty((0, 0, 3))
        self.turns = np.tile(np.eye(3), (len(self.bodies), 1, 1))

        starts = {body: initial_state(law) for body, law in self.own.items()}
        width = plasticity.STATE_SIZE + max(map(len, starts.values()), default=0)
        self.old = np.zeros((*self.volumes.shape, width))
        for body, start in starts.items():
            self.own_state(self.old, body)[:] = start
        self.new, self.stresses = self.old.copy(), np.zeros((*self.volumes.shape, 6))
        self._compliances: dict[int, Floats] = {}
        self._places: dict[int, dict[str, Any]] = {}

    @abstractmethod
    def add_force(self, u: Floats, force: Floats, clock: Clock, half: int) -> None:
        """Update the trial state and the tangents at u, and add the internal force.

        The halves 0 and 1 together are all cells. The second may run on the second core.
        """

    @abstractmethod
    def add_action(self, v: Floats, force: Floats, half: int) -> None:
        """Add the tangent times v."""

    @abstractmethod
    def add_matrix(self, matrix: PETSc.Mat) -> None:
        """Add the tangent."""

    def respond(self, body: int, F: Floats, right: Floats, clock: Clock) -> tuple[Floats, Floats]:
        """One body's stress and tangent on a gradient; see `laws.kinematics`."""
        law = partial(self._own_law if body in self.own else self._built_in_law, body, clock)
        F, right = F.reshape(-1, 3, 3), right.reshape(-1, 3, 3)
        if self.materials[body].kinematics == Kinematics.LOGARITHMIC:
            return kinematics.logarithmic_strain(F, right, law)
        frame = self.turns[body] @ self.axes[self.bodies[body]].reshape(-1, 3, 3)
        return kinematics.small_strain(F, right, frame, law)

    def _built_in_law(self, body: int, _: Clock, strain: Floats) -> tuple[Floats, Floats]:
        size = plasticity.STATE_SIZE
        old, new = self._rows(self.old, body)[:, :size], self._rows(self.new, body)[:, :size]
        stress, tangent = self._rows(self.stresses, body), np.empty((len(strain), 6, 6))
        for at, material in self._zone_rows(body):
            stress[at], new[at], tangent[at] = plasticity.return_map(
                material.law, strain[at], old[at]
            )
        return stress, tangent

    def _zone_rows(self, body: int) -> list[tuple[slice, Material]]:
        """The body's zones, among its points."""
        each = len(self.rule.weights)
        return [(slice(c.start * each, c.stop and c.stop * each), m) for c, m in self.zones[body]]

    def _own_law(self, body: int, clock: Clock, strain: Floats) -> tuple[Floats, Floats]:
        answer = self.own_answer(body, clock, strain @ VOIGT)
        moduli = answer.tangent.reshape(-1, 36) @ np.kron(VOIGT, VOIGT)
        return answer.stress @ VOIGT, moduli.reshape(-1, 6, 6)

    def own_answer(self, body: int, clock: Clock, strain: Floats) -> Answer:
        """Calls the body's own law, in its notation, and keeps the trial state and stress."""
        law, step = self.own[body], self._step(body, clock)
        answer = call(law, strain, self.own_state(self.old, body), step)
        if isinstance(law, TimberDamage):  # whose cracks are no plastic strain
            plastic = answer.state[:, state_columns(law)["_plastic_strain"]]
        else:
            plastic = strain - self._elastic_strain(body, step, answer.stress)
        plastic, old = plastic @ FROM_VOIGT, self._rows(self.old, body)
        plastic *= np.abs(plastic) > 1e-7
        flow, new = plastic - old[:, :6], self._rows(self.new, body)
        new[:, :6], new[:, 6] = plastic, old[:, 6] + np.sqrt(2 / 3 * np.vecdot(flow, flow))
        self.own_state(self.new, body)[:] = answer.state
        self._rows(self.stresses, body)[:] = answer.stress @ VOIGT
        return answer

    def _elastic_strain(self, body: int, step: Step, stress: Floats) -> Floats:
        """By the first slope of the body's own law."""
        if body not in self._compliances:
            virgin = np.tile(initial_state(self.own[body]), (len(stress), 1))
            moduli = call(self.own[body], 0 * stress, virgin, step).tangent
            uniform = (moduli == moduli[0]).all()
            self._compliances[body] = np.linalg.pinv(moduli[0] if uniform else moduli).mT
        compliance = self._compliances[body]
        return stress @ compliance if compliance.ndim == 2 else (stress[:, None] @ compliance)[:, 0]

    def _step(self, body: int, clock: Clock) -> Step:
        if body not in self._places:
            cells, each = self.bodies[body], len(self.rule.weights)
            count = self.volumes[cells].size
            self._places[body] = {
                "length": np.repeat(np.cbrt(self.volumes[cells].sum(axis=1)), each),
                "extent": self._rows(self.extents, body),
                "position": self._rows(self.points, body),
                "grain": np.tile([1.0, 0.0, 0.0], (count, 1)),
                "cell": np.repeat(self.cell_ids[cells], each),
                "point": np.arange(count) % each,
            }
        return Step(*clock, **{name: each.copy() for name, each in self._places[body].items()})

    def _rows(self, values: Floats, body: int) -> Floats:
        """A view with one row for each of the body's points."""
        return values[self.bodies[body]].reshape(-1, values.shape[-1])

    def own_state(self, state: Floats, body: int) -> Floats:
        """A view of the part of `old` or `new` that the body's own law keeps."""
        size = sum(self.own[body].state.values())
        return self._rows(state, body)[:, plasticity.STATE_SIZE :][:, :size]

    def variable(self, body: int, name: str) -> Floats:
        """One state variable of a body's own law, as it is now: (points, size)."""
        return self.own_state(self.new, body)[:, state_columns(self.own[body])[name]]

    def _extents(self, nodes: Floats) -> Floats:
        """Each cell's size along each point's material axes.

        A cell with a face on a mirror plane counts with its image, since both hold one crack.
        """
        both = nodes
        for name, level in self.space.problem.specimen.mirrors.items():
            axis, image = "xyz".index(name), both.copy()
            touches = (np.abs(nodes[..., axis] - level) < 1e-6).sum(axis=1) >= 6
            image[touches, :, axis] = 2 * level - both[touches, :, axis]
            both = np.concatenate([both, image], axis=1)
        by_point = [np.ptp(both @ axes, axis=1) for axes in self.axes.swapaxes(0, 1)]
        return np.stack(by_point, axis=1)

    def _reference_gradient(self, nodal: Floats) -> Floats:
        gradient = self.rule.gradients @ nodal
        return gradient.reshape(len(nodal), len(self.rule.weights), 3, 3).swapaxes(-1, -2)

    def deformation(self, u: Floats, cells: slice) -> Floats:
        """The deformation gradient, from material axes to global ones."""
        gradient = self._reference_gradient(u[self.cell_nodes[cells]])
        return self.axes[cells] + gradient @ self.inverse[cells]

    def follow_rotations(self, u: Floats) -> None:
        """Turn each corotated piece's frame to the polar rotation of its mean deformation."""
        for piece, slopes in self._summed_slopes:
            volume = sum(self.volumes[self.bodies[body]].sum() for body in piece)
            mean = self.space.comm.allreduce(volume * np.eye(3) + u.T @ slopes)
            for name in self.space.problem.specimen.mirrors:
                flip = np.where(np.arange(3) == "xyz".index(name), -1.0, 1.0)
                mean = mean + flip[:, None] * mean * flip
            left, _, right = np.linalg.svd(mean)
            if not np.allclose(left @ right, self.turns[piece[0]], rtol=0, atol=1e-14):
                self.turns[piece] = left @ right

    @cached_property
    def _summed_slopes(self) -> list[tuple[list[int], Floats]]:
        """Each corotated piece, and at each node the integral of its shape function's gradient."""
        sums = [(piece, self.space.zeros()) for piece in _corotated_pieces(self.space.problem)]
        for piece, slopes in sums:
            for cells in (self.bodies[body] for body in piece):
                scaled = self.inverse[cells] @ self.axes[cells].mT
                scaled *= self.volumes[cells][..., None, None]
                rows = scaled.reshape(len(scaled), len(self.rule.gradients), 3)
                np.add.at(slopes, self.cell_nodes[cells], self.rule.gradients.T @ rows)
        return sums

    def round_off(self) -> float:
        """The force below which a residual is noise: strain is a difference of numbers near 1."""
        volumes = self.space.comm.allreduce(np.array([self.volumes[c].sum() for c in self.bodies]))
        moduli = np.array([material.law.stiffness.max() for material in self.materials])
        return 3e-13 * float(moduli @ volumes ** (2 / 3))

    def commit(self) -> None:
        self.old[:] = self.new


def _is_at_hole(space: Space) -> Bools:
    """Whether each of this rank's cells takes its material's `at_holes`."""
    tied = [line.bond.nodes for line in space.problem.specimen.screws]
    centres = space.node_ids[space.part.cells[:, -1]]  # which no other cell has
    near = np.isin(centres, np.concatenate([centres[:0], *tied], axis=None))
    for body, material in enumerate(space.problem.materials):
        cells = np.flatnonzero(space.cell_body == body)
        points = space.cell_points[cells, :, :2]
        for axis, reach in zip(space.problem.specimen.fasteners, material.hole_reach, strict=False):
            near[cells] |= np.linalg.norm(points - axis.position, axis=-1).min(axis=1) < reach
    return near


def _corotated_pieces(problem: Problem) -> list[list[int]]:
    """The corotated bodies, in groups that glue makes one piece."""
    turning = (m.kinematics == Kinematics.COROTATED for m in problem.materials)
    piece = {body: body for body, turns in enumerate(turning) if turns}
    for pair in problem.specimen.pairs:
        if pair.kind == "glue" and piece.keys() >= set(pair.bodies):
            kept, merged = (piece[body] for body in pair.bodies)
            piece = {body: kept if at == merged else at for body, at in piece.items()}
    return [[body for body in piece if piece[body] == at] for at in sorted(set(piece.values()))]
