"""The law of `fejoint.laws.damage` for a vector of points. Whole wood stays in its vector."""

from typing import NamedTuple

import numpy as np

from fejoint.arrays import Floats
from fejoint.laws.damage import PLASTIC, POINT_FUNCTIONS, SIZE, DamageLaw, update_point
from fejoint.laws.densification import densify, squeeze
from fejoint.laws.notation import WEIGHT
from fejoint.laws.plasticity import STATE_SIZE, PlasticLaw
from fejoint.solver.tuned.compiled import allow_in_kernels, leaf_kernel
from fejoint.solver.tuned.simd import DOUBLES, load, store
from fejoint.solver.tuned.simd_math import anywhere, choose

allow_in_kernels(*POINT_FUNCTIONS)

_IN_VOIGT = (0, 1, 2, 5, 4, 3)  # the place of each Mandel component
_FIRM_SHARE = 0.01  # of the elastic tangent, added to that of cracked wood at full firmness


class Cracking(NamedTuple):
    law: DamageLaw
    size: float  # of the step
    firmness: float
    extents: Floats  # (cells, points, 3)
    work: Floats  # (29, 6)
    lanes: Floats  # (48 * DOUBLES,): strain, stress and tangent


def cracking(law: DamageLaw, size: float, firmness: float, extents: Floats) -> Cracking:
    return Cracking(law, size, float(firmness), extents, np.zeros((29, 6)), np.zeros(48 * DOUBLES))


@leaf_kernel
def would_crack(law: DamageLaw, stress: Floats) -> bool:
    for i in range(3):
        opening = choose(stress[i] > 0.0, stress[i], 0.0)
        total = law.forms[i, i] * opening * opening
        for m in range(3, 6):
            total += 0.5 * law.forms[i, _IN_VOIGT[m]] * stress[m] * stress[m]
        if anywhere(total > 1.0):
            return True
    return False


@leaf_kernel
def update_lanes(
    whole: PlasticLaw,
    given: Cracking,
    cell: int,
    first: int,
    strain: Floats,
    old: Floats,
    new: Floats,
    stress: Floats,
    tangent: Floats,
) -> tuple[bool, bool]:
    """For a cell's points from `first`: whether the law was solved, and any is no longer whole."""
    law, lanes, work, spoiled = given.law, given.lanes, given.work, False
    own_strain, own_stress, moduli = work[21], work[22], work[23:]
    for m in range(6):
        store(lanes, m * DOUBLES, strain[m])
    for lane in range(min(DOUBLES, old.shape[1] - first)):
        before, after = old[cell, first + lane], new[cell, first + lane]
        for m in range(6):
            own_strain[_IN_VOIGT[m]] = WEIGHT[m] * lanes[m * DOUBLES + lane]
        extent, state = given.extents[cell, first + lane], after[STATE_SIZE:][:SIZE]
        results = state, own_stress, moduli, work
        if not update_point(law, own_strain, before[STATE_SIZE:], given.size, extent, *results):
            return False, True
        squared, is_spoiled = 0.0, False
        for value in state:
            is_spoiled |= value != 0.0
        for m in range(6):
            plastic = state[PLASTIC + _IN_VOIGT[m]] / WEIGHT[m]
            after[m] = plastic if abs(plastic) > 1e-7 else 0.0
            squared += (after[m] - before[m]) ** 2
            lanes[(6 + m) * DOUBLES + lane] = WEIGHT[m] * own_stress[_IN_VOIGT[m]]
            for n in range(6):
                slope = WEIGHT[m] * WEIGHT[n] * moduli[_IN_VOIGT[m], _IN_VOIGT[n]]
                firm = is_spoiled * given.firmness * _FIRM_SHARE * whole.stiffness[m, n]
                lanes[(12 + 6 * m + n) * DOUBLES + lane] = slope + firm
        after[6] = before[6] + np.sqrt(2 / 3 * squared)
        spoiled |= is_spoiled
    for m in range(6):
        stress[m] = load(lanes, (6 + m) * DOUBLES)
        for n in range(6):
            tangent[m, n] = load(lanes, (12 + 6 * m + n) * DOUBLES)
    dense = law.densification
    if dense.modulus > 0 and anywhere(squeeze(strain) > dense.onset):
        densify(dense, strain, stress, tangent)
        return True, True
    return True, spoiled
