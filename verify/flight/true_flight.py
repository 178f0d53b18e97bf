"""A plan flown under truth, with the truth's own error in whatever is measured on it."""

from collections.abc import Iterator
from functools import cached_property

from cwverify.common.arrays import Array, norm, state_size
from cwverify.common.numerics.extrema import locate_maximum
from cwverify.flight.flying import fly
from cwverify.flight.measurement import POSITION, VELOCITY, Measurement
from cwverify.flight.plan import Plan
from cwverify.models.base import pace
from cwverify.results.metrics import MAX_SEPARATION, MISS_POSITION, MISS_VELOCITY, Metric
from cwverify.truth import Truth


class TrueFlight:
    """The flight of one start, with its `states` at `times`.

    A plan with thrust is flown by the version of `truth` that takes thrust.
    """

    def __init__(self, plan: Plan, truth: Truth, times: Array) -> None:
        self.plan, self.times = plan, times
        self.truth = truth.for_thrust if plan.has_thrust else truth
        self.flight = fly(plan, self.truth, times)
        self.states = self.flight.states

    @cached_property
    def length_noise(self) -> float:
        """The truth's own error in position, in m."""
        size = float(state_size(self.states, self.plan.orbit.mean_motion).max())
        return self.truth.noise(self.plan.orbit, size, self.plan.end)

    @property
    def speed_noise(self) -> float:
        """The truth's own error in velocity, in m/s."""
        return self.length_noise * pace(self.plan.orbit, self.plan.end)

    def length(self, metric: Metric, value: Array | float | None, note: str = "") -> Measurement:
        """A length that was measured under this truth."""
        return Measurement(metric, _plain(value), self.length_noise, note)

    def speed(self, metric: Metric, value: Array | float | None, note: str = "") -> Measurement:
        """A speed that was measured under this truth."""
        return Measurement(metric, _plain(value), self.speed_noise, note)

    def misses(self, gap: Array) -> Iterator[Measurement]:
        """The miss in position and in velocity, from a final state less its goal."""
        yield self.length(MISS_POSITION, norm(gap[POSITION]))
        yield self.speed(MISS_VELOCITY, norm(gap[VELOCITY]))

    def max_separation(self) -> Measurement:
        """How far the chaser ever really is from the target."""

        def distance(times: Array) -> Array:
            return norm(self.flight.at(times)[:, POSITION])

        farthest, _ = locate_maximum(distance, self.times, norm(self.states[:, POSITION]))
        return self.length(MAX_SEPARATION, farthest)


def _plain(value: Array | float | None) -> float | None:
    return None if value is None else float(value)
