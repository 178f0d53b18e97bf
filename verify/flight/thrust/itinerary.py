"""Plans that steer through waypoints to a goal: open loop, by feedback, or with held commands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from cwverify.cases.kinds.steering import SteeredCase
from cwverify.common.arrays import Array
from cwverify.common.numerics.integration import Acceleration
from cwverify.flight.measurement import Measurement
from cwverify.flight.plan import HeldArc, Plan, Step, ThrustArc, feedback_arcs
from cwverify.models import Guidance, Model
from cwverify.results.metrics import STATE_NAMES, Metric, state_metrics

STOP_COLUMNS = ("time", *STATE_NAMES)


class Stop(NamedTuple):
    """A rectilinear `rtn` state to be in at `time`."""

    time: float
    state: Array


@dataclass(frozen=True)
class Itinerary:
    """From the case's start through each of `stops`, the last of which is the goal."""

    case: SteeredCase
    model: Model
    stops: Sequence[Stop]
    weights: tuple[float, float] | None = None

    @property
    def goal(self) -> Array:
        """The state to end in."""
        return self.stops[-1].state

    @property
    def times(self) -> list[float]:
        """When each leg begins, and when the last one ends."""
        return [0.0, *(stop.time for stop in self.stops)]

    def open_loop(self, aim_off: Array | float = 0.0) -> Plan:
        """The minimum-energy thrust history, with every leg planned before the start."""
        start, aim = Stop(0.0, self.case.start), Stop(self.stops[-1].time, self.goal + aim_off)
        arcs = [
            ThrustArc(self._guidance(stop).open_loop(last.state, last.time), stop.time)
            for last, stop in pairwise([start, *self.stops[:-1], aim])
        ]
        return self._plan(arcs)

    def feedback(self, law: str, holds: Array) -> Plan:
        """Continuous feedback. Each leg ends with its command held for its time in `holds`."""
        arcs: list[Step] = []
        for begin, stop, hold in zip(self.times[:-1], self.stops, holds.tolist(), strict=True):
            arcs += feedback_arcs(self._closed_loop(law, stop), begin, stop.time, hold)
        return self._plan(arcs)

    def held(self, law: str, step: float) -> Plan:
        """Feedback whose command is held over each step."""
        return self._plan([HeldArc(self._closed_loop(law, s), s.time, step) for s in self.stops])

    def _closed_loop(self, law: str, stop: Stop) -> Acceleration:
        return self._guidance(stop).closed_loop(law, self.weights)

    def _guidance(self, stop: Stop) -> Guidance:
        return Guidance(self.case.orbit, stop.time, stop.state, self.model)

    def _plan(self, arcs: Sequence[Step]) -> Plan:
        return Plan(self.case.orbit, self.case.start, arcs)


def stop_values(case: SteeredCase, stop: Stop) -> list[float]:
    """A stop's time and state, in the case's axes and coordinates."""
    own = case.axes.from_rtn(case.coordinates.from_rectilinear(case.orbit, stop.state, stop.time))
    return [stop.time, *own.tolist()]


def stop_measurements(name: str, case: SteeredCase, stop: Stop) -> Iterator[Measurement]:
    """The same as `NAME_time`, and `NAME_x` to `NAME_vz`."""
    metrics = [Metric(f"{name}_time", "s"), *state_metrics(name)]
    return map(Measurement, metrics, stop_values(case, stop))
