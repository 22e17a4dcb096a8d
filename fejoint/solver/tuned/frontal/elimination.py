"""The compiled loop that eliminates fronts, with SciPy's BLAS. It never waits for Python."""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import binding
from numba import extending, types

from fejoint.arrays import Bools, Ints, Singles
from fejoint.solver.tuned.compiled import kernel, leaf_kernel
from fejoint.solver.tuned.frontal.assembly import Located, Matrix, fill, pass_update
from fejoint.solver.tuned.frontal.substitution import PANEL, Stored, panel_at, round_column
from fejoint.solver.tuned.frontal.tree import Tree, sizes_of
from fejoint.solver.tuned.simd import SINGLES, load, multiply_add, spread, store


def _routine(name: str, arguments: int) -> Any:
    """By a symbol, since an address would keep its callers out of the cache."""
    address = extending.get_cython_function_address("scipy.linalg.cython_blas", name)
    binding.add_symbol(f"fejoint_{name}", address)
    return types.ExternalFunction(f"fejoint_{name}", types.void(*[types.voidptr] * arguments))


_sgemm, _ssyrk, _strmm = _routine("sgemm", 13), _routine("ssyrk", 10), _routine("strmm", 11)
_LETTERS = np.frombuffer(b"LNRT", np.uint8).copy()


class Fronts(NamedTuple):
    """The fronts of one elimination."""

    room: Singles
    starts: Ints
    begun: Bools
    matrix: Matrix
    where: Located


@kernel
def values_of(tree: Tree, fronts: Fronts, front: int) -> Singles:
    """At the first call, they are the matrix's own."""
    values = fronts.room[fronts.starts[front] :][: sizes_of(tree, front)[1] ** 2]
    if not fronts.begun[front]:
        fronts.begun[front] = True
        fill(tree, fronts.matrix, fronts.where, front, values)
    return values


@kernel
def eliminate(tree: Tree, fronts: Fronts, stored: Stored, first: int, end: int) -> None:
    """These whole subtrees. Each front is passed on to its parent, if that is among them."""
    for front in range(first, end):
        (k, n), values = sizes_of(tree, front), values_of(tree, fronts, front)
        for left in range(0, k, PANEL):
            finish_panel(tree, stored, front, values, left)
            signs = stored.signs[3 * tree.pivots[front] :]
            subtract(values, n, signs, *due_after(left, k, n))
        if tree.parent[front] < end:
            pass_update(tree, front, values, values_of(tree, fronts, tree.parent[front]), k, n)


@kernel
def due_after(left: int, k: int, n: int) -> tuple[int, int, int, int]:
    """The finished columns that must now be taken from later ones, and those later ones.

    As in a recursion that halves the pivots, so most of the work is in a few large products.
    """
    right, done = left + PANEL, left // PANEL + 1
    width = PANEL * (done & -done)
    return (right - width, right, right, min(right + width, k)) if right < k else (0, k, k, n)


@kernel
def subtract(
    values: Singles, n: int, signs: Singles, first: int, end: int, left: int, right: int
) -> None:
    """Takes X J Xᵀ from the columns `left` to `right`, where X is those from `first` to `end`."""
    sizes = np.array([n, end - first, right - left, n - right], np.int32)
    stride, depth, width, below = sizes.ctypes, sizes[1:].ctypes, sizes[2:].ctypes, sizes[3:].ctypes
    factors, letters = np.array([-1.0, 1.0], np.float32), _LETTERS.copy()
    minus, one = factors.ctypes, factors[1:].ctypes
    lower, plain, turned = letters.ctypes, letters[1:].ctypes, letters[3:].ctypes
    top, square = values[first * n + left :].ctypes, values[left * n + left :].ctypes
    if left < right:
        _ssyrk(lower, plain, width, depth, minus, top, stride, one, square, stride)
    if left < right < n:
        rest, to = values[first * n + right :].ctypes, values[left * n + right :].ctypes
        _sgemm(
            plain, turned, below, width, depth, minus, rest, stride, top, stride, one, to, stride
        )
    for pivot in range(first, end):
        for j in range(left, right if signs[pivot] < 0 else left):
            source, target = values[pivot * n + j : pivot * n + n], values[j * n + j :]
            twice = np.float32(2.0) * source[0]
            for i in range(len(source)):
                target[i] += twice * source[i]


@kernel
def finish_panel(tree: Tree, stored: Stored, front: int, values: Singles, left: int) -> None:
    """Turns the columns below the panel's square into those of G J, and stores them."""
    (k, n), own = sizes_of(tree, front), 3 * tree.pivots[front] + left
    (at, below), width = panel_at(stored, front, n, left), min(PANEL, k - left)
    inverse, rows = stored.inverses[at:], n - left - width
    square = np.zeros((PANEL, 2 * PANEL), np.float32)
    _invert_root(values[left * n + left :], n, width, square, inverse, stored.signs[own:])
    sizes, letters = np.array([rows, width, n], np.int32), _LETTERS.copy()
    height, size, stride = sizes.ctypes, sizes[1:].ctypes, sizes[2:].ctypes
    how = letters[2:].ctypes, letters.ctypes, letters[3:].ctypes, letters[1:].ctypes  # R, L, T, N
    one, rest = np.ones(1, np.float32), values[left * n + left + width :]
    _strmm(*how, height, size, one.ctypes, inverse.ctypes, size, rest.ctypes, stride)
    for j in range(width):
        target = stored.columns[below + j * rows :]
        stored.scales[own + j] = round_column(rest[j * n :][:rows], stored.largest, target)


@leaf_kernel
def _invert_root(
    values: Singles, n: int, size: int, square: Singles, inverse: Singles, signs: Singles
) -> None:
    """G⁻¹ by columns, and J, for G J Gᵀ = the top square. By Gauss's steps on it beside I."""
    for j in range(size):
        square[j, PANEL + j] = 1.0
        for i in range(j, size):
            square[j, i] = values[np.uint64(j * n + i)]
    for j in range(size):
        pivot = square[j, j]
        for i in range(j + 1, size):
            ratio = spread(-square[j, i] / pivot)
            for at in range(0, 2 * PANEL, SINGLES):
                store(square[i], at, multiply_add(load(square[j], at), ratio, load(square[i], at)))
        signs[j], scale = np.sign(pivot), np.float32(1.0) / np.sqrt(np.abs(pivot))
        for i in range(size):
            inverse[np.uint64(i * size + j)] = scale * square[j, PANEL + i]
