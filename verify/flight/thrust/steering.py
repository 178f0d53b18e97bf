"""What the kinds that steer to a goal measure: cost, miss, nearest approach and top speed."""

from collections.abc import Iterator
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


class OpenLoopPlanner(Planner):
    """Truth receives the planned minimum-energy thrust history unchanged."""

    def __init__(self, itinerary: Itinerary) -> None:
        super().__init__(itinerary.open_loop(), itinerary.model)
        self.itinerary = itinerary

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """Cost and miss, the same after correction, then the model's error and the clearance."""
        yield Measurement("total_dv", float(trial.flight.dv), "m/s")
        yield from trial.misses(trial.flight.final - self.itinerary.goal)
        yield from prefixed("corrected_", self._corrected(trial))
        yield from trial.error_and_separation()
        yield Measurement("energy", float(trial.flight.energy), "m2/s3")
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
            yield Measurement("total_dv", None, "m/s", note=NOT_CONVERGED)
            yield trial.length("miss_position", None)
            yield trial.speed("miss_velocity", None)
            return
        noise = 6 * trial.length_noise * pace(self.orbit, self.duration - itinerary.times[-2])
        yield Measurement("total_dv", float(flown(found[0]).dv), "m/s", noise)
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
    yield Measurement("total_dv", float(flight.dv), "m/s", noise)
    yield position
    yield replace(velocity, noise=noise)
    yield from clearance(itinerary.case, trial, flight)
    if itinerary.case.keep_out:
        holds = [t for leg in pairwise(itinerary.times) for t in step_times(*leg, step)[:-1]]
        sampled = norm(flight.track(np.array(holds[1:]))[:, POSITION])
        yield trial.length("min_sampled_distance", sampled.min() if sampled.size else None)


def clearance(case: SteeredCase, trial: Trial, flight: Flight) -> Iterator[Measurement]:
    """The nearest approach and the top speed, located between samples, if there are rules."""
    radius, limit, track = case.keep_out, case.speed_limit, flight.track
    if radius:
        nearest, time = extreme(lambda t: norm(track(t)[:, POSITION]), track.grid, lowest=True)
        yield trial.length("min_distance", nearest)
        depth = trial.length("keep_out_depth", max(radius - nearest, 0.0))
        if nearest < landing_radius(radius, norm(flight.final[POSITION])) - trial.length_noise:
            note = f"This is a collision, deepest at t = {time:.4g} s."
            depth = replace(depth, note=note, breach=True)
        yield depth
    if radius or limit:
        fastest, _ = extreme(lambda t: norm(track(t)[:, VELOCITY]), track.grid)
        top = trial.speed("max_speed", fastest)
        if limit and fastest > (1 + 1e-6) * limit:
            top = replace(top, note="This is over speed_limit.", breach=True)
        yield top


def law_prefix(law: str) -> str:
    """What the metrics of a law start with."""
    return f"{law.replace('-', '_')}_"
