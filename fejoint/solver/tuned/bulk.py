"""The weak form of `solver.weak_form`, integrated by hand-written kernels."""

from typing import NamedTuple

import numpy as np
from petsc4py import PETSc

from fejoint.arrays import Floats, Ints, Singles
from fejoint.laws.calling import Refusal
from fejoint.laws.kinematics import INSIDE_OUT
from fejoint.solver.bodies.bulk import Bulk
from fejoint.solver.dolfinx_private import add_cells
from fejoint.solver.problem import Clock, Kinematics, Material
from fejoint.solver.space import Space
from fejoint.solver.tuned import tangent_kernels
from fejoint.solver.tuned.cracking import cracking
from fejoint.solver.tuned.own_kernels import add_stresses, small_strains
from fejoint.solver.tuned.simd import DOUBLES
from fejoint.solver.tuned.stress_kernels import update_cells


class _Run(NamedTuple):
    """Cells of one body and one material."""

    body: int
    material: Material
    cells: slice
    tangents: Singles


class TunedBulk(Bulk):
    """The built-in laws run inside a kernel. A user's law is called between two."""

    is_tuned = True

    def __init__(self, space: Space) -> None:
        super().__init__(space)
        self.table = table = tangent_kernels.gradient_tables(self.rule.gradients)
        self._elastic = np.zeros((len(self.order), table.padded_points // DOUBLES), dtype=bool)
        self._entries = [
            tangent_kernels.FULL if body in space.problem.bulk_laws else tangent_kernels.SYMMETRIC
            for body in range(len(self.bodies))
        ]
        counts = [cells.stop - cells.start for cells in self.bodies]
        # All cells' tangents in one array, and where each cell's start.
        self.tangent_starts: Ints = table.padded_points * np.cumsum(
            [0, *np.repeat(self._entries, counts)]
        )
        self.tangents = np.zeros(self.tangent_starts[-1], dtype=np.float32)
        self._tangents = [
            self.tangents[slice(*self.tangent_starts[[cells.start, cells.stop]])].reshape(
                -1, entries * table.padded_points
            )
            for cells, entries in zip(self.bodies, self._entries, strict=True)
        ]
        self._halves: tuple[list[_Run], list[_Run]] = [], []
        for body, cells in enumerate(self.bodies):
            for zone, material in self.zones[body]:
                own = range(cells.start, cells.stop)[zone]
                for half, part in zip(
                    self._halves, (own[: len(own) // 2], own[len(own) // 2 :]), strict=True
                ):
                    rows = self._tangents[body][part.start - cells.start : part.stop - cells.start]
                    half += [_Run(body, material, slice(part.start, part.stop), rows)] * bool(part)

    def follow_rotations(self, u: Floats) -> None:
        before = self.turns.copy()
        super().follow_rotations(u)
        for cells, turned in zip(self.bodies, before != self.turns, strict=True):
            self._elastic[cells] &= not turned.any()

    def add_force(self, u: Floats, force: Floats, clock: Clock, half: int) -> None:
        for body in () if half else sorted(self.space.problem.bulk_laws):
            if len(self._tangents[body]):
                self._add_own_force(body, u, force, clock)
        for body, material, at, tangents in self._halves[half]:
            law = material.damage
            if body not in self.space.problem.bulk_laws and not update_cells(
                material.law,
                law and cracking(law, clock.size, self.firmness, self.extents[at]),
                material.kinematics == Kinematics.LOGARITHMIC,
                self.turns[body],
                self.table,
                self.cell_nodes[at],
                self.inverse[at],
                self.axes[at],
                self.volumes[at],
                u,
                self.old[at],
                self.new[at],
                self.stresses[at],
                tangents,
                self._elastic[at],
                force,
            ):
                if material.damage:
                    raise Refusal("the law TimberDamage asks for a shorter step", asked=True)
                raise Refusal(INSIDE_OUT)

    def _add_own_force(self, body: int, u: Floats, force: Floats, clock: Clock) -> None:
        cells, table = self.bodies[body], self.table
        if self.materials[body].kinematics == Kinematics.LOGARITHMIC:
            return self._add_plain_force(body, u, force, clock)
        shape = self.cell_nodes[cells], self.inverse[cells], self.axes[cells], self.turns[body]
        answer = self.own_answer(body, clock, small_strains(table, *shape, u))
        stress, moduli = np.array(answer.stress, order="C"), np.array(answer.tangent, order="C")
        add_stresses(
            table, *shape, self.volumes[cells], stress, moduli, self._tangents[body], force
        )

    def _add_plain_force(self, body: int, u: Floats, force: Floats, clock: Clock) -> None:
        cells = self.bodies[body]
        flux, tangent = self.respond(body, self.deformation(u, cells), self.inverse[cells], clock)
        volumes = self.volumes[cells][..., None]
        count, points = volumes.shape[:2]
        stored = self._tangents[body].reshape(count, tangent_kernels.FULL, -1)
        stored[..., :points] = (tangent.reshape(count, points, -1) * volumes).mT
        flux = (flux.reshape(count, points, 9) * volumes).reshape(count, points, 3, 3)
        nodal = self.rule.gradients.T @ flux.mT.reshape(count, -1, 3)
        np.add.at(force, self.cell_nodes[cells], nodal)

    def add_action(self, v: Floats, force: Floats, half: int) -> None:
        for _, _, at, tangents in self._halves[half]:
            tangent_kernels.apply_tangents(self.table, self.cell_nodes[at], tangents, v, force)

    def add_matrix(self, matrix: PETSc.Mat) -> None:
        kernel = tangent_kernels.cell_matrix_kernel().address
        for cells, entries, tangents in zip(
            self.bodies, self._entries, self._tangents, strict=True
        ):
            if len(tangents):
                constants = tangent_kernels.matrix_constants(self.table, entries)
                add_cells(
                    matrix,
                    self.space.functions,
                    kernel,
                    self.order[cells],
                    constants,
                    tangents.astype(float),
                )
