"""The stored factor G J Gᵀ, and the compiled loops that solve with it. J is a diagonal of signs.

A front's columns of G are cut into panels. A panel keeps the inverse of its top square, and the
rest by columns, each with its own scale.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fejoint.arrays import Ints, Singles
from fejoint.solver.tuned.compiled import leaf_kernel
from fejoint.solver.tuned.frontal.tree import Tree, sizes_of
from fejoint.solver.tuned.simd import SINGLES, load, multiply_add, prefetch, spread, store, sum_of

PANEL = 24  # columns: whole nodes, and whole vectors
_AHEAD = 4096  # entries fetched early: substitution is bound by memory


class Stored(NamedTuple):
    inverses: Singles
    columns: NDArray[Any]
    scales: Singles  # for each unknown, as are the signs
    signs: Singles
    starts: Ints  # (fronts, 2): in the inverses, and in the columns
    largest: float  # entry of a scaled column


class Memory:
    """One array that outlives the factors: touching new pages costs a third of an elimination."""

    def __init__(self) -> None:
        self._bytes = np.empty(0, dtype=np.uint8)

    def array(self, count: int, kind: type) -> NDArray[Any]:
        """With any values. It spoils the one before."""
        if (size := count * np.dtype(kind).itemsize) > len(self._bytes):
            del self._bytes  # first, so that two are never held at once
            self._bytes = np.empty(size + size // 4, dtype=np.uint8)
        return self._bytes[:size].view(kind)


def room_for(k: Ints, n: Ints, compact: bool, memory: Memory) -> Stored:
    """For fronts with k pivots among n unknowns."""
    squares = k // PANEL * PANEL**2 + (k % PANEL) ** 2
    sizes = np.column_stack([squares, k * n - (k * k + squares) // 2])
    inverses, count = sizes.sum(axis=0) + SINGLES
    kind, largest = (np.int16, 32767.0) if compact else (np.float32, 2.0**40)
    columns = memory.array(count, kind)
    columns[-SINGLES:] = 0
    return Stored(
        np.zeros(inverses, dtype=np.float32),
        columns,
        np.zeros(k.sum(), dtype=np.float32),
        np.zeros(k.sum(), dtype=np.float32),
        np.cumsum(sizes, axis=0) - sizes,
        largest,
    )


@leaf_kernel
def panel_at(stored: Stored, front: int, n: int, first: int) -> tuple[int, int]:
    """Where the panel with this first column starts: in the inverses, and in the columns."""
    before = first * n - first * (first + PANEL) // 2
    return stored.starts[front, 0] + first * PANEL, stored.starts[front, 1] + before


@leaf_kernel
def round_column(column: Singles, largest: float, target: NDArray[Any]) -> float:
    """Gives its scale."""
    # As integers, the sizes of floats keep their order, and their maximum vectorises.
    bits, top = column.view(np.int32), np.int32(0)
    for i in range(len(column)):
        top = max(top, np.int32(bits[i] & 0x7FFFFFFF))
    size = np.int32(top).view(np.float32) + 1e-20
    factor = np.float32(largest / size)
    for i in range(len(column)):
        target[i] = np.rint(column[i] * factor)
    return float(size / largest)


@leaf_kernel
def _fetch(values: NDArray[Any], at: int) -> None:
    prefetch(values, at)
    if values.itemsize > 2:
        prefetch(values, at + 2 * SINGLES)


@leaf_kernel
def _add_product(values: NDArray[Any], start: int, rows: int, x: Singles, y: Singles) -> None:
    """y += M x, for the matrix stored by columns from `start`. Spoils y up to its next vector."""
    for j in range(0, len(x), 3):
        a, b, c = spread(x[j]), spread(x[j + 1]), spread(x[j + 2])
        column = start + j * rows
        for i in range(0, rows, SINGLES):
            _fetch(values, column + 3 * i + max(_AHEAD, 3 * rows))
            total = multiply_add(load(values, column + i), a, load(y, i))
            total = multiply_add(load(values, column + rows + i), b, total)
            store(y, i, multiply_add(load(values, column + 2 * rows + i), c, total))


@leaf_kernel
def _transposed(values: NDArray[Any], start: int, rows: int, x: Singles, y: Singles) -> None:
    """y = Mᵀ x. Up to its next vector, x must go on with zeros."""
    for j in range(len(y) - 3, -1, -3):
        a = b = c = spread(np.float32(0.0))
        column = start + j * rows
        for i in range(0, rows, SINGLES):
            _fetch(values, column + 3 * i - 3 * rows - _AHEAD)
            a = multiply_add(load(values, column + i), load(x, i), a)
            b = multiply_add(load(values, column + rows + i), load(x, i), b)
            c = multiply_add(load(values, column + 2 * rows + i), load(x, i), c)
        y[j], y[j + 1], y[j + 2] = sum_of(a), sum_of(b), sum_of(c)


@leaf_kernel
def _clear(values: Singles, start: int, count: int) -> None:
    for i in range(0, count, SINGLES):
        store(values, start + i, spread(np.float32(0.0)))


@leaf_kernel
def forward(tree: Tree, stored: Stored, first: int, end: int, x: Singles, work: Singles) -> None:
    """Eliminate these fronts' unknowns from the right-hand side x."""
    part, held = work[: PANEL + SINGLES], work[PANEL + SINGLES :]
    for front in range(first, end):
        (k, n), own = sizes_of(tree, front), 3 * tree.pivots[front]
        _clear(held, 0, n + SINGLES)
        for left in range(0, k, PANEL):
            (inverse, below), right = panel_at(stored, front, n, left), min(left + PANEL, k)
            for i in range(np.uint64(left), np.uint64(right)):
                held[i] += x[np.uint64(own) + i]
            _clear(part, 0, PANEL)
            _add_product(stored.inverses, inverse, right - left, held[left:right], part)
            for i in range(right - left):
                at = np.uint64(own + left + i)
                x[at] = part[i] * stored.signs[at]
                part[i] = -x[at] * stored.scales[at]
            _add_product(stored.columns, below, n - right, part[: right - left], held[right:])
        for node in range((n - k) // 3):
            at = 3 * tree.border[np.uint64(tree.border_start[front] + node)]
            for i in range(3):
                x[np.uint64(at + i)] += held[np.uint64(k + 3 * node + i)]


@leaf_kernel
def backward(tree: Tree, stored: Stored, first: int, end: int, x: Singles, work: Singles) -> None:
    """Turn these fronts' part of x into the solution, once their ancestors' part is."""
    part, held = work[: PANEL + SINGLES], work[PANEL + SINGLES :]
    for front in range(end - 1, first - 1, -1):
        (k, n), own = sizes_of(tree, front), 3 * tree.pivots[front]
        _clear(held, n, SINGLES)
        for node in range((n - k) // 3):
            at = 3 * tree.border[np.uint64(tree.border_start[front] + node)]
            for i in range(3):
                held[np.uint64(k + 3 * node + i)] = x[np.uint64(at + i)]
        for left in range((k - 1) // PANEL * PANEL, -1, -PANEL):
            (inverse, below), right = panel_at(stored, front, n, left), min(left + PANEL, k)
            _clear(part, 0, PANEL)
            _transposed(stored.columns, below, n - right, held[right:], part[: right - left])
            for i in range(right - left):
                at = np.uint64(own + left + i)
                part[i] = x[at] - part[i] * stored.signs[at] * stored.scales[at]
            _transposed(stored.inverses, inverse, right - left, part, held[left:right])
        for i in range(k):
            x[np.uint64(own + i)] = held[i]
