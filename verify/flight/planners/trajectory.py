"""A coast or a thrusting flight, with each figure read from the model and from truth."""

from collections.abc import Iterator

import numpy as np

from cwverify.cases.kinds.trajectory import ThrustTable, TrajectoryCase
from cwverify.common.arrays import Array, norm
from cwverify.common.numerics.extrema import integral
from cwverify.common.numerics.integration import Acceleration
from cwverify.flight.flying import fly
from cwverify.flight.measurement import POSITION, Measurement, prefixed
from cwverify.flight.plan import CoastArc, Plan, ThrustArc
from cwverify.flight.planner import Planner, Trial
from cwverify.flight.readings import PathReader
from cwverify.flight.thrust.thrust_table import ThrustLaw
from cwverify.models import Model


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
        for pair in zip(linear.measure(), prefixed("true_", exact.measure()), strict=True):
            yield from pair
        if case.thrust:
            yield Measurement("total_dv", self._cost(linear), "m/s")
            cost_noise = 3 * noise * self.rate**2 * self.duration
            yield Measurement("true_total_dv", self._cost(exact), "m/s", cost_noise)
        yield trial.length("max_position_error", trial.largest_error(POSITION)[0])
        yield trial.length("final_position_error", norm(trial.errors[-1, POSITION]))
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
