"""Guidance to a goal: the open-loop minimum-energy flight, and feedback laws beside it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

import numpy as np

from cwverify.cases.kinds.guidance import GuidanceCase
from cwverify.cases.kinds.steering import ExactLaw
from cwverify.flight.flying import fly
from cwverify.flight.measurement import Measurement, prefixed
from cwverify.flight.planner import Trial
from cwverify.flight.thrust.itinerary import Itinerary, Stop
from cwverify.flight.thrust.steering import (
    OpenLoopPlanner,
    clearance,
    measure_held,
    of_law,
)
from cwverify.models import Model
from cwverify.results.metrics import TOTAL_DV


class GuidancePlanner(OpenLoopPlanner):
    """Open loop, truth receives the thrust history unchanged. Closed loop, the law sees truth."""

    def __init__(self, case: GuidanceCase, model: Model) -> None:
        stops = [Stop(w.time, case.state(w.position, w.velocity, w.time)) for w in case.waypoint]
        weights = (case.weights.position, case.weights.velocity) if case.weights else None
        super().__init__(Itinerary(case, model, [*stops, Stop(case.duration, case.goal)], weights))
        self.case = case

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The open-loop flight under the plain names, then each law under its own."""
        yield from super().measure(trial)
        for law in self.case.laws:
            yield from of_law(law, self._continuous(trial, law))
            if step := self.case.step:
                flight = fly(self.itinerary.held(law, step), trial.truth)
                held = measure_held(self.itinerary, trial, flight, step)
                yield from of_law(law, prefixed("held", held))

    def _continuous(self, trial: Trial, law: str) -> Iterator[Measurement]:
        # A last step h turns position noise e into a velocity change of 6e/h, and holding the
        # command over it misjudges up to 2h/leg of the cost. This h balances the two.
        times, usual_dv = np.array(self.itinerary.times), trial.flight.dv
        legs, ends = np.diff(times), times[1:]
        holds = np.sqrt(3 * trial.length_noise * legs / usual_dv) if usual_dv else legs
        holds = np.maximum(np.minimum(holds, 1e-2 * legs), 1e-8 * ends)  # the clock rounds too
        flight = fly(self.itinerary.feedback(law, holds), trial.truth)
        noise = float((6 * trial.length_noise / holds + 2 * flight.dv * holds / legs).sum())
        yield Measurement(TOTAL_DV, float(flight.dv), noise)
        if law not in get_args(ExactLaw):
            position, velocity = trial.misses(flight.final - self.itinerary.goal)
            yield replace(position, noise=trial.length_noise + noise * float(holds[-1]))
            yield replace(velocity, noise=noise)
        yield from clearance(self.case, trial, flight)
