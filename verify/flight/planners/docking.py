"""Docking by a regulator that is designed on the model and fed the true state."""

from collections.abc import Iterator
from dataclasses import replace

from cwverify.cases.kinds.docking import DockingCase
from cwverify.flight.measurement import Measurement
from cwverify.flight.plan import Plan
from cwverify.flight.planner import Planner, Trial
from cwverify.flight.thrust.docking import (
    Approach,
    best_design,
    docking_problem,
    gain_table,
    horizon,
    regulator_arc,
)
from cwverify.models import Model
from cwverify.models.guidance.docking import WeightTuning
from cwverify.results.data import DataTable


class DockingPlanner(Planner):
    """Control stays on after docking, to show whether the chaser stays."""

    def __init__(self, case: DockingCase, model: Model) -> None:
        self.case, start = case, case.start
        self.docking = docking = docking_problem(case, case.docking, model, start)
        self.weight, most = docking.weights
        if self.weight < most:
            point = best_design(WeightTuning(docking, start), lambda _: start[None])
            self.weight = docking.weight(point)
        self.regulator = docking.regulator(self.weight)
        arc = regulator_arc(self.regulator, horizon(docking, self.regulator, start))
        super().__init__(Plan(case.orbit, start, [arc]), model)
        self.times = self.model_flight.track.grid

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The cost up to docking, how it docks, and the weight."""
        track = trial.flight.track
        cost, *rest = Approach(self.docking, self.regulator, track, trial.length_noise).measure()
        yield replace(cost, metric="total_dv")
        yield from rest
        yield Measurement("weight", self.weight, "")
        yield from trial.error_and_separation()

    def tables(self) -> dict[str, DataTable]:
        """The regulator's gain."""
        return {"gain": gain_table(self.case, self.regulator)}
