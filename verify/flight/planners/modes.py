"""The linear model's structure, and its drift condition beside the two-body one."""

import math
from collections.abc import Iterator

import numpy as np

from cwverify.cases.kinds.modes import ModesCase
from cwverify.common.arrays import Array, norm
from cwverify.flight.measurement import POSITION, Measurement
from cwverify.flight.plan import CoastArc, Plan
from cwverify.flight.planner import Planner, Trial
from cwverify.frames.orbit import Orbit
from cwverify.models import Model
from cwverify.models.base import require_linear
from cwverify.models.modes import Modes
from cwverify.results.data import DataTable, data_table
from cwverify.results.metrics import Metric

_ALONG_TRACK_SPEED = np.eye(6)[4]
_DRIFT, _STOPPING_BURN = Metric("drift", "m"), Metric("drift_stopping_burn", "m/s")


class ModesPlanner(Planner):
    """A coast, which shows the drift that the modes predict."""

    def __init__(self, case: ModesCase, model: Model) -> None:
        super().__init__(Plan(case.orbit, case.start, [CoastArc(case.duration)]), model)
        linear = require_linear(model)
        self.case, self.modes = case, Modes(self.orbit, linear)
        self.own_start = linear.coordinates.from_rectilinear(self.orbit, case.start)

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The structure, then each figure of drift from the model and from truth."""
        yield from self._structure()
        rate, gain = map(self.modes.drift_rate, (self.own_start, _ALONG_TRACK_SPEED))
        yield Measurement(Metric("drift_per_orbit", "m"), rate * self.orbit.period)
        yield Measurement(_DRIFT, float(self.model_flight.final[1] - self.case.start[1]))
        yield trial.length(_DRIFT.by_truth(), trial.flight.final[1] - self.case.start[1])
        yield Measurement(_STOPPING_BURN, -rate / gain if gain else None)
        exact = _period_matching_burn(self.orbit, self.case.start) if trial.truth.two_body else None
        note = _NO_BURN if exact is None else ""
        yield Measurement(_STOPPING_BURN.by_truth(), exact, note=note)
        yield from trial.error_and_separation()

    def tables(self) -> dict[str, DataTable]:
        """The six eigenvalues of A."""
        real, imaginary = self.modes.eigenvalues().T
        return {
            "eigenvalues": data_table({"mode": range(1, 7), "real": real, "imaginary": imaginary})
        }

    def _structure(self) -> Iterator[Measurement]:
        roots, modes = self.modes.eigenvalues(), self.modes
        thrusters = self.case.axes.matrix[["xyz".index(axis) for axis in self.case.thrust_axes]]
        counts = {
            "zero_eigenvalues": int(np.count_nonzero(~roots.any(axis=1))),
            "rank": modes.rank(),
            "rank_of_square": modes.rank(2),
            "controllability_rank": modes.controllability_rank(thrusters),
        }
        yield Measurement(Metric("frequency", "rad/s"), float(roots[:, 1].max()))
        yield Measurement(Metric("growth_rate", "1/s"), float(roots[:, 0].max()))
        yield from (Measurement(Metric(name, ""), float(count)) for name, count in counts.items())


def _period_matching_burn(orbit: Orbit, state: Array) -> float | None:
    """The along-track burn that gives the chaser the target's energy, with nothing large formed."""
    n, radius, position = orbit.mean_motion, orbit.semi_major_axis, state[POSITION]
    speed, extra = n * radius, state[3:] + np.cross([0, 0, n], position)
    stretch = (2 * radius * position[0] + float(norm(position)) ** 2) / radius**2
    # Vis-viva: (speed + w)² = speed² + room, for the along-track part w of the extra velocity.
    room = 2 * speed**2 * math.expm1(-math.log1p(stretch) / 2) - extra[0] ** 2 - extra[2] ** 2
    if speed**2 + room < 0:
        return None
    return float(room / (speed + math.sqrt(speed**2 + room)) - extra[1])


_NO_BURN = "No along-track burn is known to match the periods under this truth."
