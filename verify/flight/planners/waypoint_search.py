"""The cheapest single waypoint for each law and time, and the best of all flown under truth."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from cwverify.cases.kinds.waypoint_search import WaypointSearchCase
from cwverify.common.arrays import Array
from cwverify.common.errors import PlanError
from cwverify.common.numerics.global_search import spread
from cwverify.flight.flying import fly
from cwverify.flight.measurement import Measurement, prefixed
from cwverify.flight.planner import Trial
from cwverify.flight.thrust.itinerary import (
    STOP_COLUMNS,
    Itinerary,
    Stop,
    stop_measurements,
    stop_values,
)
from cwverify.flight.thrust.steering import (
    ZeroOrderHoldPlanner,
    measure_held,
    of_law,
)
from cwverify.models import LinearModel, Model
from cwverify.models.base import require_linear
from cwverify.models.guidance.clearance import Rules
from cwverify.models.guidance.laws import Laws
from cwverify.models.guidance.waypoint_grid import GridSearch, WaypointGrid
from cwverify.models.guidance.waypoints import Waypoint, WaypointFlights
from cwverify.models.guidance.zero_order_hold import ZeroOrderHold
from cwverify.models.interval_matrices import IntervalMatrices
from cwverify.results.data import DataTable, data_table
from cwverify.results.metrics import DV, Metric

_NONE = "No waypoint was found that keeps out of keep_out and within speed_limit."


class Finding(NamedTuple):
    """The winner of one search. `stage` is grid or refined; `strict` is clear between samples."""

    law: str
    percent: float
    stage: str
    strict: bool
    waypoint: Waypoint | None


class WaypointSearchPlanner(ZeroOrderHoldPlanner):
    """The best strictly clear flight. The best that is clear only at its samples is flown too."""

    def __init__(self, case: WaypointSearchCase, model: Model) -> None:
        self.case, self.linear, self.grid = case, require_linear(model), candidates(case)
        self.findings = [
            finding
            for law, percent, flights in slices(case, self.linear)
            for finding in self._search(law, percent, flights)
        ]
        super().__init__(*self._best(strict=True), case.step)

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """Both best flights under truth, then the model's cost for each law and time."""
        yield from super().measure(trial)
        yield from stop_measurements("waypoint", self.case, self.itinerary.stops[0])
        itinerary, law = self._best(strict=False)
        flight = fly(itinerary.held(law, self.step), trial.truth)
        # This route keeps the rules only at the samples, and is shown to say what that costs.
        held = measure_held(itinerary, trial, flight, self.step)
        yield from prefixed("sampled", (replace(item, breach=False) for item in held))
        searches = len(self.case.laws) * len(self.case.percents)
        yield Measurement(Metric("candidates", ""), float(self.grid.size * searches))
        last_stage = self.findings[-1].stage
        for law, percent, stage, strict, found in self.findings:
            if not strict or stage == last_stage:
                search = f"{percent:.12g}_{'strict' if strict else stage}".replace(".", "_")
                cost, note = (found.dv, "") if found else (None, _NONE)
                yield from of_law(law, [Measurement(DV.prefixed(search), cost, note=note)])

    def tables(self) -> dict[str, DataTable]:
        """The winner of every search."""
        rows: list[tuple[Any, ...]] = []
        for finding in self.findings:
            cells: list[float | None] = [None] * (1 + len(STOP_COLUMNS))
            if finding.waypoint:
                state = stop_values(self.case, self._stop(finding.percent, finding.waypoint))
                cells = [finding.waypoint.dv, *state]
            rows.append((*finding[:-1], *cells))
        names = (*Finding._fields[:-1], "total_dv", *STOP_COLUMNS)
        return {"waypoints": data_table(dict(zip(names, zip(*rows, strict=True), strict=True)))}

    def _search(self, law: str, percent: float, flights: WaypointFlights) -> Iterator[Finding]:
        case, starts = self.case, []
        both = [Rules(case.keep_out, case.speed_limit, strict) for strict in (False, True)]
        for rules in both:
            best = GridSearch(flights, self.grid, rules).best
            starts.append([best.state] if best else [])
            yield Finding(law, percent, "grid", rules.strict, best)
        if not case.refine:
            return
        bounds = self._bounds()
        loose = flights.refined(starts[0], bounds, both[0], case.grid.seed)
        near = [*starts[1], *([loose.state] if loose else [])]
        yield Finding(law, percent, "refined", False, loose)
        yield Finding(law, percent, "refined", True, flights.refined(near, bounds, both[1], None))

    def _bounds(self) -> Array:
        speeds = self.case.speed_limit * self.grid.velocities.any(axis=0)
        return np.array([*(axis[[0, -1]] for axis in self.grid.axes), *np.outer(speeds, [-1, 1])])

    def _best(self, *, strict: bool) -> tuple[Itinerary, str]:
        found = [
            (item.waypoint, item)
            for item in self.findings
            if item.waypoint and (item.strict or not strict)
        ]
        if not found:
            raise PlanError(f"The bounds are infeasible. {_NONE} Widen the grid, or allow more.")
        waypoint, best = min(found, key=lambda pair: pair[0].dv)
        stops = [self._stop(best.percent, waypoint), Stop(self.case.duration, self.case.goal)]
        return Itinerary(self.case, self.linear, stops), best.law

    def _stop(self, percent: float, waypoint: Waypoint) -> Stop:
        time = percent * self.case.duration / 100
        own = self.linear.coordinates
        return Stop(time, own.to_rectilinear(self.case.orbit, waypoint.state, time))


def candidates(case: WaypointSearchCase) -> WaypointGrid:
    """The case's grid in `rtn`. Velocities stay in the orbit's plane if everything else does."""
    axes = [np.zeros(1)] * 3
    for axis, direction, sign in zip(
        case.grid.axes, case.axes.directions, case.axes.signs, strict=True
    ):
        axes[direction] = spread(sign * np.array(axis.ends), axis.count)
    planar = not (axes[2].any() or case.start[2::3].any() or case.goal[2::3].any())
    return WaypointGrid.with_random_velocities(
        tuple(axes), case.grid.velocities, case.speed_limit, planar=planar, seed=case.grid.seed
    )


def slices(
    case: WaypointSearchCase, model: LinearModel
) -> Iterator[tuple[str, float, WaypointFlights]]:
    """Each law and percent, with its flights through any waypoint."""
    laws, own, end = Laws(IntervalMatrices(case.orbit, model)), model.coordinates, case.duration
    start = own.from_rectilinear(case.orbit, case.start)
    goal = own.from_rectilinear(case.orbit, case.goal, end)
    for name in case.laws:
        law = ZeroOrderHold(laws, name, case.step)
        for percent in case.percents:
            yield name, percent, WaypointFlights.of(law, start, goal, percent * end / 100, end)
