"""Displacement-controlled load steps that grow, cut back and land on each target.

Both models take these steps. `stepping.py` adds the solid one's care for cracks.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fejoint.arrays import Floats
from fejoint.solver.steps.equilibrium import SINGULAR, Equations, Iteration, Outcome, refused
from fejoint.solver.steps.schedule import Leg, Schedule
from fejoint.support.stopwatch import Stopwatch

_CURVE_ERROR = 0.03  # a step's force may miss its linear prediction by this share of the peak
_BOND_ERROR = 0.02  # the same, from the peak, while a bond softens
REACH = 0.01  # mm: a first prediction takes narrower gaps as closed
_CUTS = 7  # halvings of the first step before the run gives up


class Stalled(Exception):
    """The run cannot go on. The message says why."""


@dataclass
class Position:
    """Where the stepping stands: with the system's state, all that a restart needs."""

    leg: int = 0
    size: float = 0.0  # of the next step; 0 at the start of a leg
    sign: float = 0.0
    leg_start: float = 0.0  # the value of its quantity
    slip: float = 0.0
    force: float = 0.0
    peak: float = 0.0
    cracked: float = 0.0  # area
    torn: float = 0.0  # its part across the fibres
    crack_rate: float = 0.0  # area per travel in the last step
    # The last step's increments.
    last_travel: float = 0.0
    last_slip: float = 0.0
    last_force: float = 0.0


@dataclass(frozen=True)
class Step:
    residual: float
    cutbacks: int


