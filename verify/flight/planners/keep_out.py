"""The keep-out optimum: planned with the model, and flown open loop under truth."""

from collections.abc import Iterator

from cwverify.cases.kinds.keep_out import KeepOutCase
from cwverify.flight.flying import fly
from cwverify.flight.measurement import Measurement, prefixed, without_values
from cwverify.flight.planner import Trial
from cwverify.flight.thrust.itinerary import (
    STOP_COLUMNS,
    Itinerary,
    Stop,
    stop_measurements,
    stop_values,
)
from cwverify.flight.thrust.steering import (
    ENERGY,
    OpenLoopPlanner,
)
from cwverify.models import Model
from cwverify.models.base import require_linear
from cwverify.models.guidance.keep_out import KeepOut
from cwverify.models.interval_matrices import IntervalMatrices
from cwverify.results.data import DataTable, data_table
from cwverify.results.metrics import TOTAL_DV


class KeepOutPlanner(OpenLoopPlanner):
    """The route of least energy. The next best is costed beside it, as it may take less fuel."""

    def __init__(self, case: KeepOutCase, model: Model) -> None:
        linear, orbit, end = require_linear(model), case.orbit, case.duration
        own = linear.coordinates
        start, goal = own.from_rectilinear(orbit, case.start), case.goal
        problem = KeepOut(
            IntervalMatrices(orbit, linear),
            start,
            own.from_rectilinear(orbit, goal, end),
            end,
            case.keep_out,
        )
        self.routes = []
        for times, states, _ in problem.routes()[:2]:
            contacts = map(Stop, times.tolist(), own.to_rectilinear(orbit, states, times))
            self.routes.append(Itinerary(case, model, [*contacts, Stop(end, goal)]))
        super().__init__(self.routes[0])

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The flight, where it first touches the sphere, and the other route."""
        yield from super().measure(trial)
        yield from self._contact(self.itinerary)
        other = self.routes[-1]
        flight = fly(other.open_loop(), self.model)
        found = [
            Measurement(TOTAL_DV, float(flight.dv)),
            Measurement(ENERGY, float(flight.energy)),
            *self._contact(other),
        ]
        if other is self.itinerary:
            found = without_values(found, "No other route was found.")
        yield from prefixed("other_route", found)

    def tables(self) -> dict[str, DataTable]:
        """Every contact, which is a waypoint from which to fly the optimum again."""
        case = self.itinerary.case
        rows = [stop_values(case, stop) for stop in self.itinerary.stops[:-1]]
        columns = dict(zip(STOP_COLUMNS, zip(*rows, strict=True), strict=False))
        return {"contacts": data_table(columns)} if rows else {}

    @staticmethod
    def _contact(route: Itinerary) -> list[Measurement]:
        found = list(stop_measurements("contact", route.case, route.stops[0]))[:4]
        if len(route.stops) == 1:
            return without_values(found, "The flight does not touch the sphere on its way.")
        return found
