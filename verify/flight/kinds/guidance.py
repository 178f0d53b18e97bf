"""Guidance to a goal: the open-loop minimum-energy flight, and feedback laws beside it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

import numpy as np

from cwverify.cases.kinds.guidance import GuidanceCase
from cwverify.cases.kinds.steering import ExactLaw
from cwverify.flight.base import Measurement, Trial, prefixed
from cwverify.flight.routes import Itinerary, OpenLoopFlight, Stop, law_prefix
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
        legs = np.diff([0.0, *(stop.time for stop in self.itinerary.stops)])
        usual = self.arc(trial.truth).dv * float(legs.min())
        share = min(max(math.sqrt(3 * trial.length_noise / usual) if usual else 1.0, 1e-8), 1e-2)
        arc = self.itinerary.feedback(trial.truth, law, share)
        noise = 6 * trial.length_noise * float((1 / legs).sum()) / share + 2 * share * arc.dv
        yield Measurement("total_dv", arc.dv, "m/s", noise)
        if law not in get_args(ExactLaw):
            position, velocity = self.itinerary.misses(trial, arc)
            yield replace(position, noise=trial.length_noise + noise * share * float(legs[-1]))
            yield replace(velocity, noise=noise)
        yield from self.itinerary.clearance(trial, arc)


plan = GuidedFlight
