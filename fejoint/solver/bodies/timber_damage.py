"""The damage law of `laws.damage`, compiled and offered through the public law interface."""

import numpy as np

from fejoint.arrays import Floats
from fejoint.laws.base import BulkLaw, Response, ShorterStep, State, Step
from fejoint.laws.calling import state_columns
from fejoint.laws.damage import POINT_FUNCTIONS, STATE, DamageLaw, update_point
from fejoint.laws.densification import dense_points
from fejoint.laws.notation import FROM_VOIGT
from fejoint.solver.tuned.compiled import allow_in_kernels, kernel

allow_in_kernels(*POINT_FUNCTIONS)


class TimberDamage(BulkLaw):
    state = STATE

    def __init__(self, zones: list[tuple[slice, DamageLaw]]) -> None:
        """Runs of the points, with laws that differ in Hill's yield stresses alone."""
        super().__init__()
        self.zones = zones

    def update(self, strain: Floats, old: State, step: Step) -> Response:
        before = np.column_stack([old[name] for name in STATE])
        after, stress = np.empty_like(before), np.empty_like(strain)
        tangent = np.empty((len(strain), 6, 6))
        for at, law in self.zones:
            arrays = (strain, before, step.extent, after, stress, tangent)
            if not _update_points(law, step.size, *(array[at] for array in arrays)):
                raise ShorterStep
        densification = self.zones[0][1].densification
        dense, pressure, stiffening = dense_points(densification, strain @ FROM_VOIGT)
        stress[dense] += pressure @ FROM_VOIGT
        tangent[dense] += FROM_VOIGT @ stiffening @ FROM_VOIGT
        columns = state_columns(self).items()
        return (
            stress,
            {name: after[:, at].reshape(old[name].shape) for name, at in columns},
            tangent,
        )


@kernel
def _update_points(
    law: DamageLaw,
    size: float,
    strain: Floats,
    old: Floats,
    extent: Floats,
    new: Floats,
    stress: Floats,
    tangent: Floats,
) -> bool:
    work, solved = np.zeros((21, 6)), True
    for p in range(len(strain)):
        solved &= update_point(
            law, strain[p], old[p], size, extent[p], new[p], stress[p], tangent[p], work
        )
    return solved
