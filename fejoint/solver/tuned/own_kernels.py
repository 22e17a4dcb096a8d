"""`laws.kinematics.small_strain` in two compiled halves, between which a law is called.

Strain, stress and moduli are in the laws' notation: Abaqus's order, with engineering shear.
"""

import numpy as np

from fejoint.arrays import Floats, Ints, Singles
from fejoint.solver.tuned.compiled import kernel, leaf_kernel
from fejoint.solver.tuned.tangent_kernels import (
    Gradients,
    add_divergence,
    cell_gradient,
)

_FIRST, _SECOND = (0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)


@leaf_kernel
def _entry(left: Floats, i: int, j: int, right: Floats, cell: int, q: int) -> float:
    """Of left @ right[cell, q]."""
    x, y, z = right[cell, q, 0, j], right[cell, q, 1, j], right[cell, q, 2, j]
    return left[i, 0] * x + left[i, 1] * y + left[i, 2] * z


@kernel
def small_strains(
    table: Gradients, nodes: Ints, inverse: Floats, axes: Floats, turn: Floats, u: Floats
) -> Floats:
    """ε = sym(frameᵀ F) - I at every point, with frame = turn axes."""
    size, strains = table.padded_points, np.empty((len(nodes) * table.points, 6))
    flat, H, frame, F = np.empty(9 * size), np.empty((3, 3)), np.empty((3, 3)), np.empty((3, 3))
    for cell in range(len(nodes)):
        cell_gradient(table, nodes[cell], u, flat)
        for q in range(table.points):
            for i in range(3):
                for k in range(3):
                    H[i, k] = flat[(3 * i + k) * size + q]
            for i in range(3):
                for a in range(3):
                    frame[i, a] = _entry(turn, i, a, axes, cell, q)
                    F[i, a] = axes[cell, q, i, a] + _entry(H, i, a, inverse, cell, q)
            for m in range(6):
                a, b, total = _FIRST[m], _SECOND[m], 0.0
                for i in range(3):
                    total += frame[i, a] * F[i, b] + frame[i, b] * F[i, a]
                strains[cell * table.points + q, m] = 0.5 * total - 1.0 if m < 3 else total
    return strains


@kernel
def add_stresses(
    table: Gradients,
    nodes: Ints,
    inverse: Floats,
    axes: Floats,
    turn: Floats,
    volumes: Floats,
    stresses: Floats,
    moduli: Floats,
    tangents: Singles,
    force: Floats,
) -> None:
    """With B = dε/dH: adds the divergence of Bᵀ σ to `force`, and stores Bᵀ D B."""
    size, frame, work = table.padded_points, np.empty((3, 3)), np.empty(3 * table.padded_nodes)
    # A cell's points come last in each of these, so that the loops over them are vectorised.
    B, D, DB = np.zeros((6, 9, size)), np.zeros((6, 6, size)), np.empty((6, size))
    flux = np.zeros(9 * size)
    for cell in range(len(nodes)):
        for q in range(table.points):
            point, volume = cell * table.points + q, volumes[cell, q]
            for m in range(6):
                for n in range(6):
                    D[m, n, q] = volume * moduli[point, m, n]
            for i in range(3):
                for a in range(3):
                    frame[i, a] = _entry(turn, i, a, axes, cell, q)
                for k in range(3):
                    total = 0.0
                    for m in range(6):
                        a, b = _FIRST[m], _SECOND[m]
                        rate = frame[i, a] * inverse[cell, q, k, b]
                        if m >= 3:
                            rate += frame[i, b] * inverse[cell, q, k, a]
                        B[m, 3 * i + k, q] = rate
                        total += rate * stresses[point, m]
                    flux[(3 * i + k) * size + q] = volume * total
        add_divergence(table, nodes[cell], flux, work, force)
        for column in range(9):
            for m in range(6):
                for q in range(size):
                    total = 0.0
                    for n in range(6):
                        total += D[m, n, q] * B[n, column, q]
                    DB[m, q] = total
            for row in range(9):
                start = np.uint64((9 * row + column) * size)
                for q in range(size):
                    total = 0.0
                    for m in range(6):
                        total += B[m, row, q] * DB[m, q]
                    tangents[cell, start + np.uint64(q)] = total
