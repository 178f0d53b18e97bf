"""How a regulator docks: when it enters the sphere, at what cost, and whether it stays."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.common.numerics.extrema import crossings, extreme, integral
from cwverify.flight.dense_path import DensePath
from cwverify.flight.measurement import POSITION, VELOCITY, Measurement
from cwverify.models.guidance.docking import Docking
from cwverify.models.guidance.regulator import Regulator
from cwverify.results.metrics import DV, Better, Metric

DOCKING_DV = DV.prefixed("docking")
SETTLED_DOCKING_DV = DOCKING_DV.prefixed("settled")
_DOCKING_TIME, _SETTLING_TIME = Metric("docking_time", "s"), Metric("settling_time", "s")
_ARRIVAL_SPEED = Metric("arrival_speed", "m/s")
_FARTHEST = Metric("max_distance_after_docking", "m", "largest distance after docking")
_STAYS_INSIDE = Metric(
    "stays_inside", "", better=Better.HIGHER, advice=f"Limit {_FARTHEST.name} instead."
)
_ON_ARRIVAL = (
    *(DOCKING_DV, _DOCKING_TIME, _ARRIVAL_SPEED),
    *(_STAYS_INSIDE, _FARTHEST, SETTLED_DOCKING_DV, _SETTLING_TIME),
)
_FLY_THROUGH = "This is a fly-through: the chaser leaves the sphere again after {:.3g} s."
_UNSETTLED = "The chaser had not settled when the flight ended. Lower docking.weight."


@dataclass(frozen=True)
class Approach:
    """The `track` that a regulator flew under a truth whose error is `noise` in m.

    The deadline and every reported time count from the start of the track.
    """

    docking: Docking
    regulator: Regulator
    track: DensePath
    noise: float

    def measure(self) -> Iterator[Measurement]:
        """The first entry into the sphere, and what happens if control stays on after it."""
        radius, grid = self.docking.radius, self.track.grid
        edges = crossings(lambda times: self._distance(times) - radius, grid)
        if self._distance(grid[:1]) <= radius:
            edges = np.append(self._begin, edges)
        found = []
        if edges.size and edges[0] - self._begin <= self.docking.deadline:
            found = [*self._entry(edges[0]), *self._aftermath(edges)]
        yield from found
        for metric in _ON_ARRIVAL[len(found) :]:
            absent = Measurement(metric, None)
            if metric is DOCKING_DV:
                absent = replace(absent, note=self._never(), required=True)
            elif metric is _SETTLING_TIME and found:
                absent = replace(absent, note=_UNSETTLED)
            yield absent

    @property
    def _begin(self) -> float:
        return float(self.track.edges[0])

    def _entry(self, time: float) -> Iterator[Measurement]:
        state, (cost, instant) = self.track(time), self._up_to(time)
        yield cost
        yield instant
        push = float(norm((self.regulator.model.system(self.docking.orbit) @ state)[VELOCITY]))
        push += float(norm(self.regulator.commands(state)))
        noise = self.noise * self.regulator.rate + push * (instant.noise or 0.0)
        yield Measurement(_ARRIVAL_SPEED, float(norm(state[VELOCITY])), noise)

    def _aftermath(self, edges: Array) -> Iterator[Measurement]:
        end = self.track.edges[-1]
        is_settled = self.regulator.farthest_ahead(self.track(end)) < self.docking.radius
        if not is_settled and len(edges) == 1:
            return
        farthest, _ = extreme(self._distance, self.track.between(edges[0], end))
        note = _FLY_THROUGH.format(edges[1] - edges[0]) if len(edges) > 1 else ""
        yield Measurement(_STAYS_INSIDE, float(len(edges) == 1), note=note)
        yield Measurement(_FARTHEST, farthest, self.noise)
        if is_settled:
            cost, instant = self._up_to(edges[-1])
            yield replace(cost, metric=SETTLED_DOCKING_DV)
            yield replace(instant, metric=_SETTLING_TIME)

    def _up_to(self, time: float) -> tuple[Measurement, Measurement]:
        """The fuel used by a time at which the chaser crosses the sphere, and that time."""
        state, rate, elapsed = self.track(time), self.regulator.rate, time - self._begin
        closing = abs(float(state[POSITION] @ state[VELOCITY])) / self.docking.radius
        blur = min(self.noise / closing, 1 / rate) if closing else 1 / rate
        fuel = integral(self._effort, self.track.between(self._begin, time)) if elapsed else 0.0
        noise = blur * float(self._effort(np.array([time]))[0]) + 3 * self.noise * rate**2 * elapsed
        instant = Measurement(_DOCKING_TIME, float(elapsed), blur)
        return Measurement(DOCKING_DV, fuel, noise), instant

    def _never(self) -> str:
        end = min(self._begin + self.docking.deadline, self.track.edges[-1])
        closest, _ = extreme(self._distance, self.track.between(self._begin, end), lowest=True)
        return (
            f"The docking never arrives: by the deadline the chaser gets no nearer than "
            f"{closest:.7g} m. Lower docking.weight, or allow more time."
        )

    def _distance(self, times: Array) -> Array:
        return norm(self.track(times)[:, POSITION])

    def _effort(self, times: Array) -> Array:
        return norm(self.regulator.commands(self.track(times)))
