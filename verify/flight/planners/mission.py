"""A four-phase mission: wait, two-impulse transfer, coast, and docking by a regulator."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cwverify import truth as truths
from cwverify.cases.kinds.mission import MissionCase
from cwverify.common.arrays import Array, norm
from cwverify.flight.burns.impulsive import ImpulsivePlanner
from cwverify.flight.burns.orbit_transfers import (
    timed_transfer,
    timing_measurements,
    transfer_problem,
)
from cwverify.flight.flying import Flight, fly
from cwverify.flight.measurement import Measurement, prefixed
from cwverify.flight.plan import CoastArc, Plan
from cwverify.flight.planner import Trial
from cwverify.flight.thrust.approach import DOCKING_DV, SETTLED_DOCKING_DV
from cwverify.flight.thrust.docking import WEIGHT, RegulatorPlanner, best_design, docking_problem
from cwverify.models import Model
from cwverify.models.guidance.docking import JointDesign
from cwverify.models.targeting.orbit_transfer import OrbitTransfer, Timing
from cwverify.results.metrics import DV, TOTAL_DV

_TOTALS = {DOCKING_DV: TOTAL_DV, SETTLED_DOCKING_DV: TOTAL_DV.prefixed("settled")}


class MissionPlanner(RegulatorPlanner):
    """The budget docks from the planned handover. End to end, it docks from the true one."""

    def __init__(self, case: MissionCase, model: Model) -> None:
        self.case, self.problem = case, transfer_problem(case, model)
        self.timing = self.problem.best(seed=case.seed)
        self.docking = docking_problem(case, case.docking, model, self._planned(self.timing))
        self.weight = self.docking.weights[0]
        self._optimise()
        self.transfer = self._transfer(self.timing)
        earlier = self._until_handover(self.transfer).steps
        super().__init__(case, self.docking, self.weight, self._planned(self.timing), earlier)
        self.times = np.union1d(self.times, self.model_flight.track.grid)

    def predicted(self, times: Array) -> Array:
        """All four phases under the model."""
        states, early = self.model_flight.track(times), times < self.from_handover.begin
        if early.any():
            states[early] = self.transfer.predicted(times[early])
        return states

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The budget and the docking, the same end to end, then the design and the transfer."""
        yield from self._docked(trial, fly(self.from_handover, trial.truth))
        yield from prefixed("end_to_end", self._docked(trial, trial.flight))
        yield from timing_measurements(self.timing)
        yield Measurement(WEIGHT, self.weight)
        yield replace(self.transfer.cost(), metric=DV.prefixed("transfer"))
        yield from self.transfer.burn_sizes(self.transfer.burns)
        yield from self.transfer.misses(trial)
        yield from trial.error_and_separation()

    def _optimise(self) -> None:
        """Improve on the cheapest transfer and the least weight, if there is any choice."""
        problem: OrbitTransfer = self.problem
        if self.case.design == "sequential":
            problem = replace(problem, ranges=np.column_stack([self.timing, self.timing]))
        if not np.ptp(problem.ranges, axis=1).any() and not np.ptp(self.docking.weights):
            return

        def handovers(point: Array) -> Array:
            timing = problem.timing(point)
            reached = fly(self._until_handover(self._transfer(timing)), truths.get("kepler"))
            return np.array([self._planned(timing), reached.final])

        design = JointDesign(self.docking, problem, self.case.coast, self.case.seed)
        point = best_design(design, handovers)
        self.timing, self.weight = problem.timing(point), self.docking.weight(point)

    def _transfer(self, timing: Timing) -> ImpulsivePlanner:
        solution = timed_transfer(self.case, self.problem, timing)
        return ImpulsivePlanner(self.case, self.case.start, solution)

    def _planned(self, timing: Timing) -> Array:
        """The state in which the model hands over to the regulator."""
        problem = self.problem
        return problem.model.propagate(problem.orbit, problem.goal, timing.phase + self.case.coast)

    def _until_handover(self, transfer: ImpulsivePlanner) -> Plan:
        return transfer.plan.then(CoastArc(transfer.duration + self.case.coast))

    def _docked(self, trial: Trial, flight: Flight) -> Iterator[Measurement]:
        """The approach's metrics, with the mission's total before each cost."""
        transfer_dv = float(norm(self.transfer.burns).sum())
        for item in self.approach(trial, flight):
            if item.metric in _TOTALS:
                total = None if item.value is None else item.value + transfer_dv
                yield Measurement(_TOTALS[item.metric], total, item.noise)
            yield item
