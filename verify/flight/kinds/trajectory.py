"""A coast or a thrusting flight, with each figure read from the model and from truth."""

from collections.abc import Iterator

import numpy as np

from cwverify.cases.kinds.trajectory import ThrustTable, TrajectoryCase
from cwverify.common.arrays import Array, norm
from cwverify.common.numerics.extrema import integral
from cwverify.common.numerics.integration import Acceleration
from cwverify.flight.base import POSITION, Flight, Measurement, Trial, prefixed
from cwverify.flight.dense_path import DensePath
from cwverify.flight.path_metrics import PathMetrics
from cwverify.flight.thrust.laws import ThrustLaw
from cwverify.frames.propagator import Propagator
from cwverify.models import Model
from cwverify.truth import Truth


class Trajectory(Flight):
    """Open loop, truth gets the thrust history of the model's path. Feedback makes its own."""

    def __init__(self, case: TrajectoryCase, model: Model) -> None:
        super().__init__(case, model, case.duration)
        self.case, self.law = case, ThrustLaw(case, case.thrust or ThrustTable())
        self.rate = self.law.rate(case.start)
        self.planned = self._track(model, self.law)
        self.times = np.union1d(self.times, self.planned.grid)
        self._tracks: dict[Truth, DensePath] = {}

    def truth_for(self, truth: Truth) -> Truth:
        """One that takes thrust, if there is any."""
        return truth.for_thrust if self.case.thrust else truth

    def predicted(self, times: Array) -> Array:
        """The model's path."""
        return self.planned(times)

    def flown(self, truth: Truth, times: Array) -> Array:
        """The true path."""
        if truth not in self._tracks:
            self._tracks[truth] = self._track(truth, self._true_thrust)
        return self._tracks[truth](times)

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """Each reading as `NAME` and `true_NAME`, then the cost and the model's error."""
        case, path, noise = self.case, self._tracks[trial.truth], trial.length_noise
        linear = PathMetrics(case, self.model, self.planned, self.law, self.rate)
        exact = PathMetrics(case, trial.truth, path, self._true_thrust, self.rate, noise)
        for pair in zip(linear.measure(), prefixed("true_", exact.measure()), strict=True):
            yield from pair
        if case.thrust:
            yield Measurement("total_dv", self._cost(linear), "m/s")
            cost_noise = 3 * noise * self.rate**2 * self.duration
            yield Measurement("true_total_dv", self._cost(exact), "m/s", cost_noise)
        yield trial.max_position_error()
        yield trial.length("final_position_error", norm(trial.errors[-1, POSITION]))
        yield trial.max_separation()

    def _true_thrust(self, times: Array | float, states: Array) -> Array:
        table = self.case.thrust
        is_replayed = table and table.reads_state and not table.feedback
        return self.law(times, self.planned(times) if is_replayed else states)

    def _track(self, propagator: Propagator, thrust: Acceleration) -> DensePath:
        def states_at(times: Array) -> Array:
            if self.case.thrust is None:
                return propagator.propagate(self.orbit, self.case.start, times)
            return propagator.propagate_thrusting(self.orbit, self.case.start, times, thrust)

        return DensePath.of(states_at, self.duration, self.rate)

    @staticmethod
    def _cost(reader: PathMetrics) -> float:
        return integral(lambda t: norm(reader.thrust(t, reader.track(t))), reader.track.grid)


plan = Trajectory
