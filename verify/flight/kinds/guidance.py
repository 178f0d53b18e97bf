"""Guidance to a goal: the open-loop minimum-energy flight, and feedback laws beside it."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cwverify.cases.kinds.guidance import GuidanceCase
from cwverify.flight.base import POSITION, VELOCITY, Flight, Measurement, Trial
from cwverify.flight.corrector import NOT_CONVERGED, correct
from cwverify.flight.thrusting import Arc
from cwverify.frames.arrays import Array, norm, state_units
from cwverify.frames.integration import Acceleration
from cwverify.models import Guidance, Model
from cwverify.models.base import pace
from cwverify.truth import Truth


class GuidedFlight(Flight):
    """Open loop, truth receives the thrust history unchanged. Closed loop, the law sees truth."""

    def __init__(self, case: GuidanceCase, model: Model) -> None:
        super().__init__(case, model, case.duration)
        self.case, self.start, self.goal = case, case.start, case.goal
        self.thrust = self._aimed_at(self.goal)

    def truth_for(self, truth: Truth) -> Truth:
        """One that takes thrust."""
        return truth.for_thrust

    def predicted(self, times: Array) -> Array:
        """The open-loop flight under the model."""
        return self.model.propagate_thrusting(self.orbit, self.start, times, self.thrust)

    def flown(self, truth: Truth, times: Array) -> Array:
        """The open-loop flight under truth."""
        return truth.propagate_thrusting(self.orbit, self.start, times, self.thrust)

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The open-loop flight under the plain names, then each law under its own."""
        arc = self._launch(trial).smooth(self.thrust, self.duration)
        yield Measurement("total_dv", arc.dv, "m/s")
        yield from self._misses(trial, arc, "")
        yield from self._corrected(trial)
        yield trial.max_position_error()
        yield trial.max_separation()
        yield Measurement("energy", arc.energy, "m2/s3")
        for law in self.case.laws:
            yield from self._closed_loop(trial, law, arc.dv)

    def _aimed_at(self, goal: Array) -> Acceleration:
        return Guidance(self.orbit, self.duration, goal, self.model).open_loop(self.start)

    def _misses(self, trial: Trial, arc: Arc, prefix: str) -> Iterator[Measurement]:
        yield trial.length(f"{prefix}miss_position", norm((arc.state - self.goal)[POSITION]))
        yield trial.speed(f"{prefix}miss_velocity", norm((arc.state - self.goal)[VELOCITY]))

    def _corrected(self, trial: Trial) -> Iterator[Measurement]:
        """Move the aim point until the true flight ends on the goal."""
        units = state_units(pace(self.orbit, self.duration))

        def residuals(shift: Array) -> Array:
            thrust = self._aimed_at(self.goal + shift * units)
            end = trial.truth.propagate_thrusting(self.orbit, self.start, self.duration, thrust)
            return np.asarray((end - self.goal) / units)

        found = correct(residuals, np.zeros(6), np.eye(6), trial.length_noise)
        if found is None:
            yield Measurement("corrected_total_dv", None, "m/s", note=NOT_CONVERGED)
            yield trial.length("corrected_miss_position", None)
            yield trial.speed("corrected_miss_velocity", None)
            return
        thrust = self._aimed_at(self.goal + found[0] * units)
        arc = self._launch(trial).smooth(thrust, self.duration)
        yield Measurement("corrected_total_dv", arc.dv, "m/s", 6 * trial.speed_noise)
        yield from self._misses(trial, arc, "corrected_")

    def _closed_loop(self, trial: Trial, law: str, usual_dv: float) -> Iterator[Measurement]:
        thrust = Guidance(self.orbit, self.duration, self.goal, self.model).closed_loop(law)
        launch, prefix = self._launch(trial), law.replace("-", "_")
        # A last step h turns position noise e into a velocity change of 6e/h, and holding the
        # command over it misjudges up to 2h/duration of the cost. This h balances the two.
        share = math.sqrt(3 * trial.length_noise / (usual_dv * self.duration)) if usual_dv else 1.0
        share = min(max(share, 1e-8), 1e-2)
        dv = launch.feedback(thrust, self.duration, share * self.duration).dv
        noise = 6 * trial.length_noise / (share * self.duration) + 2 * share * dv
        yield Measurement(f"{prefix}_total_dv", dv, "m/s", noise)
        if self.case.step:
            arc = launch.held(thrust, self.duration, self.case.step)
            noise = 6 * trial.length_noise / self.case.step
            yield Measurement(f"{prefix}_held_total_dv", arc.dv, "m/s", noise)
            position, velocity = self._misses(trial, arc, f"{prefix}_held_")
            yield position
            yield replace(velocity, noise=noise)

    def _launch(self, trial: Trial) -> Arc:
        return Arc(trial.truth, self.orbit, self.start)


plan = GuidedFlight
