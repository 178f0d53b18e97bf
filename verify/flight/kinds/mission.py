"""A four-phase mission: wait, two-impulse transfer, coast, and docking by a regulator."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from cwverify import truth as truths
from cwverify.cases.kinds.mission import MissionCase
from cwverify.common.arrays import Array, norm
from cwverify.common.numerics.extrema import Signal
from cwverify.flight.base import Flight, Measurement, Trial, prefixed
from cwverify.flight.burns.impulsive import ImpulsiveFlight
from cwverify.flight.burns.transfers import timed_transfer, timing_measurements, transfer_problem
from cwverify.flight.dense_path import DensePath
from cwverify.flight.impulses import Impulse
from cwverify.flight.thrust.docking import (
    Approach,
    best_design,
    docking_problem,
    gain_table,
    horizon,
    regulated,
)
from cwverify.frames.propagator import Propagator
from cwverify.models import Model
from cwverify.models.guidance.docking import JointDesign
from cwverify.models.targeting.orbit_transfer import OrbitTransfer, Timing
from cwverify.results.data import DataTable
from cwverify.truth import Truth


class Mission(Flight):
    """The budget docks from the planned handover. End to end, it docks from the true one."""

    def __init__(self, case: MissionCase, model: Model) -> None:
        self.case, self.problem = case, transfer_problem(case, model)
        self.timing = self.problem.best(seed=case.seed)
        self.docking = docking_problem(case, case.docking, model, self._planned(self.timing))
        self.weight = self.docking.weights[0]
        self._optimise()
        self.transfer = self._transfer(self.timing)
        self.regulator = self.docking.regulator(self.weight)
        self.handover = self.transfer.duration + case.coast
        self.settling = horizon(self.docking, self.regulator, self._planned(self.timing))
        super().__init__(case, model, self.handover + self.settling)
        self.plan = self._approach(model, self._planned(self.timing))
        self.times = np.union1d(self.times, self.handover + self.plan.grid)
        self._end_to_end = cache(self._approach_after_transfer)

    def truth_for(self, truth: Truth) -> Truth:
        """One that takes thrust."""
        return truth.for_thrust

    def predicted(self, times: Array) -> Array:
        """All four phases under the model."""
        return self._joined(self.transfer.predicted, self.plan, times)

    def flown(self, truth: Truth, times: Array) -> Array:
        """All four phases under truth, each from where the last one really ended."""
        return self._joined(lambda t: self.transfer.flown(truth, t), self._end_to_end(truth), times)

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The budget and the docking, the same end to end, then the design and the transfer."""
        budget = self._approach(trial.truth, self._planned(self.timing))
        yield from self._docked(trial, budget)
        yield from prefixed("end_to_end_", self._docked(trial, self._end_to_end(trial.truth)))
        yield from timing_measurements(self.timing)
        yield Measurement("weight", self.weight, "")
        yield Measurement("transfer_dv", self._transfer_dv, "m/s", note=self.transfer.note)
        yield from self.transfer.measure_as_planned(trial)
        yield trial.max_position_error()
        yield trial.max_separation()

    def impulses(self) -> list[Impulse]:
        """Those of the transfer."""
        return self.transfer.impulses()

    def tables(self) -> dict[str, DataTable]:
        """The regulator's gain."""
        return {"gain": gain_table(self.case, self.regulator)}

    def _optimise(self) -> None:
        """Improve on the cheapest transfer and the least weight, if there is any choice."""
        problem: OrbitTransfer = self.problem
        if self.case.design == "sequential":
            problem = replace(problem, ranges=np.column_stack([self.timing, self.timing]))
        if not np.ptp(problem.ranges, axis=1).any() and not np.ptp(self.docking.weights):
            return

        def handovers(point: Array) -> Array:
            timing = problem.timing(point)
            return np.array([self._planned(timing), self._reached(timing, truths.get("kepler"))])

        design = JointDesign(self.docking, problem, self.case.coast, self.case.seed)
        point = best_design(design, handovers)
        self.timing, self.weight = problem.timing(point), self.docking.weight(point)

    def _transfer(self, timing: Timing) -> ImpulsiveFlight:
        planned = timed_transfer(self.case, self.problem, timing)
        return ImpulsiveFlight(self.case, self.case.start, *planned)

    def _planned(self, timing: Timing) -> Array:
        """The state in which the model hands over to the regulator."""
        problem = self.problem
        return problem.model.propagate(problem.orbit, problem.goal, timing.phase + self.case.coast)

    def _reached(self, timing: Timing, truth: Truth) -> Array:
        """The state in which truth hands over to the regulator."""
        transfer = self._transfer(timing)
        return np.asarray(transfer.flown(truth, np.array([transfer.duration + self.case.coast]))[0])

    def _approach_after_transfer(self, truth: Truth) -> DensePath:
        return self._approach(truth, self._reached(self.timing, truth))

    def _approach(self, propagator: Propagator, start: Array) -> DensePath:
        return regulated(propagator, self.regulator, start, self.settling, self.handover)

    def _joined(self, coasting: Signal, approach: DensePath, times: Array) -> Array:
        states, early = approach(times - self.handover), times < self.handover
        if early.any():
            states[early] = coasting(times[early])
        return states

    @property
    def _transfer_dv(self) -> float:
        return float(norm(self.transfer.burns).sum())

    def _docked(self, trial: Trial, track: DensePath) -> Iterator[Measurement]:
        """The approach's metrics, with the mission's total before each cost."""
        for item in Approach(self.docking, self.regulator, track, trial.length_noise).measure():
            if item.metric.endswith("docking_dv"):
                total = None if item.value is None else item.value + self._transfer_dv
                yield Measurement(item.metric.replace("docking", "total"), total, "m/s", item.noise)
            yield item


plan = Mission
