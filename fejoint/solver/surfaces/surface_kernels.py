"""Compiled loops over the points of a contact surface: forces and tangents."""

import numpy as np

from fejoint.arrays import Floats, Ints
from fejoint.laws.traction import POINT_FUNCTIONS, TractionLaw, cohesion, contact
from fejoint.solver.tuned.compiled import allow_in_kernels, kernel, leaf_kernel

allow_in_kernels(*POINT_FUNCTIONS)


@leaf_kernel
def _jump(nodes: Ints, weights: Floats, u: Floats) -> tuple[float, float, float]:
    x, y, z = 0.0, 0.0, 0.0
    for a in range(len(nodes)):
        node, weight = np.uint64(nodes[a]), weights[a]
        x, y, z = x + weight * u[node, 0], y + weight * u[node, 1], z + weight * u[node, 2]
    return x, y, z


@leaf_kernel
def _spread(nodes: Ints, weights: Floats, x: float, y: float, z: float, force: Floats) -> None:
    for a in range(len(nodes)):
        node, weight = np.uint64(nodes[a]), weights[a]
        force[node, 0] += weight * x
        force[node, 1] += weight * y
        force[node, 2] += weight * z


@kernel
def update_points(
    law: TractionLaw,
    mirrored: bool,
    grain: Floats,
    reach: float,
    duration: float,
    firmness: float,
    nodes: Ints,
    weights: Floats,
    normals: Floats,
    areas: Floats,
    change: Floats,
    old: Floats,
    new: Floats,
    forces: Floats,
    tangents: Floats,
    force: Floats,
) -> None:
    """Add the interface's internal force, for the displacement `change` since the last step.

    A `mirrored` surface meets its own image: it opens twice as far, and cannot slide.
    """
    increment, traction, moduli = np.empty(3), np.empty(3), np.empty((3, 3))
    for p in range(len(nodes)):
        n = normals[p]
        increment[0], increment[1], increment[2] = _jump(nodes[p], weights[p], change)
        if mirrored:
            closing = 2 * (n[0] * increment[0] + n[1] * increment[1] + n[2] * increment[2])
            for i in range(3):
                increment[i] = closing * n[i]
        if law.tensile_strength > 0.0:
            cohesion(law, n, increment, duration, old[p], new[p], traction, moduli, firmness)
        else:
            contact(law, n, grain, increment, reach, old[p], new[p], traction, moduli)
        for i in range(3):
            forces[p, i] = areas[p] * traction[i]
            by_closing = moduli[i, 0] * n[0] + moduli[i, 1] * n[1] + moduli[i, 2] * n[2]
            for j in range(3):
                tangents[p, i, j] = areas[p] * (2 * by_closing * n[j] if mirrored else moduli[i, j])
        if forces[p, 0] or forces[p, 1] or forces[p, 2]:
            _spread(nodes[p], weights[p], forces[p, 0], forces[p, 1], forces[p, 2], force)


@leaf_kernel
def apply_point_tangents(
    nodes: Ints, weights: Floats, tangents: Floats, v: Floats, force: Floats
) -> None:
    for p in range(len(nodes)):
        if tangents[p, 0, 0] == 0.0 and tangents[p, 1, 1] == 0.0 and tangents[p, 2, 2] == 0.0:
            continue
        x, y, z = _jump(nodes[p], weights[p], v)
        along_x = tangents[p, 0, 0] * x + tangents[p, 0, 1] * y + tangents[p, 0, 2] * z
        along_y = tangents[p, 1, 0] * x + tangents[p, 1, 1] * y + tangents[p, 1, 2] * z
        along_z = tangents[p, 2, 0] * x + tangents[p, 2, 1] * y + tangents[p, 2, 2] * z
        _spread(nodes[p], weights[p], along_x, along_y, along_z, force)


@kernel
def add_point_matrices(block_of: Ints, weights: Floats, tangents: Floats, blocks: Floats) -> None:
    """Sum the points' matrices into `blocks` (n, unknowns, unknowns)."""
    rows = np.empty((3, blocks.shape[1]))
    for p in range(len(block_of)):
        for i in range(3):
            for column in range(rows.shape[1]):
                rows[i, column] = weights[p, column // 3] * tangents[p, i, column % 3]
        for a in range(weights.shape[1]):
            for i in range(3 if weights[p, a] else 0):
                target, weight = blocks[block_of[p], 3 * a + i], weights[p, a]
                for column in range(len(target)):
                    target[column] += weight * rows[i, column]


@kernel
def balance_tangents(normals: Floats, tangents: Floats) -> None:
    """Gives the two couplings of opening and sliding their geometric mean.

    That keeps the determinant. Their plain mean would make a point that slips unstable.
    """
    by_opening, by_sliding = np.empty(3), np.empty(3)
    for p in range(len(normals)):
        n, tangent, normal, product, size = normals[p], tangents[p], 0.0, 0.0, 1e-300
        for i in range(3):
            by_opening[i] = tangent[i, 0] * n[0] + tangent[i, 1] * n[1] + tangent[i, 2] * n[2]
            by_sliding[i] = tangent[0, i] * n[0] + tangent[1, i] * n[1] + tangent[2, i] * n[2]
            normal += by_opening[i] * n[i]
        for i in range(3):
            by_opening[i] -= normal * n[i]
            by_sliding[i] -= normal * n[i]
            product += by_opening[i] * by_sliding[i]
            size += (by_opening[i] + by_sliding[i]) ** 2
        for i in range(3):
            mean = (by_opening[i] + by_sliding[i]) * np.sqrt(max(product, 0.0) / size)
            for j in range(3):
                tangent[i, j] += (mean - by_opening[i]) * n[j]
                tangent[j, i] += (mean - by_sliding[i]) * n[j]
