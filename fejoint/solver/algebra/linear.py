"""Linear solves with the exact tangent, preconditioned by an older factorisation of it.

The tangent is applied without a matrix, so it is assembled only to be factorised. That happens
when the extra Krylov iterations have cost as much as a factorisation. Costs are counted, not timed,
so a run takes the same path on every machine.
"""

from collections.abc import Callable
from functools import partial
from typing import Protocol

import numpy as np
from petsc4py import PETSc

from fejoint.arrays import Floats, Singles
from fejoint.solver.algebra.options import set_options, users_options
from fejoint.solver.algebra.preconditioner import (
    DIRECT,
    SINGLE_PRECISION,
    PetscPreconditioner,
)
from fejoint.solver.system import System
from fejoint.solver.tuned.deflation import Deflation
from fejoint.support.stopwatch import Stopwatch

_FREE_ITERATIONS = 3  # for each tenfold gain; more than that are the old factor's fault
_NEW_FACTOR_ITERATIONS = 20  # if a new factor needs more, it is too inexact
_MOST_SUBSTRUCTURES = 4  # ranks: with more, the dense matrix on their shared nodes dominates


class Preconditioner(Protocol):
    price: int

    def rebuild(self) -> bool: ...
    def solve(self, forces: Singles) -> Floats | Singles: ...
    def close(self) -> None: ...


class TangentSolver:
    """Solves K x = b on the free unknowns, with K as the system last evaluated it."""

    def __init__(self, system: System, stopwatch: Stopwatch) -> None:
        self.system, self.stopwatch = system, stopwatch
        settings = system.space.problem.settings
        self.method = "fresh" if settings.method == "fresh" else "reuse"
        self.iterations = self.factorisations = 0
        owned = system.space.owned
        self._free = ~system.fixed[:owned].ravel()
        self._held = np.flatnonzero(~self._free)
        self._nodal = system.space.zeros()
        sizes = (3 * owned, None)
        self.operator = PETSc.Mat().createPython((sizes, sizes), self, comm=system.comm)
        self._x, self._b = self.operator.createVecs()
        self._directions: list[Singles] = []
        self._products: list[Singles] = []

        self.options: list[str] = []
        first, *self._more_exact = self._choices()
        self.preconditioner, self._deflation = first(), Deflation(system.comm)
        self._ksp = PETSc.KSP().create(system.comm)
        self._ksp.setPC(PETSc.PC().createPython(self, system.comm))
        self._ksp.setOperators(self.operator)
        defaults = {"ksp_type": "fgmres", "ksp_gmres_restart": 100}
        self.options += set_options(self._ksp, defaults, settings.petsc, only="ksp")
        self._size_factor = (self._b.getSize() / 12_000) ** 0.35  # on the price, as measured
        self._wasted, self._damping = np.inf, 0.0  # the latter as it was factorised

    def _choices(self) -> list[Callable[[], Preconditioner]]:
        """Makers of preconditioners, the fastest first. Each is more exact than the one before."""
        system, stopwatch = self.system, self.stopwatch
        from_petsc = partial(PetscPreconditioner, system, stopwatch, options=self.options)
        if self.method != "reuse":
            return [partial(from_petsc, DIRECT)]
        given = users_options(system.space.problem.settings.petsc)
        for_petsc = any(key.startswith(("pc_", "mat_")) for key in given)
        if for_petsc or not system.bulk.is_tuned or system.comm.size > _MOST_SUBSTRUCTURES:
            return [partial(from_petsc, SINGLE_PRECISION), partial(from_petsc, DIRECT)]
        from fejoint.solver.tuned.substructures import Substructures

        own = partial(Substructures, system, stopwatch)
        return [partial(own, True), partial(own, False), partial(from_petsc, DIRECT)]

    def apply(self, _: PETSc.PC, residual: PETSc.Vec, result: PETSc.Vec) -> None:
        """PETSc's call for result ≈ K⁻¹ residual."""
        if self._deflation.is_empty() and isinstance(self.preconditioner, PetscPreconditioner):
            result.array_w[:] = self.preconditioner.solve(residual.array_r)
        else:
            known, rest = self._deflation.split(residual.array_r)
            result.array_w[:] = self.preconditioner.solve(rest) + known

    def mult(self, _: PETSc.Mat, x: PETSc.Vec, y: PETSc.Vec) -> None:
        """PETSc's call for y = K x."""
        values, held, flat = x.array_r, self._held, self._nodal.ravel()
        flat[: len(values)], flat[held] = values, 0.0
        product = self.system.action(self._nodal).ravel()[: len(values)]
        if self.system.damping:
            product += self.system.damping * self.system.damped.ravel() * values
        product[held] = values[held]
        y.array_w[:] = product
        if self.method == "reuse":
            self._directions.append(values.astype(np.float32))
            self._products.append(product.astype(np.float32))

    def forget(self) -> None:
        """Factorise anew at the next solve."""
        self._wasted = np.inf

    def solve(self, b: Floats, tolerance: float) -> Floats | None:
        """x for the owned unknowns, to this relative residual; None if there is none."""
        self._b.array_w[:] = b * self._free
        price = max(12.0, self.preconditioner.price * self._size_factor)
        if self.system.damping > 100 * max(self._damping, 1.0):
            self.forget()
        if self.method == "reuse" and self._wasted < price:
            reached = self._iterate(tolerance, int(price))
            free = _FREE_ITERATIONS * -np.log10(tolerance)
            self._wasted += max(self._ksp.getIterationNumber() - free, 0)
            if reached:
                return self._solution()
        while self._more_exact:
            if self._rebuild() and self._iterate(tolerance, _NEW_FACTOR_ITERATIONS):
                return self._solution()
            self.preconditioner.close()
            self.preconditioner = self._more_exact.pop(0)()
        if self._rebuild():
            self._iterate(tolerance, 40)
            if self._ksp.getResidualNorm() <= 0.5 * self._b.norm():
                return self._solution()
        self.forget()
        return None

    def _solution(self) -> Floats:
        """Exactly zero at the supports, which an inexact preconditioner would let creep."""
        return self._x.array_r * self._free

    def _iterate(self, tolerance: float, limit: int) -> bool:
        self._ksp.setTolerances(rtol=tolerance, max_it=limit)
        with self.stopwatch("krylov"):
            self._ksp.solve(self._b, self._x)
            self._deflation.learn(self._directions, self._products)
        self._directions, self._products = [], []
        self.iterations += self._ksp.getIterationNumber()
        return self._ksp.getConvergedReason() > 0

    def _rebuild(self) -> bool:
        self.factorisations += 1
        self._wasted, self._damping = 0.0, self.system.damping
        self._deflation.clear()
        return self.preconditioner.rebuild()

    def close(self) -> None:
        self.preconditioner.close()
        for item in (self._ksp, self.operator, self._x, self._b):
            item.destroy()
