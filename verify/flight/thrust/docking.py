"""Design a regulator that docks, and end a plan with it."""

from collections.abc import Callable, Iterator, Sequence

from cwverify import truth as truths
from cwverify.cases.case import Case, ChaserCase
from cwverify.cases.kinds.docking import DockingTable
from cwverify.common.arrays import Array, norm
from cwverify.common.errors import PlanError
from cwverify.common.numerics.extrema import extreme
from cwverify.flight.flying import Flight, fly
from cwverify.flight.measurement import POSITION, Measurement
from cwverify.flight.plan import Plan, Step, ThrustArc
from cwverify.flight.planner import Planner, Trial
from cwverify.flight.thrust.approach import Approach
from cwverify.models import Model
from cwverify.models.base import require_linear
from cwverify.models.guidance.docking import Docking, JointDesign, WeightTuning
from cwverify.models.guidance.regulator import Regulator
from cwverify.results.data import DataTable, data_table
from cwverify.results.metrics import STATE_NAMES, Metric

_PATIENCE = 10  # deadlines for which to follow a chaser that has not settled
_MARGIN = 2e-6  # of the radius: a design aims this far inside, to be clear of a truth's noise
_TRIMS = 8
WEIGHT = Metric("weight", "")


class RegulatorPlanner(Planner):
    """After any `earlier` steps, a regulator docks. It stays on, to show whether the chaser stays.

    The model expects it to take over in the state `handover`, and flies only from there on.
    """

    def __init__(
        self,
        case: ChaserCase,
        docking: Docking,
        weight: float,
        handover: Array,
        earlier: Sequence[Step] = (),
    ) -> None:
        self.axes, self.docking, self.weight = case.axes, docking, weight
        self.regulator = regulator = docking.regulator(weight)
        begin = earlier[-1].end if earlier else 0.0
        end = begin + _horizon(docking, regulator, handover)
        arc = ThrustArc(regulator.thrust, end, regulator.rate)
        super().__init__(Plan(case.orbit, case.start, [*earlier, arc]), docking.model)
        self.from_handover = Plan(case.orbit, handover, [arc], begin)
        self.model_flight = fly(self.from_handover, self.model)

    def approach(self, trial: Trial, flight: Flight) -> Iterator[Measurement]:
        """The docking's metrics, for a flight under the trial's truth."""
        return Approach(self.docking, self.regulator, flight.track, trial.length_noise).measure()

    def tables(self) -> dict[str, DataTable]:
        """The gain K in the case's axes, with one row for each component of thrust."""
        gain = self.axes.matrix @ self.axes.from_rtn(self.regulator.gain)
        columns = dict(zip(STATE_NAMES, gain.T, strict=True))
        return {"gain": data_table({"thrust": ["x", "y", "z"], **columns})}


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
    plan = Plan(docking.orbit, start, [ThrustArc(regulator.thrust, end, regulator.rate)])
    track = fly(plan, truths.get("numerical")).track
    return extreme(lambda times: norm(track(times)[:, POSITION]), track.grid, lowest=True)[0]


def _horizon(docking: Docking, regulator: Regulator, start: Array) -> float:
    """How long to fly: until the model can never again be half the radius away."""
    longest = _PATIENCE * max(docking.deadline, docking.orbit.period)
    (path,) = regulator.response(start[None], longest)
    settled = regulator.farthest_ahead(path) < docking.radius / 2
    return longest * max(int(settled.argmax()), 1) / (len(path) - 1) if settled.any() else longest
