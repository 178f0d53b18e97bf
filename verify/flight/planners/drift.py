"""Free motion: how far the model drifts from truth."""

import math
from collections.abc import Iterator

from cwverify.cases.kinds.drift import DriftCase
from cwverify.common.arrays import norm
from cwverify.flight.measurement import POSITION, VELOCITY, Measurement
from cwverify.flight.plan import CoastArc, Plan
from cwverify.flight.planner import Planner, Trial
from cwverify.models import Model
from cwverify.results.metrics import (
    FINAL_POSITION_ERROR,
    MAX_POSITION_ERROR,
    MAX_POSITION_ERROR_TIME,
    MAX_VELOCITY_ERROR,
)


class DriftPlanner(Planner):
    """Model and truth coast from the same state."""

    def __init__(self, case: DriftCase, model: Model) -> None:
        super().__init__(Plan(case.orbit, case.start, [CoastArc(case.duration)]), model)

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The model's error at its peak and at the end."""
        peak, time = trial.largest_error(POSITION)
        yield trial.length(MAX_POSITION_ERROR, peak)
        yield Measurement(MAX_POSITION_ERROR_TIME, time, self._time_noise(trial, peak))
        yield trial.length(FINAL_POSITION_ERROR, norm(trial.errors[-1, POSITION]))
        yield trial.speed(MAX_VELOCITY_ERROR, trial.largest_error(VELOCITY)[0])
        yield trial.max_separation()

    def _time_noise(self, trial: Trial, peak: float) -> float:
        """A peak is flat, so its time has only half the digits of its height."""
        blur = math.sqrt(2 * trial.length_noise / peak) if peak else math.inf
        return min(abs(self.duration), blur / self.orbit.mean_motion)
