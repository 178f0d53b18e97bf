"""The keep-out optimum: planned with the model, and flown open loop under truth."""

from collections.abc import Iterator
from dataclasses import replace

from cwverify.cases.kinds.keep_out import KeepOutCase
from cwverify.flight.base import Measurement, Trial, prefixed
from cwverify.flight.thrust.routes import Itinerary, OpenLoopFlight, Stop, stop_measurements
from cwverify.models import Model
from cwverify.models.base import require_linear
from cwverify.models.guidance.keep_out import KeepOut
from cwverify.models.interval_matrices import IntervalMatrices
from cwverify.results.data import DataTable, data_table


class KeepOutFlight(OpenLoopFlight):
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
        arc = other.open_loop(self.model)
        found = [Measurement("total_dv", arc.dv, "m/s"), Measurement("energy", arc.energy, "m2/s3")]
        found += self._contact(other)
        if other is self.itinerary:
            found = [replace(item, value=None) for item in found]
            found[0] = replace(found[0], note="No other route was found.")
        yield from prefixed("other_route_", found)

    def tables(self) -> dict[str, DataTable]:
        """Every contact, which is a waypoint from which to fly the optimum again."""
        case = self.itinerary.case
        rows = [list(stop_measurements(case, stop)) for stop in self.itinerary.stops[:-1]]
        columns = {cells[0].metric: [c.value for c in cells] for cells in zip(*rows, strict=True)}
        return {"contacts": data_table(columns)} if rows else {}

    @staticmethod
    def _contact(route: Itinerary) -> Iterator[Measurement]:
        time, *position = list(stop_measurements(route.case, route.stops[0]))[:4]
        if len(route.stops) == 1:
            time = replace(
                time, value=None, note="The flight does not touch the sphere on its way."
            )
            position = [replace(item, value=None) for item in position]
        return prefixed("contact_", [time, *position])


plan = KeepOutFlight
