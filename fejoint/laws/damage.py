"""Timber that yields and cracks: Hill plasticity in series with three smeared cracks.

The cracks are normal to L, T and R, and follow the law of the crack planes. In Voigt's notation:

1. ε - εp = (S + Σ κ_i M_i) σ. The κ_i never fall, so a crack unloads to the origin. M_i is
   diagonal, with 1 / strength² for each stress on crack i, and 0 for a normal stress that presses.
2. λ_i = √(σᵀ M_i σ) may not pass 1 - ω_i. Softening is linear: ω_i is the share of its fracture
   energy that a band of width h has spent, ω_i = h κ_i Σ_c (M_ic σ_c² / G_ic) / (2 λ_i).
   That is the crack band of Bazant and Oh (1983), with G_I / G_Ic + G_II / G_IIc = 1 at failure.
3. A step uses ω extrapolated from the last one, as IMPL-EX does (Oliver, Huespe and Cante 2008).
   The opening stays implicit. So no stress passes its strength, and each step is a convex problem.

The functions are written for one point, in the part of Python that the solver can compile.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from fejoint.arrays import Floats
from fejoint.laws.densification import Densification
from fejoint.laws.notation import VOIGT
from fejoint.laws.plasticity import PlasticLaw

_RESIDUAL = 0.005  # of the strength, left in an open crack
_STIFFENING = 0.1  # of the softening slope, on the opening that the extrapolation did not foresee
# In a quadratic cell a crack opens at two Gauss points of three (Jirasek and Bauer 2012).
BAND = 13 / 18

# A point's state. `damage` is the share of its fracture energy that its widest crack has spent.
STATE = {
    "damage": 1,
    "_plastic_strain": 6,
    "_alpha": 1,
    # For the cracks normal to L, T and R:
    "_kappa": 3,
    "_spent": 3,
    "_sheared": 3,  # the part of `_spent`
    "_rate": 3,  # of `_spent`, in the last step
}
PLASTIC, _ALPHA, _KAPPA, _SPENT, _SHEARED, _RATE, SIZE = accumulate(STATE.values())


class Crack(NamedTuple):
    tensile_strength: float
    shear_strength: float
    energy_opening: float
    energy_shear: float


class DamageLaw(NamedTuple):
    compliance: Floats
    hill: Floats  # P
    yield_stress: float
    hardening: float
    forms: Floats  # (3, 6): the diagonals of M
    energies: Floats  # (3, 6): G for each of those stresses
    densification: Densification


def damage_law(plastic: PlasticLaw, fibres: Crack, grain: Crack, rolling: float) -> DamageLaw:
    """Rolling shear cracks at the stress `rolling`, with the energy of opening."""
    strengths, energies = np.full((3, 6), np.inf), np.ones((3, 6))
    for i, (crack, shears) in enumerate(((fibres, [3, 4]), (grain, [3]), (grain, [4]))):
        strengths[i, i], energies[i, i] = crack.tensile_strength, crack.energy_opening
        strengths[i, shears], energies[i, shears] = crack.shear_strength, crack.energy_shear
    strengths[1:, 5], energies[1:, 5] = rolling, grain.energy_opening
    return DamageLaw(
        VOIGT @ np.linalg.inv(plastic.stiffness) @ VOIGT,
        VOIGT @ plastic.flow @ np.linalg.inv(plastic.basis) @ VOIGT,
        plastic.yield_stress,
        plastic.hardening,
        strengths**-2,
        energies,
        plastic.densification,
    )


def _secant(law: DamageLaw, x: Floats, is_open: Floats, out: Floats) -> None:
    """(S + Σ κ_i M_i + γ P)⁻¹ for x = (κ, γ): a block of three, and a diagonal."""
    S, P, M, gamma = law.compliance, law.hill, law.forms, x[3]
    a = S[0, 0] + gamma * P[0, 0] + is_open[0] * x[0] * M[0, 0]
    b = S[1, 1] + gamma * P[1, 1] + is_open[1] * x[1] * M[1, 1]
    c = S[2, 2] + gamma * P[2, 2] + is_open[2] * x[2] * M[2, 2]
    d, e, f = S[0, 1] + gamma * P[0, 1], S[0, 2] + gamma * P[0, 2], S[1, 2] + gamma * P[1, 2]
    scale = 1 / (a * (b * c - f * f) + d * (e * f - d * c) + e * (d * f - b * e))
    for i in range(6):
        for j in range(6):
            out[i, j] = 0.0
    out[0, 0], out[1, 1] = scale * (b * c - f * f), scale * (a * c - e * e)
    out[2, 2] = scale * (a * b - d * d)
    out[0, 1] = out[1, 0] = scale * (e * f - d * c)
    out[0, 2] = out[2, 0] = scale * (d * f - b * e)
    out[1, 2] = out[2, 1] = scale * (d * e - a * f)
    for i in range(3, 6):
        cracked = x[0] * M[0, i] + x[1] * M[1, i] + x[2] * M[2, i]
        out[i, i] = 1 / (S[i, i] + gamma * P[i, i] + cracked)


def _times(matrix: Floats, vector: Floats, out: Floats) -> None:
    for i in range(3):
        out[i] = matrix[i, 0] * vector[0] + matrix[i, 1] * vector[1] + matrix[i, 2] * vector[2]
        out[3 + i] = matrix[3 + i, 3 + i] * vector[3 + i]


def _dot(a: Floats, b: Floats) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4] + a[5] * b[5]


def _stress(
    law: DamageLaw, x: Floats, strain: Floats, is_open: Floats, secant: Floats, stress: Floats
) -> None:
    """Opens or closes one crack at a time, until each agrees with the sign of its stress."""
    for _ in range(8):
        _secant(law, x, is_open, secant)
        _times(secant, strain, stress)
        settled = True
        for i in range(3):
            if settled and (stress[i] > 0) != (is_open[i] > 0):
                is_open[i], settled = 1 - is_open[i], x[i] == 0
        if settled:
            return


def return_map(
    law: DamageLaw,
    strain: Floats,
    alpha: float,
    strength: Floats,
    slope: Floats,
    x: Floats,
    stress: Floats,
    tangent: Floats,
    work: Floats,
) -> bool:
    """Finds x = (κ, γ) for the strain less the old plastic strain; false if it cannot.

    On entry x is the old κ and 0. Crack i allows λ_i = strength_i (1 + slope_i Δκ_i). Each limit is
    written as limit / measure - 1, which is nearly linear in its own multiplier. Newton's method
    solves the active ones together, and if that cycles, one at a time. `work` is (17, 6).
    """
    rates, normals, matrix = work[:4], work[4:8], work[8:12]
    low, is_open, miss, active, scaled = work[12], work[13], work[14], work[15], work[16]
    for j in range(4):
        low[j], is_open[j] = x[j], 1.0
    for iteration in range(1000):
        _stress(law, x, strain, is_open, tangent, stress)
        _times(law.hill, stress, rates[3])
        worst, largest = 0, 0.0
        for j in range(4):
            if j < 3:
                for c in range(6):
                    rates[j, c] = law.forms[j, c] * stress[c] * (is_open[j] if c == j else 1.0)
                rise, limit = strength[j] * slope[j], strength[j] * (1 + slope[j] * (x[j] - low[j]))
            measure = np.sqrt(max(_dot(rates[j], stress), 1e-24))
            if j == 3:
                rise, limit = law.hardening * measure, law.yield_stress + law.hardening * alpha
            miss[j] = limit / measure - 1 + (law.hardening * x[3] if j == 3 else 0.0)
            active[j] = x[j] > low[j] or miss[j] < -1e-12
            if active[j] and abs(miss[j]) > largest:
                worst, largest = j, abs(miss[j])
            scaled[j] = -miss[j] * measure**3 / limit
            _times(tangent, rates[j], normals[j])
            matrix[j, 4] = rise * measure**2 / limit
        converged = largest < 1e-10
        for j in range(4):
            if iteration >= 25 and not converged and j != worst:
                active[j] = False
        if converged and active[0] + active[1] + active[2] + active[3] == 0:
            return True
        _eliminate(rates, normals, active, matrix, scaled)
        if converged:
            for j in range(4):
                for a in range(6 if active[j] else 0):
                    for b in range(6):
                        tangent[a, b] -= normals[j, a] * normals[j, b] / matrix[j, j]
            return True
        for j in range(3, -1, -1):
            for k in range(j + 1, 4):
                scaled[j] -= matrix[j, k] * scaled[k]
            scaled[j] = scaled[j] / matrix[j, j] if active[j] else 0.0
        for j in range(4):
            x[j] = max(x[j] + scaled[j] * (1.0 if iteration < 50 else 0.5), low[j])
    return False


def _eliminate(rates: Floats, normals: Floats, active: Floats, matrix: Floats, rhs: Floats) -> None:
    """Gauss's forward sweep on the symmetric Jacobian of the active limits, and on the normals."""
    for j in range(4):
        for k in range(4):
            matrix[j, k] = _dot(rates[j], normals[k]) if active[j] and active[k] else 0.0
        matrix[j, j] = matrix[j, j] * (1 + 1e-12) + matrix[j, 4] + 1e-100 if active[j] else 1.0
    for j in range(3):
        for k in range(j + 1, 4):
            if active[j] and active[k]:
                ratio = matrix[k, j] / matrix[j, j]
                rhs[k] -= ratio * rhs[j]
                for c in range(6):
                    normals[k, c] -= ratio * normals[j, c]
                for c in range(j, 4):
                    matrix[k, c] -= ratio * matrix[j, c]


