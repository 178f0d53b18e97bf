"""What the kinds that steer to a goal measure: cost, miss, nearest approach and top speed."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cwverify.cases.kinds.steering import SteeredCase
from cwverify.common.arrays import Array, norm, state_units
from cwverify.common.numerics.extrema import extreme
from cwverify.flight.corrector import NOT_CONVERGED, correct
from cwverify.flight.flying import Flight, fly
from cwverify.flight.measurement import POSITION, VELOCITY, Measurement, prefixed
from cwverify.flight.planner import Planner, Trial
from cwverify.flight.thrust.itinerary import Itinerary
from cwverify.models.base import pace
from cwverify.models.guidance.clearance import landing_radius
from cwverify.models.guidance.zero_order_hold import step_times
from cwverify.results.metrics import MISS_POSITION, MISS_VELOCITY, TOTAL_DV, Better, Metric, error

ENERGY = Metric("energy", "m2/s3")
_KEEP_OUT_DEPTH = error("keep_out_depth", "m")
_MIN_DISTANCE, _MIN_SAMPLED_DISTANCE = (
    Metric(name, "m", title, Better.HIGHER, advice=f"Limit {_KEEP_OUT_DEPTH.name} instead.")
    for name, title in (
        ("min_distance", "least distance"),
        ("min_sampled_distance", "least sampled distance"),
    )
)
_MAX_SPEED = Metric("max_speed", "m/s", "largest speed")
_ACRONYMS = {"zem-zev": "ZEM/ZEV", "ctvg": "CTVG"}


class OpenLoopPlanner(Planner):
    """Truth receives the planned minimum-energy thrust history unchanged."""

    def __init__(self, itinerary: Itinerary) -> None:
        super().__init__(itinerary.open_loop(), itinerary.model)
        self.itinerary = itinerary

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """Cost and miss, the same after correction, then the model's error and the clearance."""
        yield Measurement(TOTAL_DV, float(trial.flight.dv))
        yield from trial.misses(trial.flight.final - self.itinerary.goal)
        yield from prefixed("corrected", self._corrected(trial))
        yield from trial.error_and_separation()
        yield Measurement(ENERGY, float(trial.flight.energy))
        yield from clearance(self.itinerary.case, trial, trial.flight)

    def _corrected(self, trial: Trial) -> Iterator[Measurement]:
        """Move the last aim point until the true flight ends on the goal."""
        itinerary, units = self.itinerary, state_units(pace(self.orbit, self.duration))
        flights = {np.zeros(6).tobytes(): trial.flight}

        def flown(shift: Array) -> Flight:
            if shift.tobytes() not in flights:
                flights[shift.tobytes()] = fly(itinerary.open_loop(shift * units), trial.truth)
            return flights[shift.tobytes()]

        def residuals(shift: Array) -> Array:
            return np.asarray((flown(shift).final - itinerary.goal) / units)

        found = correct(residuals, np.zeros(6), np.eye(6), trial.length_noise)
        if found is None:
            yield Measurement(TOTAL_DV, None, note=NOT_CONVERGED)
            yield trial.length(MISS_POSITION, None)
            yield trial.speed(MISS_VELOCITY, None)
            return
        noise = 6 * trial.length_noise * pace(self.orbit, self.duration - itinerary.times[-2])
        yield Measurement(TOTAL_DV, float(flown(found[0]).dv), noise)
        yield from trial.misses(flown(found[0]).final - itinerary.goal)


class ZeroOrderHoldPlanner(Planner):
    """A `law` that sees the true state once a `step` steers through the stops."""

    def __init__(self, itinerary: Itinerary, law: str, step: float) -> None:
        super().__init__(itinerary.held(law, step), itinerary.model)
        self.itinerary, self.law, self.step = itinerary, law, step

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """Cost, miss and clearance, then the model's error."""
        cost, *rest = measure_held(self.itinerary, trial, trial.flight, self.step)
        yield replace(cost, note=f"The law is {self.law}.")
        yield from rest
        yield from trial.error_and_separation()


def measure_held(
    itinerary: Itinerary, trial: Trial, flight: Flight, step: float
) -> Iterator[Measurement]:
    """Cost, miss and clearance. A step h turns position noise e into a speed of 6e/h."""
    noise = 6 * trial.length_noise / step
    position, velocity = trial.misses(flight.final - itinerary.goal)
    yield Measurement(TOTAL_DV, float(flight.dv), noise)
    yield position
    yield replace(velocity, noise=noise)
    yield from clearance(itinerary.case, trial, flight)
    if itinerary.case.keep_out:
        holds = [t for leg in pairwise(itinerary.times) for t in step_times(*leg, step)[:-1]]
        sampled = norm(flight.track(np.array(holds[1:]))[:, POSITION])
        yield trial.length(_MIN_SAMPLED_DISTANCE, sampled.min() if sampled.size else None)


def clearance(case: SteeredCase, trial: Trial, flight: Flight) -> Iterator[Measurement]:
    """The nearest approach and the top speed, located between samples, if there are rules."""
    radius, limit, track = case.keep_out, case.speed_limit, flight.track
    if radius:
        nearest, time = extreme(lambda t: norm(track(t)[:, POSITION]), track.grid, lowest=True)
        yield trial.length(_MIN_DISTANCE, nearest)
        depth = trial.length(_KEEP_OUT_DEPTH, max(radius - nearest, 0.0))
        if nearest < landing_radius(radius, norm(flight.final[POSITION])) - trial.length_noise:
            note = f"This is a collision, deepest at t = {time:.4g} s."
            depth = replace(depth, note=note, breach=True)
        yield depth
    if radius or limit:
        fastest, _ = extreme(lambda t: norm(track(t)[:, VELOCITY]), track.grid)
        top = trial.speed(_MAX_SPEED, fastest)
        if limit and fastest > (1 + 1e-6) * limit:
            top = replace(top, note="This is over speed_limit.", breach=True)
        yield top


def of_law(law: str, measurements: Iterable[Measurement]) -> Iterator[Measurement]:
    """The same measurements, under the name of a law."""
    return prefixed(law.replace("-", "_"), measurements, _ACRONYMS.get(law, ""))
