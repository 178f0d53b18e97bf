"""An orbit-to-orbit transfer: timed with the model, and flown under truth with its wait."""

from collections.abc import Iterator

import numpy as np

from cwverify.cases.kinds.orbit_transfer import OrbitTransferCase, TimingTable
from cwverify.common.arrays import norm
from cwverify.common.errors import PlanError
from cwverify.flight.burns.impulsive import ImpulsivePlanner
from cwverify.flight.burns.orbit_transfers import (
    timed_transfer,
    timing_measurements,
    transfer_problem,
)
from cwverify.flight.measurement import Measurement
from cwverify.flight.planner import Trial
from cwverify.models import Model
from cwverify.models.targeting.orbit_transfer import Timing
from cwverify.results.data import DataTable, data_table
from cwverify.results.metrics import TOTAL_DV, Metric


class OrbitTransferPlanner(ImpulsivePlanner):
    """The best timing within the case's ranges."""

    def __init__(self, case: OrbitTransferCase, model: Model) -> None:
        self.problem = transfer_problem(case, model)
        self.points, self.map_points = case.points, case.cost_map
        self.timing = self.problem.best(fastest=case.minimise == "time", seed=case.seed)
        super().__init__(case, case.start, timed_transfer(case, self.problem, self.timing))

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The cost and the timing, the cost of each other point, then the flight."""
        cost, *rest = super().measure(trial)
        yield cost
        yield from timing_measurements(self.timing)
        yield Measurement(Metric("largest_burn_component", "m/s"), float(np.abs(self.burns).max()))
        for name, point in self.points.items():
            yield self._cost_at(TOTAL_DV.prefixed(name), point)
        yield from rest

    def tables(self) -> dict[str, DataTable]:
        """The cost map, if the case asks for it."""
        count = self.map_points
        return {"cost_map": data_table(self.problem.cost_map(count))} if count else {}

    def _cost_at(self, metric: Metric, point: TimingTable) -> Measurement:
        timing = Timing(point.wait, point.flight_time, point.phase)
        try:
            _, burns, note = timed_transfer(self.case, self.problem, timing)
        except PlanError as error:
            return Measurement(metric, None, note=str(error))
        if (excess := -self.problem.margins(burns[None]).min()) > 0:
            note = f"A burn is {100 * excess:.2g}% over burn_limit. {note}".strip()
        return Measurement(metric, float(norm(burns).sum()), note=note)
