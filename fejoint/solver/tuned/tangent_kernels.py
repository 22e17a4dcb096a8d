"""Compiled loops over cells that use the stored tangents: their action, and their matrix.

A tangent is a 9 x 9 matrix on the gradient in the reference cell, weight included. So the action
and the matrix need no geometry, whatever the kinematics. A cell stores each entry for all its Gauss
points, padded to whole vectors: the 45 distinct ones of a symmetric tangent, or all 81 by rows.
They are singles, since the action takes as long as reading them. No force depends on them.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import carray, types

from fejoint.arrays import Floats, Ints, Singles
from fejoint.solver.tuned.compiled import c_callback, kernel, leaf_kernel
from fejoint.solver.tuned.simd import (
    DOUBLES,
    load,
    load_doubles,
    multiply_add,
    prefetch,
    spread,
    store,
)

SYMMETRIC, FULL = 45, 81
_NODES_AT_ONCE = 4 * DOUBLES


class Gradients(NamedTuple):
    """dN_a/dξ_k at point q, flat and padded, in two orders."""

    by_node: Floats  # [a, k, q]
    by_point: Floats  # [k, q, a]
    points: int
    padded_points: int
    padded_nodes: int


def gradient_tables(gradients: Floats) -> Gradients:
    """From (3 * points, nodes)."""
    table = gradients.reshape(-1, 3, gradients.shape[1]).swapaxes(0, 1)
    _, points, nodes = table.shape
    by_node = np.pad(table, [(0, 0), (0, -points % DOUBLES), (0, 0)]).transpose(2, 0, 1)
    by_point = np.pad(table, [(0, 0), (0, 0), (0, -nodes % _NODES_AT_ONCE)])
    return Gradients(by_node.ravel(), by_point.ravel(), points, by_node.shape[2], by_point.shape[2])


@leaf_kernel
def packed(row: int, column: int, entries: int) -> int:
    """The place of an entry among the 45 or the 81."""
    high, low = max(row, column), min(row, column)
    return 9 * row + column if entries == FULL else high * (high + 1) // 2 + low


@leaf_kernel
def cell_gradient(table: Gradients, nodes: Ints, u: Floats, out: Floats) -> None:
    """out[(3 i + k) * padded points + q] = du_i/dξ_k at point q."""
    size = table.padded_points
    for q in range(0, size, DOUBLES):
        x0 = x1 = x2 = y0 = y1 = y2 = z0 = z1 = z2 = spread(0.0)
        for a in range(len(nodes)):
            node, at = np.uint64(nodes[a]), 3 * a * size + q
            x, y, z = spread(u[node, 0]), spread(u[node, 1]), spread(u[node, 2])
            g = load(table.by_node, at)
            x0, y0, z0 = multiply_add(g, x, x0), multiply_add(g, y, y0), multiply_add(g, z, z0)
            g = load(table.by_node, at + size)
            x1, y1, z1 = multiply_add(g, x, x1), multiply_add(g, y, y1), multiply_add(g, z, z1)
            g = load(table.by_node, at + 2 * size)
            x2, y2, z2 = multiply_add(g, x, x2), multiply_add(g, y, y2), multiply_add(g, z, z2)
        for row, total in enumerate((x0, x1, x2, y0, y1, y2, z0, z1, z2)):
            store(out, row * size + q, total)


@leaf_kernel
def _divergence(table: Gradients, flux: Floats, first: int, out: Floats) -> None:
    """out[i * padded nodes + a] = Σ flux_ik dN_a/dξ_k for a ≥ first. The flux is as a gradient."""
    size, width = table.padded_points, table.padded_nodes
    for a in range(first, width, _NODES_AT_ONCE):
        x0 = x1 = x2 = x3 = y0 = y1 = y2 = y3 = z0 = z1 = z2 = z3 = spread(0.0)
        for k in range(3):
            for q in range(table.points):
                at, row = (k * table.points + q) * width + a, k * size + q
                x, y = spread(flux[np.uint64(row)]), spread(flux[np.uint64(row + 3 * size)])
                z = spread(flux[np.uint64(row + 6 * size)])
                g = load(table.by_point, at)
                x0, y0, z0 = multiply_add(g, x, x0), multiply_add(g, y, y0), multiply_add(g, z, z0)
                g = load(table.by_point, at + DOUBLES)
                x1, y1, z1 = multiply_add(g, x, x1), multiply_add(g, y, y1), multiply_add(g, z, z1)
                g = load(table.by_point, at + 2 * DOUBLES)
                x2, y2, z2 = multiply_add(g, x, x2), multiply_add(g, y, y2), multiply_add(g, z, z2)
                g = load(table.by_point, at + 3 * DOUBLES)
                x3, y3, z3 = multiply_add(g, x, x3), multiply_add(g, y, y3), multiply_add(g, z, z3)
        for n, total in enumerate((x0, x1, x2, x3, y0, y1, y2, y3, z0, z1, z2, z3)):
            store(out, n // 4 * width + a + n % 4 * DOUBLES, total)


@leaf_kernel
def add_divergence(
    table: Gradients, nodes: Ints, flux: Floats, work: Floats, force: Floats
) -> None:
    _divergence(table, flux, 0, work)
    for a in range(len(nodes)):
        for i in range(3):
            force[np.uint64(nodes[a]), i] += work[np.uint64(i * table.padded_nodes + a)]


@leaf_kernel
def _flux(tangents: Singles, entries: int, size: int, gradient: Floats, out: Floats) -> None:
    for q in range(0, size, DOUBLES):
        for row in range(9):
            total = spread(0.0)
            for column in range(9):
                entry = load_doubles(tangents, packed(row, column, entries) * size + q)
                total = multiply_add(entry, load(gradient, column * size + q), total)
            store(out, row * size + q, total)
            for line in range(2):  # of the next cell's tangents
                prefetch(tangents, len(tangents) + entries * q + 20 * row + 16 * line)


@kernel
def apply_tangents(
    table: Gradients, cell_nodes: Ints, tangents: Singles, v: Floats, force: Floats
) -> None:
    """force += K v, with no matrix."""
    size, work = table.padded_points, np.empty(3 * table.padded_nodes)
    gradient, flux = np.empty(9 * size), np.empty(9 * size)
    for cell in range(len(cell_nodes)):
        own = tangents[cell]
        cell_gradient(table, cell_nodes[cell], v, gradient)
        if len(own) == FULL * size:  # two calls, so that each is unrolled with its constant
            _flux(own, FULL, size, gradient, flux)
        else:
            _flux(own, SYMMETRIC, size, gradient, flux)
        add_divergence(table, cell_nodes[cell], flux, work, force)


def matrix_constants(table: Gradients, entries: int) -> Floats:
    sizes = [*table[2:], len(table.by_node), entries]
    return np.concatenate([sizes, table.by_node, table.by_point])


@kernel
def cell_matrix(table: Gradients, tangents: Singles, matrix: Floats) -> None:
    """Each row is the transposed tangent's action on one shape function in one direction."""
    size, width = table.padded_points, table.padded_nodes
    nodes, entries = len(table.by_node) // (3 * size), len(tangents) // size
    out = matrix.reshape(nodes, 3, nodes, 3)
    flux, work = np.empty(9 * size), np.empty(3 * width)
    places = np.empty((9, 9), np.int64)
    for row in range(9):
        for column in range(9):
            places[row, column] = packed(row, column, entries) * size
    for a in range(nodes):
        known = a - a % _NODES_AT_ONCE if entries == SYMMETRIC else 0  # from the earlier rows
        for j in range(3):
            for q in range(0, size, DOUBLES):
                for row in range(9):
                    total = spread(0.0)
                    for k in range(3):
                        slope = load(table.by_node, (3 * a + k) * size + q)
                        total = multiply_add(
                            load_doubles(tangents, places[3 * j + k, row] + q), slope, total
                        )
                    store(flux, row * size + q, total)
            _divergence(table, flux, known, work)
            for b in range(nodes):
                for i in range(3):
                    out[a, j, b, i] = (
                        out[b, i, a, j] if b < known else work[np.uint64(i * width + b)]
                    )


def _cell_matrix(matrix: Any, w: Any, c: Any, x: Any, entity: Any, perm: Any, data: Any) -> None:
    """A UFCx cell kernel. w: the cell's tangents. c: `matrix_constants`."""
    points, size, width, length, entries = int(c[0]), int(c[1]), int(c[2]), int(c[3]), int(c[4])
    tables = carray(c, (5 + length + 3 * points * width,))[5:]
    table = Gradients(tables[:length], tables[length:], points, size, width)
    cell_matrix(table, carray(w, (entries * size,)), carray(matrix, ((length // size) ** 2,)))


@cache
def cell_matrix_kernel() -> Any:
    real = types.CPointer(types.float64)
    indices = (types.CPointer(types.intc), types.CPointer(types.uint8))
    return c_callback(_cell_matrix, types.void(real, real, real, real, *indices, types.voidptr))
