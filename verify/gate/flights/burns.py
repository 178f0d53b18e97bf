"""The candidate's burns, flown under two-body truth."""

import math
from collections.abc import Iterator

import numpy as np

from cwverify.cases.kinds.two_impulse import TwoImpulseCase
from cwverify.common.arrays import Array
from cwverify.flight.measurement import VELOCITY, Measurement
from cwverify.flight.plan import Impulse, Plan
from cwverify.flight.planners import planner_for
from cwverify.flight.quick_metrics import cost_and_miss, planned_arrival
from cwverify.frames.orbit import Orbit
from cwverify.gate.comparison import Comparison
from cwverify.gate.dynamics.cw import MODEL
from cwverify.gate.flights.base import KEPLER, CandidateFlight
from cwverify.gate.flights.candidate_model import candidate_model
from cwverify.gate.probe import Probe
from cwverify.results.metrics import MISS_POSITION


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

    def measure(self, seen: Comparison, orbit: Orbit) -> list[Measurement]:
        """The plan's cost, and its miss under truth."""
        table = self.case.orbit_table.model_copy(update={"mu": orbit.mu})
        vars(table)["resolved"] = orbit
        case = self.case.model_copy(update={"orbit_table": table})
        model = candidate_model(case.coordinates, lambda time: self._matrix_at(seen, time))
        return planned_arrival(case, model, KEPLER)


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

    def measure(self, seen: Comparison, orbit: Orbit) -> list[Measurement]:
        """The miss under truth, and with both burns also the cost."""
        case = self.case
        first, second = np.split(self._answer_at(seen, case.duration), 2)
        if self.signature.gives("v0"):
            first = first - self.own_start[VELOCITY]
        burns = [
            Impulse("departure", 0.0, first, case.coordinates),
            Impulse("arrival", case.duration, second, case.coordinates),
        ]
        found = cost_and_miss(Plan(orbit, case.start, burns), KEPLER, case.goal)
        return [one for one in found if self.signature.gives("dv2") or one.metric == MISS_POSITION]
