"""Each law over a range of flight times under the model, and the best flight under truth."""

from collections.abc import Iterator
from typing import NamedTuple

from cwverify.cases.kinds.duration_sweep import DurationSweepCase
from cwverify.common.arrays import norm
from cwverify.common.errors import PlanError
from cwverify.flight.measurement import VELOCITY, Measurement
from cwverify.flight.planner import Trial
from cwverify.flight.thrust.itinerary import Itinerary, Stop
from cwverify.flight.thrust.steering import (
    ZeroOrderHoldPlanner,
    of_law,
)
from cwverify.models import Model
from cwverify.models.base import require_linear
from cwverify.models.guidance.clearance import Rules, closest_between
from cwverify.models.guidance.laws import Laws
from cwverify.models.guidance.zero_order_hold import ZeroOrderHold
from cwverify.models.interval_matrices import IntervalMatrices
from cwverify.results.data import DataTable, data_table
from cwverify.results.metrics import DV, Metric, error


class _SweptFlight(NamedTuple):
    law: str
    duration: float
    total_dv: float
    min_distance: float
    max_speed: float
    collides: bool
    collides_at_a_sample: bool
    too_fast: bool


class DurationSweepPlanner(ZeroOrderHoldPlanner):
    """The cheapest flight that is clear, also between samples, and within the speed limit."""

    def __init__(self, case: DurationSweepCase, model: Model) -> None:
        laws = Laws(IntervalMatrices(case.orbit, require_linear(model)))
        self.entries = {name: list(_sweep(case, laws, name)) for name in case.laws}
        everything = [entry for entries in self.entries.values() for entry in entries]
        if (best := _best(everything)) is None:
            raise PlanError(
                f"The bounds are infeasible: of {len(everything)} flights, "
                f"{sum(entry.collides for entry in everything)} enter keep_out and "
                f"{sum(entry.too_fast for entry in everything)} break speed_limit. "
                "Widen the durations, or search for a waypoint."
            )
        goal = Stop(best.duration, case.goal_at(best.duration))
        super().__init__(Itinerary(case, model, [goal]), best.law, case.step)

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """The best flight, then a summary of each law's sweep."""
        yield Measurement(Metric("duration", "s"), self.duration)
        yield from super().measure(trial)
        for law, entries in self.entries.items():
            yield from of_law(law, _summary(entries))

    def tables(self) -> dict[str, DataTable]:
        """Every flight of the sweep."""
        rows = [entry for entries in self.entries.values() for entry in entries]
        return {
            "sweep": data_table(
                dict(zip(_SweptFlight._fields, zip(*rows, strict=True), strict=True))
            )
        }


def _sweep(case: DurationSweepCase, laws: Laws, name: str) -> Iterator[_SweptFlight]:
    law, own = ZeroOrderHold(laws, name, case.step), laws.spans.model.coordinates.from_rectilinear
    strict, sampled = (Rules(case.keep_out, case.speed_limit, mode) for mode in (True, False))
    start = own(case.orbit, case.start[None])
    for duration in case.durations.values:
        flight = law.fly(
            start, own(case.orbit, case.goal_at(duration)[None], duration), 0, duration
        )
        times, states, _ = flight
        yield _SweptFlight(
            name,
            duration,
            float(flight.dv[0]),
            float(closest_between(times, states).min()),
            float(norm(states[..., VELOCITY]).max()),
            bool(strict.clearances(times, states).min() < 0),
            bool(sampled.clearances(times, states).min() < 0),
            bool(strict.speed_margins(states).min() < 0),
        )


def _best(entries: list[_SweptFlight]) -> _SweptFlight | None:
    allowed = (entry for entry in entries if not entry.collides and not entry.too_fast)
    return min(allowed, key=lambda entry: entry.total_dv, default=None)


def _summary(entries: list[_SweptFlight]) -> Iterator[Measurement]:
    best = _best(entries)
    note = "" if best else "Every flight enters keep_out or breaks speed_limit."
    yield Measurement(DV.prefixed("best"), best.total_dv if best else None, note=note)
    yield Measurement(Metric("best_duration", "s"), best.duration if best else None)
    yield Measurement(DV.prefixed("shortest"), entries[0].total_dv)
    yield Measurement(Metric("top_speed", "m/s"), max(entry.max_speed for entry in entries))
    yield Measurement(error("collisions", ""), float(sum(entry.collides for entry in entries)))
    yield Measurement(
        error("sampled_collisions", ""), float(sum(e.collides_at_a_sample for e in entries))
    )
    yield Measurement(Metric("too_fast", ""), float(sum(entry.too_fast for entry in entries)))
