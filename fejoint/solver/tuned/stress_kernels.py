"""The compiled loop over cells that updates stress, force and tangent, four points at a time."""

import numpy as np

from fejoint.arrays import Bools, Floats, Ints, Singles
from fejoint.laws.notation import COLUMN, ROW, WEIGHT
from fejoint.laws.plasticity import STATE_SIZE, PlasticLaw
from fejoint.solver.tuned.compiled import kernel, leaf_kernel
from fejoint.solver.tuned.cracking import Cracking, update_lanes, would_crack
from fejoint.solver.tuned.logarithmic import logarithmic_strain, pull_back
from fejoint.solver.tuned.plasticity import return_map
from fejoint.solver.tuned.simd import DOUBLES, load, store, store_singles
from fejoint.solver.tuned.simd_math import anywhere, choose, gather, scatter, scratch
from fejoint.solver.tuned.tangent_kernels import (
    SYMMETRIC,
    Gradients,
    add_divergence,
    cell_gradient,
    packed,
)
from fejoint.solver.tuned.tensors import determinant, multiply


@leaf_kernel
def _small_strain(frame: Floats, deformation: Floats, out: Floats) -> None:
    """sym(frameᵀ F) - I."""
    for m in range(6):
        a, b, total = ROW[m], COLUMN[m], 0.0
        for i in range(3):
            total += frame[i, a] * deformation[i, b] + frame[i, b] * deformation[i, a]
        out[m] = 0.5 * WEIGHT[m] * total - (1.0 if m < 3 else 0.0)


@leaf_kernel
def _strain_operator(left: Floats, right: Floats, out: Floats) -> None:
    """The 6 x 9 matrix that takes the reference gradient H to sym(leftᵀ H right)."""
    for m in range(6):
        a, b, half = ROW[m], COLUMN[m], 0.5 * WEIGHT[m]
        for i in range(3):
            for k in range(3):
                out[m, 3 * i + k] = half * (left[i, a] * right[k, b] + left[i, b] * right[k, a])


@leaf_kernel
def _project(operator: Floats, moduli: Floats, volume: float, work: Floats, out: Floats) -> None:
    """Fills the lower triangle."""
    for m in range(6):
        for column in range(9):
            total = 0.0
            for n in range(6):
                total += moduli[m, n] * operator[n, column]
            work[m, column] = volume * total
    for row in range(9):
        for column in range(row + 1):
            total = 0.0
            for m in range(6):
                total += operator[m, row] * work[m, column]
            out[row, column] = total


@leaf_kernel
def _add_stress_stiffness(right: Floats, stress: Floats, volume: float, out: Floats) -> None:
    for k in range(3):
        for n in range(k + 1):
            total = 0.0
            for m in range(6):
                a, b = ROW[m], COLUMN[m]
                pair = right[k, a] * right[n, b] + right[k, b] * right[n, a]
                total += 0.5 * WEIGHT[m] * stress[m] * pair
            for i in range(3):
                out[3 * i + k, 3 * i + n] += volume * total


@kernel
def update_cells(
    law: PlasticLaw,
    cracking: Cracking | None,
    logarithmic: bool,
    turn: Floats,
    table: Gradients,
    cell_nodes: Ints,
    inverse: Floats,
    axes: Floats,
    volumes: Floats,
    u: Floats,
    old: Floats,
    new: Floats,
    stresses: Floats,
    tangents: Singles,
    elastic: Bools,
    force: Floats,
) -> bool:
    """Add the internal force of one body; false if a cell is inside out, or `cracking` fails.

    `inverse` is dξ/dX in material `axes`; `turn` is the body's rotation. `elastic` marks the
    vectors of points whose stored tangent is the elastic one, and need not be written again.
    `stresses` receives the stress of the law, in material axes.
    """
    size, points, width = table.padded_points, table.points, old.shape[2]
    gradient, flux, nodal = np.empty(9 * size), np.empty(9 * size), np.empty(3 * table.padded_nodes)
    deformation, left, right, local = scratch(3, 3), scratch(3, 3), scratch(3, 3), scratch(3, 3)
    squares, directions, first, turned = scratch(3, 3), scratch(3, 3), scratch(3, 3), scratch(3, 3)
    strain, stress, states = scratch(1, 6)[0], scratch(1, 6)[0], scratch(2, 7)
    moduli, rotation, work = scratch(6, 6), scratch(6, 6), scratch(6, 6)
    operator, wide, tangent = scratch(6, 9), scratch(6, 9), scratch(9, 9)
    for cell in range(len(cell_nodes)):
        cell_gradient(table, cell_nodes[cell], u, gradient)
        for q in range(0, points, DOUBLES):
            at, count = cell * points + q, points - q
            volume = gather(volumes, at, 1, count)
            for i in range(3):
                for a in range(3):
                    local[i, a] = gather(inverse, 9 * at + 3 * i + a, 9, count)
                    right[i, a] = gather(axes, 9 * at + 3 * i + a, 9, count)
            multiply(turn, right, left)
            for i in range(3):
                for a in range(3):
                    total = right[i, a]
                    for k in range(3):
                        total += load(gradient, (3 * i + k) * size + q) * local[k, a]
                    deformation[i, a], right[i, a] = total, local[i, a]
            if logarithmic:
                if anywhere(choose(determinant(deformation) > 1e-3, 0.0, 1.0) > 0.0):
                    return False
                logarithmic_strain(deformation, squares, directions, rotation, strain)
            else:
                _small_strain(left, deformation, strain)

            if cracking is None:
                for m in range(STATE_SIZE):
                    states[0, m] = gather(old, width * at + m, width, count)
                yielded = return_map(law, strain, states[0], states[1], stress, moduli, work)
                for m in range(STATE_SIZE):
                    scatter(new, width * at + m, width, count, states[1, m])
            else:  # where the wood was whole at the last call, its state is all zeros
                for m in range(STATE_SIZE):
                    states[0, m] = 0.0
                yielded = (
                    not elastic[cell, q // DOUBLES]
                    or return_map(law, strain, states[0], states[1], stress, moduli, work)
                    or would_crack(cracking.law, stress)
                )
                if yielded:
                    elastic[cell, q // DOUBLES] = False
                    solved, yielded = update_lanes(
                        law, cracking, cell, q, strain, old, new, stress, moduli
                    )
                    if not solved:
                        return False
            for m in range(6):
                scatter(stresses, 6 * at + m, 6, count, stress[m])
            if logarithmic:
                pull_back(squares, rotation, stress, moduli, work, first, turned)
                multiply(deformation, directions, left)
                multiply(local, directions, right)

            _strain_operator(left, right, operator)
            for row in range(9):
                total = operator[0, row] * stress[0]
                for m in range(1, 6):
                    total += operator[m, row] * stress[m]
                store(flux, row * size + q, volume * total)
            if yielded or not elastic[cell, q // DOUBLES]:
                _project(operator, moduli, volume, wide, tangent)
                if logarithmic:
                    _add_stress_stiffness(right, stress, volume, tangent)
                for row in range(9):
                    for column in range(row + 1):
                        place = packed(row, column, SYMMETRIC) * size + q
                        store_singles(tangents[cell], place, tangent[row, column])
                elastic[cell, q // DOUBLES] = not (yielded or logarithmic)
        add_divergence(table, cell_nodes[cell], flux, nodal, force)
    return True
