"""The candidate's burns, flown under two-body truth."""

import math
from collections.abc import Iterator

import numpy as np

from cwverify.cases.kinds.two_impulse import TwoImpulseCase
from cwverify.common.arrays import Array, norm, state_size
from cwverify.flight.measurement import POSITION, VELOCITY, Measurement
from cwverify.flight.planner import Trial
from cwverify.flight.planners import planner_for
from cwverify.frames.orbit import Orbit
from cwverify.gate.comparison import Comparison
from cwverify.gate.dynamics.cw import MODEL
from cwverify.gate.flights.base import KEPLER, CandidateFlight
from cwverify.gate.flights.candidate_model import candidate_model
from cwverify.gate.probe import Probe
from cwverify.results.metrics import MISS_POSITION, MISS_VELOCITY, TOTAL_DV

_AS_PLANNED = (TOTAL_DV, MISS_POSITION, MISS_VELOCITY)


class PlannedFlight(CandidateFlight):
    """Burns that are planned with the candidate's transition matrix."""

    def obstacle(self) -> str:
        """Planning needs all four blocks, at times of the plan's choosing."""
        is_partial = self.form.gives_burns or max(self.declaration.rows) < 3
        if is_partial or self.declaration.options.step:
            return "it does not give the whole transition matrix at any time"
        return super().obstacle()

    def probes(self) -> Iterator[Probe]:
        """A rehearsal with exact CW shows which times the plan needs."""
        needed: list[float] = []

        def rehearse(time: float) -> Array:
            needed.append(time)
            return MODEL.transition(self.case.orbit, time)

        planner_for(self.case, candidate_model(self.case.coordinates, rehearse))
        yield from self._ask_matrices(sorted(needed))

    def measure(self, seen: Comparison, orbit: Orbit) -> Iterator[Measurement]:
        """The plan's cost, and its miss under truth."""
        table = self.case.orbit_table.model_copy(update={"mu": orbit.mu})
        vars(table)["resolved"] = orbit
        case = self.case.model_copy(update={"orbit_table": table})
        flight = planner_for(
            case, candidate_model(case.coordinates, lambda time: self._matrix_at(seen, time))
        )
        for item in flight.measure(Trial(flight, KEPLER)):
            if item.metric not in _AS_PLANNED:
                break
            yield item
            if item.metric == _AS_PLANNED[-1]:
                break  # the corrector comes next, and is slow on the burns of wrong code


class TargetedFlight(CandidateFlight):
    """Burns that come straight from the candidate."""

    case: TwoImpulseCase

    def obstacle(self) -> str:
        """Targeting code aims at the origin."""
        step = self.declaration.options.step
        if self.case.goal.any() or (step and not math.isclose(step, self.case.duration)):
            return "it aims only at the origin" + (" after its built-in time" if step else "")
        if (
            self.signature.gives("dv1")
            and 3 not in self.declaration.columns
            and self.own_start[3:].any()
        ):
            return "it takes no start velocity"
        return super().obstacle()

    def probes(self) -> Iterator[Probe]:
        """The case's own transfer."""
        yield self._ask_once(self.case.duration)

    def measure(self, seen: Comparison, orbit: Orbit) -> Iterator[Measurement]:
        """The miss under truth, and with both burns also the cost."""
        case, both = self.case, self.signature.gives("dv2")
        first, second = np.split(self._answer_at(seen, case.duration), 2)
        first = first - self.own_start[VELOCITY] * self.signature.gives("v0")
        start = case.start + np.append(
            np.zeros(3), first @ case.coordinates.burn_axes(orbit, case.start, 0)
        )
        end = KEPLER.propagate(orbit, start, case.duration)
        noise = KEPLER.noise(orbit, float(state_size(start, orbit.mean_motion)), case.duration)
        if both:
            yield Measurement(TOTAL_DV, float(norm(first) + norm(second)))
        yield Measurement(MISS_POSITION, float(norm(end[POSITION])), noise)
        if both:
            left = end[VELOCITY] + second @ case.coordinates.burn_axes(orbit, end, case.duration)
            yield Measurement(MISS_VELOCITY, float(norm(left)), noise * orbit.mean_motion)
