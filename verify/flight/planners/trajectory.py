"""A coast or a thrusting flight, with each figure read from the model and from truth."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cwverify.cases.kinds.trajectory import ThrustTable, TrajectoryCase
from cwverify.common.arrays import Array, norm
from cwverify.common.numerics.extrema import integral
from cwverify.common.numerics.integration import Acceleration
from cwverify.flight.flying import fly
from cwverify.flight.measurement import POSITION, Measurement
from cwverify.flight.plan import CoastArc, Plan, ThrustArc
from cwverify.flight.planner import Planner, Trial
from cwverify.flight.readings import PathReader
from cwverify.flight.thrust.thrust_table import ThrustLaw
from cwverify.models import Model
from cwverify.results.metrics import FINAL_POSITION_ERROR, MAX_POSITION_ERROR, TOTAL_DV


class TrajectoryPlanner(Planner):
    """Open loop, truth gets the thrust history of the model's path. Feedback makes its own."""

    def __init__(self, case: TrajectoryCase, model: Model) -> None:
        self.case, self.law = case, ThrustLaw(case, case.thrust or ThrustTable())
        self.rate = self.law.rate(case.start)
        super().__init__(self._plan_with(self._true_thrust), model)
        self.model_flight = fly(self._plan_with(self.law), model)
        self.times = np.union1d(self.times, self.model_flight.track.grid)

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """Each reading as `NAME` and `true_NAME`, then the cost and the model's error."""
        case, path, noise = self.case, trial.flight.track, trial.length_noise
        linear = PathReader(case, self.model, self.model_flight.track, self.law, self.rate)
        exact = PathReader(case, trial.truth, path, self._true_thrust, self.rate, noise)
        for predicted, true in zip(linear.measure(), exact.measure(), strict=True):
            yield from (predicted, replace(true, metric=true.metric.by_truth()))
        if case.thrust:
            yield Measurement(TOTAL_DV, self._cost(linear))
            cost_noise = 3 * noise * self.rate**2 * self.duration
            yield Measurement(TOTAL_DV.by_truth(), self._cost(exact), cost_noise)
        yield trial.length(MAX_POSITION_ERROR, trial.largest_error(POSITION)[0])
        yield trial.length(FINAL_POSITION_ERROR, norm(trial.errors[-1, POSITION]))
        yield trial.max_separation()

    def _true_thrust(self, times: Array | float, states: Array) -> Array:
        table = self.case.thrust
        is_replayed = table and table.reads_state and not table.feedback
        return self.law(times, self.model_flight.track(times) if is_replayed else states)

    def _plan_with(self, law: Acceleration) -> Plan:
        case = self.case
        if case.thrust:
            return Plan(case.orbit, case.start, [ThrustArc(law, case.duration, self.rate)])
        return Plan(case.orbit, case.start, [CoastArc(case.duration, is_tabulated=True)])

    @staticmethod
    def _cost(reader: PathReader) -> float:
        return integral(lambda t: norm(reader.thrust(t, reader.track(t))), reader.track.grid)