def update_point(
    law: DamageLaw,
    strain: Floats,
    old: Floats,
    size: float,
    extent: Floats,
    new: Floats,
    stress: Floats,
    tangent: Floats,
    work: Floats,
) -> bool:
    """One step of this `size`, without densification; false if it fails. `work` is (21, 6)."""
    elastic, strength, slope, x = work[17], work[18], work[19], work[20]
    for i in range(6):
        elastic[i] = strain[i] - old[PLASTIC + i]
    for i in range(3):
        strength[i] = max(1 - old[_SPENT + i] - old[_RATE + i] * size, _RESIDUAL)
        slope[i] = _STIFFENING * BAND * extent[i] / (2 * law.energies[i, i])
        x[i], x[3] = old[_KAPPA + i], 0.0
    if not return_map(law, elastic, old[_ALPHA], strength, slope, x, stress, tangent, work):
        return False
    flow = elastic
    _times(law.hill, stress, flow)
    for i in range(6):
        new[PLASTIC + i] = old[PLASTIC + i] + x[3] * flow[i]
    new[_ALPHA] = old[_ALPHA] + abs(x[3]) * np.sqrt(abs(_dot(flow, stress)))
    for i in range(3):
        reached, sheared = _spent_energy(law, i, stress, BAND * extent[i] * x[i])
        spent = min(max(reached, old[_SPENT + i]), 1.0)
        gain = spent - old[_SPENT + i]
        new[_KAPPA + i], new[_SPENT + i], new[_RATE + i] = x[i], spent, gain / size
        new[_SHEARED + i] = old[_SHEARED + i] + gain * sheared / max(reached, 1e-30)
    new[0] = max(new[_SPENT], new[_SPENT + 1], new[_SPENT + 2])
    return True


def _spent_energy(law: DamageLaw, i: int, stress: Floats, opening: float) -> tuple[float, float]:
    """ω of crack i, whose h κ is `opening`, and the part of it that shear has spent."""
    normal = max(stress[i], 0.0) ** 2 * law.forms[i, i]
    squared, sheared = normal + 1e-30, 0.0
    for c in range(3, 6):
        squared += law.forms[i, c] * stress[c] ** 2
        sheared += law.forms[i, c] * stress[c] ** 2 / law.energies[i, c]
    scale = opening / (2 * np.sqrt(squared))
    return scale * (normal / law.energies[i, i] + sheared), scale * sheared


POINT_FUNCTIONS = (
    *(_secant, _times, _dot, _stress, _eliminate),
    *(return_map, _spent_energy, update_point),
)
