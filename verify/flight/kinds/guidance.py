"""Guidance to a goal: the open-loop minimum-energy flight, and feedback laws beside it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

import numpy as np

from cwverify.cases.kinds.guidance import GuidanceCase
from cwverify.cases.kinds.steering import ExactLaw
from cwverify.flight.base import Measurement, Trial, prefixed
from cwverify.flight.thrust.routes import Itinerary, OpenLoopFlight, Stop, law_prefix
from cwverify.models import Model


class GuidedFlight(OpenLoopFlight):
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
            yield from prefixed(law_prefix(law), self._continuous(trial, law))
            if step := self.case.step:
                arc = self.itinerary.held(trial.truth, law, step)
                held = self.itinerary.measure_held(trial, arc, step)
                yield from prefixed(f"{law_prefix(law)}held_", held)

    def _continuous(self, trial: Trial, law: str) -> Iterator[Measurement]:
        # A last step h turns position noise e into a velocity change of 6e/h, and holding the
        # command over it misjudges up to 2h/leg of the cost. This h balances the two.
        ends = np.array([stop.time for stop in self.itinerary.stops])
        legs, usual_dv = np.diff(ends, prepend=0.0), self.arc(trial.truth).dv
        holds = np.sqrt(3 * trial.length_noise * legs / usual_dv) if usual_dv else legs
        holds = np.maximum(np.minimum(holds, 1e-2 * legs), 1e-8 * ends)  # the clock rounds too
        arc = self.itinerary.feedback(trial.truth, law, holds)
        noise = float((6 * trial.length_noise / holds + 2 * arc.dv * holds / legs).sum())
        yield Measurement("total_dv", arc.dv, "m/s", noise)
        if law not in get_args(ExactLaw):
            position, velocity = self.itinerary.misses(trial, arc)
            yield replace(position, noise=trial.length_noise + noise * float(holds[-1]))
            yield replace(velocity, noise=noise)
        yield from self.itinerary.clearance(trial, arc)


plan = GuidedFlight