class StepControl[S: Equations, N: Iteration]:
    """Step sizes follow the curve's curvature, not iteration counts.

    So every linear solver and every number of ranks takes the same steps.
    """

    def __init__(
        self, system: S, newton: N, schedule: Schedule, stopwatch: Stopwatch, leverage: float
    ) -> None:
        """`leverage` is the travel for each mm of slip, if the members were rigid."""
        self.system, self.newton, self.schedule = system, newton, schedule
        self.stopwatch, self._first_step = stopwatch, schedule.first_step * leverage
        self.position = Position()
        self.increment: Floats = np.zeros_like(system.u)  # displacement in the last step

    @property
    def finished(self) -> bool:
        return self.position.leg == len(self.schedule.legs)

    def share_done(self) -> float:
        """A rough share of the load history, for a progress bar."""
        if self.finished:
            return 1.0
        leg = self.schedule.legs[self.position.leg]
        value, start = self._converged_value(leg), self.position.leg_start
        within = (value - start) / (leg.target - start or 1.0) if self.position.size else 0.0
        return (self.position.leg + min(max(within, 0.0), 1.0)) / len(self.schedule.legs)

    def steps(self) -> Iterator[Step]:
        """Yields after each converged step, with the system evaluated there and committed."""
        while not self.finished:
            yield self._step(self.schedule.legs[self.position.leg])

    def _step(self, leg: Leg) -> Step:
        at, schedule = self.position, self.schedule
        miss = leg.target - self._converged_value(leg)
        if at.size == 0:
            at.sign, at.size = float(np.sign(miss)) or 1.0, self._first_step
            at.leg_start = leg.target - miss
        if leg.quantity == "force" and at.sign * at.slip > schedule.slip_limit:
            raise Stalled(f"{leg.target:g} N was not reached within {schedule.slip_limit:g} mm")
        self.newton.smallest_scale = max(schedule.small_force, 0.05 * at.peak)

        cutbacks = 0
        while True:
            step = at.sign * self._limited(at.size, leg, miss)
            outcome = self._attempt(step)
            arrived = False
            if outcome.failure is None and self._cracked_too_far(step):
                outcome = Outcome("the cracks ran too far", outcome.residual)
            if outcome.failure is None:
                outcome, step, arrived = self._land(leg, step, outcome)
            if outcome.failure is None:
                break
            if interruption := self.newton.interruption():
                raise Stalled(interruption)
            cutbacks += 1
            if outcome.factor == 0:
                raise Stalled(f"{outcome.failure}, at {at.slip:.4g} mm slip")
            at.size = (outcome.factor or (0.5 if cutbacks == 1 else 0.25)) * abs(step)
            if cutbacks > 1:
                self.newton.forget()
            if at.size < schedule.first_step / 2**_CUTS:
                raise Stalled(f"no convergence at {at.slip:.4g} mm slip: {outcome.failure}")
        self._check_state()
        self._accept(step, may_grow=cutbacks == 0)
        if arrived:
            at.leg, at.size = at.leg + 1, 0.0
        return Step(outcome.residual, cutbacks)

    def _check_state(self) -> None:
        """Raises Stalled if the step's equilibrium is no longer the joint's."""

    def _cracked_too_far(self, step: float) -> bool:
        """A screw's bond softens too. Its peak can be sharp, and lies below the last slope."""
        at = self.position
        if not self.schedule.has_bond or abs(at.force) < at.peak or at.last_travel * step <= 0:
            return False
        missed = abs(at.force + at.last_force * step / at.last_travel) - abs(self.system.load())
        return (
            missed > _BOND_ERROR * at.peak
            and not self._is_shortest(step)
            and self.system.is_softening()
        )

    def _limit_for_cracks(self, step: float) -> None:
        """May shorten the next step."""

    def _limited(self, size: float, leg: Leg, miss: float) -> float:
        """The step, cut to end on the target, and never leaving a sliver before it."""
        at = self.position
        gained = {"slip": at.last_slip, "force": at.last_force, "travel": at.last_travel}
        rate = 1.0 if leg.quantity != "force" else 0.0
        if at.last_travel * at.sign > 0:
            rate = gained[leg.quantity] / at.last_travel
        if rate <= 0:
            return size
        left = max(abs(miss) / rate, 1e-9)
        return left if left < 1.1 * size else min(size, 0.5 * left)

    def _attempt(self, step: float) -> Outcome:
        system, last = self.system, self.position.last_travel
        travel = system.travel + step
        if last * step > 0:
            change: Floats | None = self.increment * (step / last)
        else:
            system.begin_step(travel, system.converged, system.tightening)
            change = self.newton.linear_response(step, REACH)
        if change is None:
            return refused(system.refusal) if system.refusal else Outcome(SINGULAR, np.inf)
        predicted = system.converged + change
        with self.stopwatch("pairing"):
            system.begin_step(travel, predicted, system.tightening)
        return self.newton.solve(predicted, patient=self._is_shortest(step))

    def _is_shortest(self, step: float) -> bool:
        """Whether cracks are no reason to shorten this step."""
        return abs(step) < 1.5 * self.schedule.crack_step

    def _land(self, leg: Leg, step: float, outcome: Outcome) -> tuple[Outcome, float, bool]:
        """Solve a step that passed its target, or nearly met it, again until it ends there."""
        system, at = self.system, self.position
        before = self._converged_value(leg)
        size = max(abs(leg.target), abs(before), 0.1 * at.peak if leg.quantity == "force" else 0.0)
        window = 1e-9 if leg.quantity == "travel" else max(1e-5 * size, 1e-9)
        # A slip is approached from beyond, so that a run to 6 mm does reach 6 mm.
        aim = leg.target + (at.sign * window if leg.quantity == "slip" else 0.0)
        known = (0.0, before - aim)
        for attempt in range(12):
            miss = self._trial_value(leg, step) - aim
            if abs(miss) <= window:
                return outcome, step, True
            short = -at.sign * miss > 0.15 * abs(before - aim)
            if (attempt == 0 and short) or miss == known[1]:
                break
            better = step - miss * (step - known[0]) / (miss - known[1])
            if not 0 < better / step < 1.5:
                better = 0.5 * step
            predicted = system.converged + (system.u - system.converged) * (better / step)
            known, step = (step, miss), better
            system.aim_at(system.travel + step)
            outcome = self.newton.solve(predicted)
            if outcome.failure is not None:
                break
        if outcome.failure is None and at.sign * (self._trial_value(leg, step) - aim) > window:
            outcome = Outcome(f"the {leg.quantity} jumps past its target", outcome.residual)
        return outcome, step, False

    def _converged_value(self, leg: Leg) -> float:
        at = self.position
        return {"slip": at.slip, "force": at.force, "travel": self.system.travel}[leg.quantity]

    def _trial_value(self, leg: Leg, step: float) -> float:
        if leg.quantity == "travel":
            return self.system.travel + step
        return self.system.slip() if leg.quantity == "slip" else self.system.load()

    def _accept(self, step: float, may_grow: bool) -> None:
        system, at = self.system, self.position
        slip, force = system.slip(), system.load()
        at.peak = max(at.peak, abs(force))
        growth = 2.0 if may_grow else 1.0
        if at.last_travel * step > 0:
            predicted = at.force + at.last_force * step / at.last_travel
            error = abs(force - predicted) / max(at.peak, 1.0)
            # Whole powers of √2, so that round-off does not change the steps.
            powers = np.floor(np.log2(_CURVE_ERROR / max(error, 1e-6)))
            growth = min(growth, 2 ** (0.5 * max(powers, -2)))
        smallest = min(at.size, 0.25 * self._first_step)
        # A flexible specimen may travel further for the same slip.
        flexibility = np.clip(abs(step) / max(abs(slip - at.slip), 1e-12), 1.0, 64.0)
        largest = self.schedule.max_step
        if self.schedule.legs[at.leg].quantity != "travel":
            largest *= 2 ** (0.5 * np.floor(2 * np.log2(flexibility)))
        at.size = float(min(max(at.size * growth, smallest), largest))
        self._limit_for_cracks(step)
        at.last_travel, at.last_slip, at.last_force = step, slip - at.slip, force - at.force
        at.slip, at.force = slip, force
        self.increment = system.u - system.converged
        system.commit()
