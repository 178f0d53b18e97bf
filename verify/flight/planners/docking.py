"""Docking by a regulator that is designed on the model and fed the true state."""

from collections.abc import Iterator
from dataclasses import replace

from cwverify.cases.kinds.docking import DockingCase
from cwverify.flight.measurement import Measurement
from cwverify.flight.planner import Trial
from cwverify.flight.thrust.docking import WEIGHT, RegulatorPlanner, best_design, docking_problem
from cwverify.models import Model
from cwverify.models.guidance.docking import WeightTuning
from cwverify.results.metrics import TOTAL_DV


class DockingPlanner(RegulatorPlanner):
    """Control starts at once. A range of weights is searched for the least fuel."""

    def __init__(self, case: DockingCase, model: Model) -> None:
        docking = docking_problem(case, case.docking, model, case.start)
        weight, most = docking.weights
        if weight < most:
            point = best_design(WeightTuning(docking, case.start), lambda _: case.start[None])
            weight = docking.weight(point)
        super().__init__(case, docking, weight, case.start)
        self.times = self.model_flight.track.grid

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The cost up to docking, how it docks, and the weight."""
        cost, *rest = self.approach(trial, trial.flight)
        yield replace(cost, metric=TOTAL_DV)
        yield from rest
        yield Measurement(WEIGHT, self.weight)
        yield from trial.error_and_separation()
