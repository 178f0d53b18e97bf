"""Design a regulator that docks, and measure how it does."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from cwverify import truth as truths
from cwverify.cases.case import Case
from cwverify.cases.kinds.docking import DockingTable
from cwverify.common.arrays import Array, norm
from cwverify.common.errors import PlanError
from cwverify.common.numerics.extrema import crossings, extreme, integral
from cwverify.flight.dense_path import DensePath
from cwverify.flight.flying import fly
from cwverify.flight.measurement import POSITION, VELOCITY, Measurement
from cwverify.flight.plan import Plan, ThrustArc
from cwverify.models import Model
from cwverify.models.base import require_linear
from cwverify.models.guidance.docking import Docking, JointDesign, WeightTuning
from cwverify.models.guidance.regulator import Regulator
from cwverify.results.data import DataTable, data_table
from cwverify.results.rows import STATE_NAMES

_PATIENCE = 10  # deadlines for which to follow a chaser that has not settled
_MARGIN = 2e-6  # of the radius: a design aims this far inside, to be clear of a truth's noise
_TRIMS = 8
_ON_ARRIVAL = {
    "docking_dv": "m/s",
    "docking_time": "s",
    "arrival_speed": "m/s",
    "stays_inside": "",
    "max_distance_after_docking": "m",
    "settled_docking_dv": "m/s",
    "settling_time": "s",
}


def docking_problem(case: Case, table: DockingTable, model: Model, start: Array) -> Docking:
    """The table in the model's terms. The distance scale is by default that of `start`."""
    scales = table.distance_scale or max(float(norm(start[POSITION])), table.radius)
    limits = table.radius, table.deadline, table.weight.ends
    return Docking(case.orbit, require_linear(model), *limits, scales, table.acceleration_scale)


def best_design(design: WeightTuning | JointDesign, starts: Callable[[Array], Array]) -> Array:
    """The model's optimum, trimmed until it also docks under two-body motion from all `starts`.

    An optimum just meets its deadline or just grazes the sphere, so without the trim the model's
    error would decide whether it docks at all.
    """
    docking, aim = design.docking, design.docking.radius
    point = design.search(aim).from_each(design.openings())
    if point is None:
        raise PlanError(
            f"The docking never arrives: no design within the bounds was found that comes within "
            f"{docking.radius:g} m by the deadline. Allow a lower docking.weight, or more time."
        )
    for _ in range(_TRIMS):
        excess = (
            max(_closest(docking, point, start) for start in starts(point)) / docking.radius - 1
        )
        is_on_deadline = point[-1] > (1 - 1e-9) * docking.deadline
        if excess < -_MARGIN / 2 and (excess > -2 * _MARGIN or not is_on_deadline):
            break
        aim = max(aim - (excess + _MARGIN) * docking.radius, aim / 2)
        trimmed = design.search(aim).from_each([point])
        if trimmed is None:
            break
        point = trimmed
    return point


def _closest(docking: Docking, point: Array, start: Array) -> float:
    """The least two-body distance, up to the end of the pass on which the model docks."""
    regulator = docking.regulator(docking.weight(point))
    end = min(point[-1] + 0.5 / regulator.rate, docking.deadline)
    plan = Plan(docking.orbit, start, [regulator_arc(regulator, end)])
    track = fly(plan, truths.get("numerical")).track
    return extreme(lambda times: norm(track(times)[:, POSITION]), track.grid, lowest=True)[0]


def regulator_arc(regulator: Regulator, end: float) -> ThrustArc:
    """The closed loop until `end`."""
    return ThrustArc(regulator.thrust, end, regulator.rate)


def horizon(docking: Docking, regulator: Regulator, start: Array) -> float:
    """How long to fly: until the model can never again be half the radius away."""
    longest = _PATIENCE * max(docking.deadline, docking.orbit.period)
    (path,) = regulator.response(start[None], longest)
    settled = regulator.farthest_ahead(path) < docking.radius / 2
    return longest * max(int(settled.argmax()), 1) / (len(path) - 1) if settled.any() else longest


def gain_table(case: Case, regulator: Regulator) -> DataTable:
    """K in the case's axes, with one row for each component of thrust."""
    gain = case.axes.matrix @ case.axes.from_rtn(regulator.gain)
    columns = dict(zip(STATE_NAMES, gain.T, strict=True))
    return data_table({"thrust": ["x", "y", "z"], **columns})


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
        for metric in list(_ON_ARRIVAL)[len(found) :]:
            absent = Measurement(metric, None, _ON_ARRIVAL[metric])
            if metric == "docking_dv":
                absent = replace(absent, note=self._never(), required=True)
            elif metric == "settling_time" and found:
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
        yield Measurement("arrival_speed", float(norm(state[VELOCITY])), "m/s", noise)

    def _aftermath(self, edges: Array) -> Iterator[Measurement]:
        end = self.track.edges[-1]
        is_settled = self.regulator.farthest_ahead(self.track(end)) < self.docking.radius
        if not is_settled and len(edges) == 1:
            return
        farthest, _ = extreme(self._distance, self.track.between(edges[0], end))
        note = _FLY_THROUGH.format(edges[1] - edges[0]) if len(edges) > 1 else ""
        yield Measurement("stays_inside", float(len(edges) == 1), "", note=note)
        yield Measurement("max_distance_after_docking", farthest, "m", self.noise)
        if is_settled:
            cost, instant = self._up_to(edges[-1])
            yield replace(cost, metric="settled_docking_dv")
            yield replace(instant, metric="settling_time")

    def _up_to(self, time: float) -> tuple[Measurement, Measurement]:
        """The fuel used by a time at which the chaser crosses the sphere, and that time."""
        state, rate, elapsed = self.track(time), self.regulator.rate, time - self._begin
        closing = abs(float(state[POSITION] @ state[VELOCITY])) / self.docking.radius
        blur = min(self.noise / closing, 1 / rate) if closing else 1 / rate
        fuel = integral(self._effort, self.track.between(self._begin, time)) if elapsed else 0.0
        noise = blur * float(self._effort(np.array([time]))[0]) + 3 * self.noise * rate**2 * elapsed
        instant = Measurement("docking_time", float(elapsed), "s", blur)
        return Measurement("docking_dv", fuel, "m/s", noise), instant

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


_FLY_THROUGH = "This is a fly-through: the chaser leaves the sphere again after {:.3g} s."
_UNSETTLED = "The chaser had not settled when the flight ended. Lower docking.weight."
