"""Compiled loops that fill a front: with its elements' matrices, and with its children's updates.

A front is a square matrix by columns, pivots first. Only its lower triangle is used.
"""

from typing import NamedTuple

import numpy as np

from fejoint.arrays import Bools, Floats, Ints, Singles
from fejoint.solver.tuned.compiled import kernel, leaf_kernel
from fejoint.solver.tuned.frontal.tree import Tree, sizes_of
from fejoint.solver.tuned.simd import SINGLES, load, multiply_add, spread, store
from fejoint.solver.tuned.tangent_kernels import Gradients, cell_matrix


class Matrix(NamedTuple):
    """A diagonal, and the symmetric part of a sum of elements: cells first, then dense matrices."""

    starts: Ints  # of each element in `nodes`
    nodes: Ints
    table: Gradients
    tangents: Singles
    tangent_starts: Ints
    dense: Floats
    dense_starts: Ints
    free: Bools  # (nodes, 3); the elements have no part in the other unknowns
    diagonal: Floats  # (nodes, 3)


class Located(NamedTuple):
    """Front f takes the elements `order[starts[f] : starts[f + 1]]`."""

    starts: Ints
    order: Ints
    rows: Ints  # for each of `Matrix.nodes`, its first unknown in that front


@leaf_kernel
def _within(tree: Tree, front: int, place: int) -> int:
    """A node's first unknown in the front, pivots first; -1 if it is not there."""
    if place < tree.pivots[front + 1]:
        return 3 * (place - tree.pivots[front])
    first = low = tree.border_start[front]
    size = tree.border_start[front + 1] - first
    while size > 1:
        half = size >> 1
        low += half if tree.border[low + half] <= place else 0
        size -= half
    if size == 0 or tree.border[low] != place:
        return -1
    return 3 * (tree.pivots[front + 1] - tree.pivots[front] + low - first)


@kernel
def rows_in(tree: Tree, fronts: Ints, places: Ints) -> Ints:
    rows = np.empty(len(places), np.int64)
    for entry in range(len(places)):
        rows[entry] = _within(tree, fronts[entry], places[entry])
    return rows


@kernel
def fill(tree: Tree, matrix: Matrix, where: Located, front: int, values: Singles) -> None:
    """With the front's share of the matrix."""
    k, n = sizes_of(tree, front)
    for column in range(n):
        values[column * (n + 1) : (column + 1) * n].fill(0.0)
    for pivot in range(k):
        values[pivot * (n + 1)] = matrix.diagonal[
            tree.nodes[tree.pivots[front] + pivot // 3], pivot % 3
        ]
    cells, bounds = len(matrix.tangent_starts) - 1, matrix.tangent_starts
    for element in where.order[where.starts[front] : where.starts[front + 1]]:
        own = slice(matrix.starts[element], matrix.starts[element + 1])
        if element < cells:
            dense = np.empty(9 * (own.stop - own.start) ** 2)
            cell_matrix(matrix.table, matrix.tangents[bounds[element] : bounds[element + 1]], dense)
        else:
            dense = matrix.dense[matrix.dense_starts[element - cells] :]
        _add_element(dense, matrix.nodes[own], where.rows[own], matrix.free, values, n)


@leaf_kernel
def _add_element(
    dense: Floats, nodes: Ints, rows: Ints, free: Bools, values: Singles, n: int
) -> None:
    size = 3 * len(nodes)
    for b in range(len(nodes)):
        for a in range(len(nodes)):
            if rows[a] < rows[b]:
                continue
            for j in range(3):
                for i in range(3):
                    if free[np.uint64(nodes[a]), i] and free[np.uint64(nodes[b]), j]:
                        both = dense[np.uint64((3 * b + j) * size + 3 * a + i)]
                        both += dense[np.uint64((3 * a + i) * size + 3 * b + j)]
                        values[np.uint64((rows[b] + j) * n + rows[a] + i)] += 0.5 * both


@leaf_kernel
def _add_run(target: Singles, to: int, source: Singles, start: int, count: int) -> None:
    whole, one = count - count % SINGLES, spread(np.float32(1.0))
    for n in range(0, whole, SINGLES):
        store(target, to + n, multiply_add(load(source, start + n), one, load(target, to + n)))
    for n in range(count % SINGLES):
        target[np.uint64(to + whole + n)] += source[np.uint64(start + whole + n)]


@kernel
def pass_update(
    tree: Tree, front: int, values: Singles, above: Singles, left: int, right: int
) -> None:
    """Add these columns of an eliminated front to its parent, which `above` holds."""
    border = tree.border[tree.border_start[front] : tree.border_start[front + 1]]
    (k, n), (_, stride) = sizes_of(tree, front), sizes_of(tree, tree.parent[front])
    # Runs of unknowns that follow each other in the parent too.
    sources, targets = np.empty(len(border) + 1, np.int64), np.empty(len(border), np.int64)
    runs = 0
    for node in range(len(border)):
        source, target = k + 3 * node, _within(tree, tree.parent[front], border[node])
        if runs == 0 or target - targets[runs - 1] != source - sources[runs - 1]:
            sources[runs], targets[runs] = source, target
            runs += 1
    sources[runs] = n
    for across in range(runs):
        for column in range(max(sources[across], left), min(sources[across + 1], right)):
            j, end = targets[across] + column - sources[across], sources[across + 1]
            _add_run(above, j * stride + j, values, column * n + column, end - column)
            for down in range(across + 1, runs):
                start, count = column * n + sources[down], sources[down + 1] - sources[down]
                _add_run(above, j * stride + targets[down], values, start, count)
