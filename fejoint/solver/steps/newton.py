"""Equilibrium at one travel, by PETSc's SNES: inexact Newton with a line search."""

from collections.abc import Callable

from mpi4py import MPI

import numpy as np
from petsc4py import PETSc

from fejoint.arrays import Floats
from fejoint.laws.calling import Refusal
from fejoint.solver.algebra.linear import TangentSolver
from fejoint.solver.algebra.options import set_options
from fejoint.solver.steps.equilibrium import SINGULAR, Outcome, refused
from fejoint.solver.system import System
from fejoint.support.stopwatch import Stopwatch

_Reason = PETSc.SNES.ConvergedReason
_POOR = 0.3  # of Newton's step
_PATIENCE = 25  # iterations, for a step that is still far from equilibrium
# A loose body without friction rattles between its contacts. In a slack joint, after this many
# iterations, it may keep this many times the tolerance.
_RATTLING, _SLACK = 8, 200


class Newton:
    """Leaves the system evaluated at its last iterate."""

    def __init__(self, system: System, stopwatch: Stopwatch) -> None:
        self.system, self.stopwatch = system, stopwatch
        self.settings = system.space.problem.settings
        self.linear = TangentSolver(system, stopwatch)
        self.iterations = 0
        self.smallest_scale = 1.0  # N; keeps the tolerance finite while nothing is carried
        self.interruption: Callable[[], str | None] = lambda: None  # collective; why to stop
        self._owned = system.space.owned
        self._free = ~system.fixed[: self._owned].ravel()
        self._u = system.space.zeros()
        self._x, self._f = self.linear.operator.createVecs()
        self._evaluated = False
        self._norms: list[float] = []
        self._failure: str | None = None
        self._scale = 1.0
        self._round_off = system.bulk.round_off()
        self._climbs, self._firmness, self._is_patient = 0, 0.0, True
        self._has_struggled = self._was_held = False
        # The first trial of a search moves no hole or shank further, or it would fling a loose one.
        self._stride = min(
            (0.1 * axis.radius for axis in system.specimen.fasteners), default=np.inf
        )
        at_holes = system.space.zeros()
        for hole in (each for each in system.interfaces if each.pair.fastener is not None):
            at_holes[hole.pairing.nodes] = 1.0
        system.space.sum_into_owners(at_holes)
        self._at_holes = np.flatnonzero(at_holes[: self._owned])
        self._refusal: Refusal | None = None  # that ends this solve
        self._wishes = 0  # line searches in which a law asked for a shorter step

        self._snes = snes = PETSc.SNES().create(system.comm)
        snes.setFunction(self._function, self._f)
        snes.setJacobian(lambda *_: None, self.linear.operator)
        defaults = {"snes_linesearch_type": "basic"}  # `apply` has searched already
        self._options = set_options(snes, defaults, self.settings.petsc, only="snes")
        # SNES's own Krylov solver only hands over to `apply`.
        snes.getKSP().setType("preonly")
        snes.getKSP().getPC().setType("python")
        snes.getKSP().getPC().setPythonContext(self)
        snes.setTolerances(max_it=self.settings.max_iterations + 1)
        snes.setConvergenceTest(self._verdict)

    def solve(self, start: Floats, patient: bool = True) -> Outcome:
        """Iterate from `start`, which meets the supports.

        Unless `patient`, give up once the cracks prove unstable: a shorter step will be better.
        """
        self._climbs = -self.settings.max_iterations if patient else 0
        self._is_patient = patient
        self._firm(float(self._has_struggled and bool(self.system.bulk.own)))
        self._has_struggled = False
        self._x.array_w[:] = start[: self._owned].ravel()
        self._evaluated, self._failure, self._norms = False, None, []
        self._refusal, self._wishes = None, 0
        self._snes.solve(None, self._x)
        reason = self._snes.getConvergedReason()
        if reason <= 0 and self._failure is None:
            self._failure = f"PETSc's SNES gave reason {reason}"
        if self._refusal is not None and not self.interruption():
            return refused(self._refusal)
        return Outcome(self._failure, self._norms[-1] / self._scale if self._norms else np.inf)

    def linear_response(self, step: float, reach: float) -> Floats | None:
        """The elastic displacement for this much more travel, with gaps under `reach` closed."""
        system = self.system
        with self.stopwatch("forces"):
            if not system.evaluate(system.converged, reach):
                return None
        lifted = (system.rate + system.restraints.lift) * step
        load = -(system.action(lifted) + system.force)[: self._owned].ravel()
        self.linear.forget()
        system.damping = self._damping(0.05 * self.smallest_scale)
        free = self.linear.solve(load, 1e-3)
        if free is None:
            return None
        lifted[: self._owned] += free.reshape(-1, 3)
        return lifted

    def forget(self) -> None:
        self.linear.forget()

    def _residual(self, x: Floats) -> Floats:
        self._u[: self._owned] = x.reshape(-1, 3)
        with self.stopwatch("forces"):
            self.system.evaluate(self._u)
        return self._out_of_balance()

    def _out_of_balance(self) -> Floats:
        return self.system.force[: self._owned].ravel() * self._free

    def _function(self, _: PETSc.SNES, x: PETSc.Vec, f: PETSc.Vec) -> None:
        same = self._evaluated and np.array_equal(x.array_r, self._u[: self._owned].ravel())
        if self.system.comm.allreduce(int(not same)):
            self._residual(x.array_r)
        self._evaluated = False
        f.array_w[:] = self._out_of_balance() if self.system.refusal is None else 0.0

    def _verdict(self, _: PETSc.SNES, iteration: int, norms: tuple[float, float, float]) -> int:
        self._refusal = self._refusal or self.system.refusal
        if self._refusal is not None:
            self._failure = self._refusal.reason
        self._failure = self.interruption() or self._failure
        if self._failure is None:
            self._norms.append(norms[2])
            carried, tolerance = self.system.force_scale(), self.settings.tolerance
            self._scale = max(carried, self.smallest_scale)
            if carried < self.smallest_scale and iteration >= _RATTLING:
                tolerance = max(tolerance, min(_SLACK * tolerance, 1e-3))
            if norms[2] <= max(tolerance * self._scale, self._round_off):
                return _Reason.CONVERGED_FNORM_ABS
            # A front of opening contact moves a little at each iteration, however short the step.
            hopeless = iteration >= _PATIENCE and min(self._norms[-5:]) > 0.02 * self._scale
            if iteration < self.settings.max_iterations and self._climbs < 2 and not hopeless:
                return _Reason.ITERATING
            self._failure = f"no equilibrium in {iteration} iterations"
        return _Reason.DIVERGED_MAX_IT

    def apply(self, _: PETSc.PC, residual: PETSc.Vec, update: PETSc.Vec) -> None:
        """PETSc's call for the update that SNES subtracts."""
        self.iterations += 1
        is_loose = self._scale <= self.smallest_scale or len(self._norms) > _RATTLING
        self.system.damping = is_loose * self._damping(min(*self._norms, self.smallest_scale))
        direction = self.linear.solve(-residual.array_r, self._forcing())
        if direction is None:
            self._failure = SINGULAR
            update.zeroEntries()
            return
        length = self._search(direction, residual.array_r)
        update.array_w[:] = -length * direction
        self._evaluated = True
        if length < _POOR and not self._was_held and self.system.is_softening():
            self._evaluated, self._has_struggled = not self._firm(1.0), True
        elif length >= 1:
            self._firm(0.6 * self._firmness * (self._firmness > 0.3))

    def _firm(self, firmness: float) -> bool:
        """Where cracks spoil Newton's direction, a firmer tangent leads downhill (Levenberg).

        Unless patient, unstable planes are left to end the iteration: a shorter step is better.
        """
        self._firmness = firmness
        return self.system.firm_cracks(firmness, planes=self._is_patient)

    def _damping(self, force: float) -> float:
        """The spring on which this force moves a loose fastener a little (Levenberg's method)."""
        return force / (0.05 * self._stride)

    def _forcing(self) -> float:
        """One digit, or what the tolerance needs: contact and cracks would spoil a second."""
        if self.linear.method == "fresh":
            return 1e-4
        return min(max(0.8 * self.settings.tolerance * self._scale / self._norms[-1], 0.1), 0.5)

    def _search(self, direction: Floats, residual: Floats) -> float:
        """A step length at which the residual does little work along the direction.

        Where softening makes Newton's direction climb, the search goes the other way, and as far
        as it leads downhill. So the iteration leaves unstable states rather than seeking them.
        Without softening, a climb only means a loose body, which that search would upset.
        """
        comm, x = self.system.comm, self._x.array_r
        slope = comm.allreduce(float(direction @ residual))
        softens = self.system.is_softening()
        sign = -1.0 if slope > 0 and softens else 1.0
        self._climbs += sign < 0 and not self.system.bulk.firmness  # smeared cracks are stable
        initial = sign * slope
        longest = comm.allreduce(
            float(np.abs(direction[self._at_holes]).max(initial=1e-300)), op=MPI.MAX
        )
        low, high, length = (0.0, initial), (np.inf, np.inf), min(1.0, self._stride / longest)
        wished, self._was_held = False, length < _POOR and sign > 0
        for remaining in reversed(range(10)):
            residual = self._residual(x + sign * length * direction)
            work = sign * comm.allreduce(float(direction @ residual))
            if refusal := self.system.refusal:
                # A wild trial is no reason for a shorter step, unless it happens again.
                self._wishes += refusal.asked and not wished
                wished, work = wished or refusal.asked, np.inf
                if not refusal.factor or (refusal.asked and self._wishes > 1):
                    self._refusal = refusal
                    break
            elif initial >= 0 or 0.7 * initial <= work <= -0.5 * initial:
                break
            if not remaining or (work < 0 and np.isinf(high[0]) and not softens):
                break
            low, high = ((length, work), high) if work < 0 else (low, (length, work))
            share = low[1] / (low[1] - high[1]) if np.isfinite(high[1]) else 0.5
            between = low[0] + min(max(share, 0.2), 0.8) * (high[0] - low[0])
            length = min(between, 2 * length)
        return sign * length

    def close(self) -> None:
        for item in (self._snes, self._x, self._f):
            item.destroy()
        self.linear.close()
        for key in self._options + self.linear.options:
            PETSc.Options().delValue(key)
