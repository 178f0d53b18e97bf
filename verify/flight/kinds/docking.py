"""Docking by a regulator that is designed on the model and fed the true state."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from cwverify.cases.kinds.docking import DockingCase
from cwverify.common.arrays import Array
from cwverify.flight.base import Flight, Measurement, Trial
from cwverify.flight.thrust.docking import (
    Approach,
    best_design,
    docking_problem,
    gain_table,
    horizon,
    regulated,
)
from cwverify.models import Model
from cwverify.models.guidance.docking import WeightTuning
from cwverify.results.data import DataTable
from cwverify.truth import Truth


class DockingFlight(Flight):
    """Control stays on after docking, to show whether the chaser stays."""

    def __init__(self, case: DockingCase, model: Model) -> None:
        self.case, start = case, case.start
        self.docking = docking = docking_problem(case, case.docking, model, start)
        self.weight, most = docking.weights
        if self.weight < most:
            point = best_design(WeightTuning(docking, start), lambda _: start[None])
            self.weight = docking.weight(point)
        self.regulator = docking.regulator(self.weight)
        super().__init__(case, model, horizon(docking, self.regulator, start))
        self._track = cache(lambda flier: regulated(flier, self.regulator, start, self.duration))
        self.times = self._track(model).grid

    def truth_for(self, truth: Truth) -> Truth:
        """One that takes thrust."""
        return truth.for_thrust

    def predicted(self, times: Array) -> Array:
        """The closed loop around the model."""
        return self._track(self.model)(times)

    def flown(self, truth: Truth, times: Array) -> Array:
        """The closed loop around truth."""
        return self._track(truth)(times)

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The cost up to docking, how it docks, and the weight."""
        track = self._track(trial.truth)
        cost, *rest = Approach(self.docking, self.regulator, track, trial.length_noise).measure()
        yield replace(cost, metric="total_dv")
        yield from rest
        yield Measurement("weight", self.weight, "")
        yield trial.max_position_error()
        yield trial.max_separation()

    def tables(self) -> dict[str, DataTable]:
        """The regulator's gain."""
        return {"gain": gain_table(self.case, self.regulator)}


plan = DockingFlight
