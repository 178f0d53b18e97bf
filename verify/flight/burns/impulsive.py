"""Fly a plan of impulsive burns, and measure how well it meets its constraints."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cwverify.cases.case import Case
from cwverify.common.arrays import Array, Mask, norm, state_units
from cwverify.flight.base import POSITION, VELOCITY, Flight, Measurement, Trial
from cwverify.flight.corrector import NOT_CONVERGED, correct
from cwverify.flight.impulses import Impulse, fly_impulses
from cwverify.frames.propagator import Propagator
from cwverify.models import BurnPlan, Constraint
from cwverify.truth import Truth

_MOST_GAIN = 5.0
_COSTLY = (
    "The correction is large for so small a miss: a leg is very short or nearly singular, as half "
    "an orbit is across the plane. Change that leg's time, or constrain less."
)


class ImpulsiveFlight(Flight):
    """The `burns` (B, 3) that a linear model chose for `plan`.

    Burns point along the model's coordinates. Constraints are judged in the case's.
    """

    def __init__(
        self, case: Case, start: Array, plan: BurnPlan, burns: Array, note: str = ""
    ) -> None:
        super().__init__(case, plan.model, plan.duration)
        self.case, self.plan, self.burns, self.note = case, plan, burns, note
        self.start = start

    def predicted(self, times: Array) -> Array:
        """The sum of the model's responses to the start state and to each burn."""
        return self.predicted_from(0.0, self.start, times)

    def predicted_from(self, time: float, state: Array, times: Array) -> Array:
        """The same from a `state` at a `time` before the first burn."""
        model = self.plan.model
        start = model.coordinates.from_rectilinear(self.orbit, state, time)
        states = model.transition(self.orbit.after(time), times - time) @ start
        for burn, change in zip(self.plan.burns, self.burns, strict=True):
            after = times >= burn.time
            response = model.transition(self.orbit.after(burn.time), times[after] - burn.time)
            states[after] += response[..., 3:] @ change
        return model.coordinates.to_rectilinear(self.orbit, states, times)

    def flown(self, truth: Truth, times: Array) -> Array:
        """The planned burns, applied unchanged."""
        return self._fly(truth, self.burns, times, True)

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """Cost and miss, the same after correction, then each burn and each residual."""
        states = self._constrained_states(trial.truth, self.burns)
        yield Measurement("total_dv", float(norm(self.burns).sum()), "m/s", note=self.note)
        yield from self._misses(trial, states, "")
        corrected = list(self._corrected(trial, states))
        yield from (item for item in corrected if not item.metric.startswith("corrected_dv_"))
        yield trial.max_position_error()
        yield trial.max_separation()
        yield from self._burns(self.burns, "", None)
        yield from (item for item in corrected if item.metric.startswith("corrected_dv_"))
        for constraint, row, state in zip(
            self.plan.constraints, self.plan.rows, states, strict=True
        ):
            yield self._residual(trial, constraint, row, state)

    def measure_as_planned(self, trial: Trial) -> Iterator[Measurement]:
        """Only the burns and their miss, for a plan that is one phase of the `trial`."""
        yield from self._burns(self.burns, "", None)
        yield from self._misses(trial, self._constrained_states(trial.truth, self.burns), "")

    def impulses(self) -> list[Impulse]:
        """The planned burns, in order."""
        return self._impulses(self.burns)

    def _impulses(self, burns: Array) -> list[Impulse]:
        return [
            Impulse(burn.name, burn.time, change, self.plan.model.coordinates)
            for burn, change in zip(self.plan.burns, burns, strict=True)
        ]

    def _fly(self, truth: Propagator, burns: Array, times: Array, after_burn: Mask | bool) -> Array:
        return fly_impulses(truth, self.orbit, self.start, self._impulses(burns), times, after_burn)

    def _constrained_states(self, truth: Truth, burns: Array) -> Array:
        """The true state at each constraint, in the case's coordinates."""
        times = np.array([constraint.time for constraint in self.plan.constraints])
        after = np.array([constraint.side == "after" for constraint in self.plan.constraints])
        states = self._fly(truth, burns, times, after)
        return self.case.coordinates.from_rectilinear(self.orbit, states, times)

    def _scaled_residuals(self, states: Array) -> Array:
        return np.asarray(
            ((self.plan.rows * states).sum(axis=1) - self.plan.values) / self.plan.scales
        )

    def _misses(self, trial: Trial, states: Array, prefix: str) -> Iterator[Measurement]:
        """The distance and speed from the last constraints that fix any position and velocity."""
        moving = self._involves_velocity()
        if not moving.all():
            yield trial.length(f"{prefix}miss_position", self._miss(states, ~moving, POSITION))
        if moving.any():
            yield trial.speed(f"{prefix}miss_velocity", self._miss(states, moving, VELOCITY))

    def _involves_velocity(self) -> Mask:
        return np.asarray(self.plan.rows[:, VELOCITY].any(axis=1))

    def _miss(self, states: Array, candidates: Mask, part: slice) -> float:
        """How far the chaser is from the nearest state that meets that instant's constraints."""
        instants = [(c.time, c.side == "after") for c in self.plan.constraints]
        last = max(np.flatnonzero(candidates), key=lambda k: instants[k])
        time, state = instants[last][0], states[last]
        # A position is the same on both sides of a burn, and a velocity is not.
        fixed = ~self._involves_velocity()
        active = [
            t == instants[last] or (t[0] == time and fixed[k]) for k, t in enumerate(instants)
        ]
        units = state_units(self.plan.pace)
        rows = (self.plan.rows * units / self.plan.scales[:, None])[active]
        nearest = (
            state - units * np.linalg.lstsq(rows, self._scaled_residuals(states)[active], None)[0]
        )
        both = self.case.coordinates.to_rectilinear(self.orbit, np.array([state, nearest]), time)
        return float(norm((both[0] - both[1])[part]))

    def _corrected(self, trial: Trial, states: Array) -> Iterator[Measurement]:
        plan = self.plan

        def residuals(distances: Array) -> Array:
            burns = plan.burns_from(distances * plan.pace)
            return self._scaled_residuals(self._constrained_states(trial.truth, burns))

        planned = [burn.directions @ dv for burn, dv in zip(plan.burns, self.burns, strict=True)]
        guess = np.concatenate(planned) / plan.pace
        found = correct(residuals, guess, plan.scaled_burn_matrix, trial.length_noise)
        if found is None:
            yield Measurement("corrected_total_dv", None, "m/s", note=NOT_CONVERGED)
            absent = (
                *self._misses(trial, states, "corrected_"),
                *self._burns(self.burns, "corrected_", None),
            )
            yield from (replace(item, value=None, noise=None) for item in absent)
            return
        burns = plan.burns_from(found[0] * plan.pace)
        noise = trial.speed_noise * float(np.linalg.norm(np.linalg.pinv(found[1], rcond=1e-11), 2))
        usual = plan.pace * float(norm(self._scaled_residuals(states))) + noise
        note = _COSTLY * bool(norm(burns - self.burns).max() > _MOST_GAIN * usual)
        yield Measurement("corrected_total_dv", float(norm(burns).sum()), "m/s", noise, note)
        yield from self._misses(trial, self._constrained_states(trial.truth, burns), "corrected_")
        yield from self._burns(burns, "corrected_", noise)

    def _burns(self, burns: Array, prefix: str, noise: float | None) -> Iterator[Measurement]:
        """Each magnitude, then its free components in the case's axes."""
        for burn, change in zip(self.plan.burns, burns, strict=True):
            name = f"{prefix}dv_{burn.name}"
            yield Measurement(name, float(norm(change)), "m/s", noise)
            for letter, value in zip(burn.free, burn.directions @ change, strict=True):
                yield Measurement(f"{name}_{letter}", float(value), "m/s", noise)

    def _residual(
        self, trial: Trial, constraint: Constraint, row: Array, state: Array
    ) -> Measurement:
        """Achieved less wanted."""
        name = f"residual_{constraint.name}"
        if constraint.angle is None:
            noise = trial.length_noise * float(norm(row * state_units(self.plan.pace)))
            return Measurement(name, float(row @ state - constraint.value), constraint.unit, noise)
        error = math.remainder(math.atan2(-state[0], -state[1]) - constraint.angle, math.tau)
        reach = max(math.hypot(state[0], state[1]), trial.length_noise, 1e-300)
        note = _OPPOSITE_SIDE if abs(error) > math.pi / 2 else ""
        return Measurement(name, error, "rad", trial.length_noise / reach, note, breach=bool(note))


_OPPOSITE_SIDE = (
    "The chaser is on the opposite side of the target: a linear plan fixes only the tangent of "
    "the elevation. Add a position constraint that picks the side."
)
