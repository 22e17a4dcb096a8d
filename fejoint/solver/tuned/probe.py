"""Whether this Numba still compiles the vector instructions that the tuned path rests on."""

import math

import numpy as np
from numpy.typing import NDArray

from fejoint.arrays import Floats, Singles
from fejoint.solver.tuned.compiled import kernel
from fejoint.solver.tuned.simd import (
    load,
    load_doubles,
    multiply_add,
    prefetch,
    spread,
    store,
    store_singles,
    sum_of,
)
from fejoint.solver.tuned.simd_math import anywhere, choose, gather, scatter, scratch


@kernel
def _use_each(doubles: Floats, shorts: NDArray[np.int16], singles: Singles) -> None:
    prefetch(shorts, 0)
    store(singles, 0, multiply_add(load(shorts, 0), spread(np.float32(2)), load(singles, 0)))
    store_singles(singles, 0, load_doubles(singles, 4))
    singles[7] = sum_of(load(singles, 0))
    room = scratch(1, 1)
    room[0, 0] = gather(doubles, 0, 1, 4)
    if anywhere(room[0, 0] > 0.0):
        scatter(doubles, 0, 1, 4, choose(room[0, 0] > 0.0, math.sqrt(abs(room[0, 0])) + 1, 0.0))


def check_vector_instructions() -> None:
    doubles, singles = np.array([4.0, -1.0, 9.0, 16.0]), np.ones(8, dtype=np.float32)
    _use_each(doubles, np.arange(8, dtype=np.int16), singles)
    if doubles.tolist() != [3, 0, 4, 5] or singles.tolist() != [9, 11, 13, 15, 9, 11, 13, 96]:
        raise ArithmeticError("vector instructions give wrong results")
