"""Burns that a linear model solved for, and how well they meet their constraints under truth."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cwverify.cases.case import Case
from cwverify.common.arrays import Array, Mask, norm, state_size, state_units
from cwverify.common.errors import PlanError
from cwverify.flight.corrector import NOT_CONVERGED, correct
from cwverify.flight.flying import fly
from cwverify.flight.measurement import POSITION, VELOCITY, Measurement, prefixed, without_values
from cwverify.flight.plan import CoastArc, Impulse, Plan, Step
from cwverify.flight.planner import Planner, Trial
from cwverify.frames.propagator import Propagator
from cwverify.models import BurnPlan, Constraint
from cwverify.results.metrics import MISS_POSITION, MISS_VELOCITY, TOTAL_DV, Better, Metric, Role
from cwverify.truth import Truth

_MOST_GAIN = 5.0
_ROUNDING = 1e-9  # of the size of the motion: how well a model must meet its own constraints
_COSTLY = (
    "The correction is large for so small a miss: a leg is very short or nearly singular, as half "
    "an orbit is across the plane. Change that leg's time, or constrain less."
)


class BurnSolution(NamedTuple):
    """The `burns` (B, 3) that a linear model chose to meet the constraints of its `system`."""

    system: BurnPlan
    burns: Array
    note: str = ""


class ImpulsivePlanner(Planner):
    """Truth receives the burns of a solution unchanged, after any that are made `earlier`.

    After those, the model takes over at the time and the state of the `handover`. Burns point along
    the model's coordinates. Constraints are judged in the case's.
    """

    def __init__(
        self,
        case: Case,
        start: Array,
        solution: BurnSolution,
        earlier: Sequence[Impulse] = (),
        handover: tuple[float, Array] | None = None,
    ) -> None:
        self.case, self.start, self.earlier = case, start, earlier
        self.system, self.burns, self.note = solution
        self.handover = handover or (0.0, start)
        if self.system.model.departure:
            self.burns = self._solved_by_flying()
        super().__init__(self._plan_with(self.burns), self.system.model)

    def predicted(self, times: Array) -> Array:
        """The sum of the model's responses to the start state and to each burn.

        Code that departs from its matrix has no such sum, and is flown leg by leg.
        """
        model, (time, state) = self.system.model, self.handover
        if model.departure:
            return fly(self._modelled_plan(self.burns), model, times).states
        start = model.coordinates.from_rectilinear(self.orbit, state, time)
        states = model.transition(self.orbit.after(time), times - time) @ start
        for burn, change in zip(self.system.burns, self.burns, strict=True):
            after = times >= burn.time
            response = model.transition(self.orbit.after(burn.time), times[after] - burn.time)
            states[after] += response[..., 3:] @ change
        return model.coordinates.to_rectilinear(self.orbit, states, times)

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """Cost and miss, the same after correction, then each burn and each residual."""
        states = self._constrained_states(trial.truth, self.burns)
        yield self.cost()
        yield from self._misses(trial, states)
        corrected = list(prefixed("corrected", self._corrected(trial, states)))
        yield from (item for item in corrected if item.metric.role is not Role.BURN)
        yield from trial.error_and_separation()
        yield from self.burn_sizes(self.burns)
        yield from (item for item in corrected if item.metric.role is Role.BURN)
        for constraint, row, state in zip(
            self.system.constraints, self.system.rows, states, strict=True
        ):
            yield self._residual(trial, constraint, row, state)

    def cost(self) -> Measurement:
        """The Δv of the solution's burns."""
        return Measurement(TOTAL_DV, float(norm(self.burns).sum()), note=self.note)

    def misses(self, trial: Trial) -> Iterator[Measurement]:
        """The miss of the burns as planned. They may be only one phase of the `trial`."""
        return self._misses(trial, self._constrained_states(trial.truth, self.burns))

    def burn_sizes(self, burns: Array, noise: float | None = None) -> Iterator[Measurement]:
        """Each magnitude, then its free components in the case's axes."""
        for burn, change in zip(self.system.burns, burns, strict=True):
            size = burn_metric(burn.name)
            yield Measurement(size, float(norm(change)), noise)
            for letter, value in zip(burn.free, burn.directions @ change, strict=True):
                component = replace(burn_metric(f"{burn.name}_{letter}"), vector=size.name)
                yield Measurement(component, float(value), noise)

    def _plan_with(self, burns: Array) -> Plan:
        impulses = [
            Impulse(burn.name, burn.time, change, self.system.model.coordinates)
            for burn, change in zip(self.system.burns, burns, strict=True)
        ]
        steps: list[Step] = [*self.earlier, *impulses, CoastArc(self.system.duration)]
        return Plan(self.case.orbit, self.start, steps)

    def _modelled_plan(self, burns: Array) -> Plan:
        (time, state), plan = self.handover, self._plan_with(burns)
        return Plan(plan.orbit, state, plan.steps[len(self.earlier) :], time)

    def _solved_by_flying(self) -> Array:
        """The burns with which the code itself meets the constraints, from those of its matrix."""
        model, size = self.system.model, float(norm(self.burns).sum()) / self.system.pace
        noise = _ROUNDING * (1 + size + float(state_size(self.handover[1], self.system.pace)))
        found = self._adjusted(
            lambda burns: self._states_on(self._modelled_plan(burns), model), noise
        )
        if found is None:
            raise PlanError(
                f"{model.name} {model.departure}, and no burns were found with which it meets the "
                "constraints. Mend it there, or use a drift case."
            )
        return found[0]

    def _adjusted(
        self, states_with: Callable[[Array], Array], noise: float
    ) -> tuple[Array, Array] | None:
        """The burns nearby with which these states meet the constraints, and their Jacobian."""
        system = self.system

        def residuals(distances: Array) -> Array:
            return self._scaled_residuals(states_with(system.burns_from(distances * system.pace)))

        free = [burn.directions @ dv for burn, dv in zip(system.burns, self.burns, strict=True)]
        guess = np.concatenate(free) / system.pace
        found = correct(residuals, guess, system.scaled_burn_matrix, noise)
        return found and (system.burns_from(found[0] * system.pace), found[1])

    def _constrained_states(self, truth: Truth, burns: Array) -> Array:
        return self._states_on(self._plan_with(burns), truth)

    def _states_on(self, plan: Plan, propagator: Propagator) -> Array:
        """The state at each constraint, in the case's coordinates."""
        times = np.array([constraint.time for constraint in self.system.constraints])
        after = np.array([constraint.side == "after" for constraint in self.system.constraints])
        states = fly(plan, propagator, times, after).states
        return self.case.coordinates.from_rectilinear(plan.orbit, states, times)

    def _scaled_residuals(self, states: Array) -> Array:
        return np.asarray(
            ((self.system.rows * states).sum(axis=1) - self.system.values) / self.system.scales
        )

    def _misses(self, trial: Trial, states: Array) -> Iterator[Measurement]:
        """The distance and speed from the last constraints that fix any position and velocity."""
        moving = self._involves_velocity()
        if not moving.all():
            yield trial.length(MISS_POSITION, self._miss(states, ~moving, POSITION))
        if moving.any():
            yield trial.speed(MISS_VELOCITY, self._miss(states, moving, VELOCITY))

    def _involves_velocity(self) -> Mask:
        return np.asarray(self.system.rows[:, VELOCITY].any(axis=1))

    def _miss(self, states: Array, candidates: Mask, part: slice) -> float:
        """How far the chaser is from the nearest state that meets that instant's constraints."""
        instants = [(c.time, c.side == "after") for c in self.system.constraints]
        last = max(np.flatnonzero(candidates), key=lambda k: instants[k])
        time, state = instants[last][0], states[last]
        # A position is the same on both sides of a burn, and a velocity is not.
        fixed = ~self._involves_velocity()
        active = [
            t == instants[last] or (t[0] == time and fixed[k]) for k, t in enumerate(instants)
        ]
        units = state_units(self.system.pace)
        rows = (self.system.rows * units / self.system.scales[:, None])[active]
        nearest = (
            state - units * np.linalg.lstsq(rows, self._scaled_residuals(states)[active], None)[0]
        )
        both = self.case.coordinates.to_rectilinear(self.orbit, np.array([state, nearest]), time)
        return float(norm((both[0] - both[1])[part]))

    def _corrected(self, trial: Trial, states: Array) -> Iterator[Measurement]:
        system = self.system
        found = self._adjusted(partial(self._constrained_states, trial.truth), trial.length_noise)
        if found is None:
            planned = [self.cost(), *self._misses(trial, states), *self.burn_sizes(self.burns)]
            yield from without_values(planned, NOT_CONVERGED)
            return
        burns = found[0]
        noise = trial.speed_noise * float(np.linalg.norm(np.linalg.pinv(found[1], rcond=1e-11), 2))
        usual = system.pace * float(norm(self._scaled_residuals(states))) + noise
        note = _COSTLY if norm(burns - self.burns).max() > _MOST_GAIN * usual else ""
        yield Measurement(TOTAL_DV, float(norm(burns).sum()), noise, note)
        yield from self._misses(trial, self._constrained_states(trial.truth, burns))
        yield from self.burn_sizes(burns, noise)

    def _residual(
        self, trial: Trial, constraint: Constraint, row: Array, state: Array
    ) -> Measurement:
        """Achieved less wanted."""
        metric = _residual_metric(constraint)
        if constraint.angle is None:
            noise = trial.length_noise * float(norm(row * state_units(self.system.pace)))
            return Measurement(metric, float(row @ state - constraint.value), noise)
        error = math.remainder(math.atan2(-state[0], -state[1]) - constraint.angle, math.tau)
        reach = max(math.hypot(state[0], state[1]), trial.length_noise, 1e-300)
        note = _OPPOSITE_SIDE if abs(error) > math.pi / 2 else ""
        return Measurement(metric, error, trial.length_noise / reach, note, breach=bool(note))


def burn_metric(name: str) -> Metric:
    """The size of the burn with this name."""
    return Metric(f"dv_{name}", "m/s", f"Δv {name.replace('_', ' ')}", role=Role.BURN)


def _residual_metric(constraint: Constraint) -> Metric:
    """The residuals at one instant are the components of one miss."""
    name, unit = (
        f"residual_{constraint.name}",
        constraint.unit if constraint.angle is None else "rad",
    )
    vector = f"residual_{constraint.side}_{constraint.time:.9g}s"
    return Metric(name, unit, better=Better.LOWER, role=Role.RESIDUAL, vector=vector)


_OPPOSITE_SIDE = (
    "The chaser is on the opposite side of the target: a linear plan fixes only the tangent of "
    "the elevation. Add a position constraint that picks the side."
)
