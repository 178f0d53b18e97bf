"""Steer from stop to stop under a model or a truth, and measure how near and how fast that goes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from cwverify.cases.kinds.steering import SteeredCase
from cwverify.common.arrays import Array, norm, state_units
from cwverify.common.numerics.extrema import extreme
from cwverify.flight.base import POSITION, VELOCITY, Flight, Measurement, Trial
from cwverify.flight.corrector import NOT_CONVERGED, correct
from cwverify.flight.thrust.arcs import Arc
from cwverify.frames.propagator import Propagator
from cwverify.models import Guidance, Model
from cwverify.models.base import pace
from cwverify.models.guidance.clearance import landing_radius
from cwverify.truth import Truth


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

    def open_loop(self, propagator: Propagator, aim_off: Array | float = 0.0) -> Arc:
        """The minimum-energy thrust history, with every leg planned before the start."""
        *waypoints, goal = self.stops
        arc, last = self._launch(propagator), Stop(0.0, self.case.start)
        for stop in (*waypoints, Stop(goal.time, goal.state + aim_off)):
            arc = arc.smooth(self._guidance(stop).open_loop(last.state, last.time), stop.time)
            last = stop
        return arc

    def feedback(self, propagator: Propagator, law: str, holds: Array) -> Arc:
        """Continuous feedback. Each leg ends with its command held for its time in `holds`."""
        arc = self._launch(propagator)
        for stop, hold in zip(self.stops, holds.tolist(), strict=True):
            thrust = self._guidance(stop).closed_loop(law, self.weights)
            arc = arc.feedback(thrust, stop.time, hold)
        return arc

    def held(self, propagator: Propagator, law: str, step: float) -> Arc:
        """Feedback whose command is held over each step."""
        arc = self._launch(propagator)
        for stop in self.stops:
            arc = arc.held(self._guidance(stop).closed_loop(law, self.weights), stop.time, step)
        return arc

    def misses(self, trial: Trial, arc: Arc) -> Iterator[Measurement]:
        """How far the flight ends from the goal."""
        gap = arc.state - self.stops[-1].state
        yield trial.length("miss_position", norm(gap[POSITION]))
        yield trial.speed("miss_velocity", norm(gap[VELOCITY]))

    def measure_held(self, trial: Trial, arc: Arc, step: float) -> Iterator[Measurement]:
        """Cost, miss and clearance. A step h turns position noise e into a speed of 6e/h."""
        noise = 6 * trial.length_noise / step
        position, velocity = self.misses(trial, arc)
        yield Measurement("total_dv", arc.dv, "m/s", noise)
        yield position
        yield replace(velocity, noise=noise)
        yield from self.clearance(trial, arc)
        if self.case.keep_out:
            sampled = norm(arc.track(np.array(arc.joints))[:, POSITION])
            yield trial.length("min_sampled_distance", sampled.min() if sampled.size else None)

    def clearance(self, trial: Trial, arc: Arc) -> Iterator[Measurement]:
        """The nearest approach and the top speed, located between samples, if there are rules."""
        radius, limit, track = self.case.keep_out, self.case.speed_limit, arc.track
        if radius:
            nearest, time = extreme(lambda t: norm(track(t)[:, POSITION]), track.grid, lowest=True)
            allowed = landing_radius(radius, norm(arc.state[POSITION])) - trial.length_noise
            collides = bool(nearest < allowed)
            note = f"This is a collision, deepest at t = {time:.4g} s." * collides
            yield trial.length("min_distance", nearest)
            depth = trial.length("keep_out_depth", max(radius - nearest, 0.0), note)
            yield replace(depth, breach=collides)
        if radius or limit:
            fastest, _ = extreme(lambda t: norm(track(t)[:, VELOCITY]), track.grid)
            is_over = bool(limit and fastest > (1 + 1e-6) * limit)
            top = trial.speed("max_speed", fastest, "This is over speed_limit." * is_over)
            yield replace(top, breach=is_over)

    def _guidance(self, stop: Stop) -> Guidance:
        return Guidance(self.case.orbit, stop.time, stop.state, self.model)

    def _launch(self, propagator: Propagator) -> Arc:
        return Arc(propagator, self.case.orbit, self.case.start)


class OpenLoopFlight(Flight):
    """Truth receives the planned minimum-energy thrust history unchanged."""

    def __init__(self, itinerary: Itinerary) -> None:
        super().__init__(itinerary.case, itinerary.model, itinerary.stops[-1].time)
        self.itinerary, self.arc = itinerary, cache(self._fly)

    def truth_for(self, truth: Truth) -> Truth:
        """One that takes thrust."""
        return truth.for_thrust

    def predicted(self, times: Array) -> Array:
        """The flight under the model."""
        return self.arc(self.model).track(times)

    def flown(self, truth: Truth, times: Array) -> Array:
        """The flight under truth."""
        return self.arc(truth).track(times)

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """Cost and miss, the same after correction, then the model's error and the clearance."""
        arc = self.arc(trial.truth)
        yield Measurement("total_dv", arc.dv, "m/s")
        yield from self.itinerary.misses(trial, arc)
        yield from (replace(m, metric=f"corrected_{m.metric}") for m in self._corrected(trial))
        yield trial.max_position_error()
        yield trial.max_separation()
        yield Measurement("energy", arc.energy, "m2/s3")
        yield from self.itinerary.clearance(trial, arc)

    def _fly(self, propagator: Propagator) -> Arc:
        return self.itinerary.open_loop(propagator)

    def _corrected(self, trial: Trial) -> Iterator[Measurement]:
        """Move the last aim point until the true flight ends on the goal."""
        itinerary, units = self.itinerary, state_units(pace(self.orbit, self.duration))
        arcs = {np.zeros(6).tobytes(): self.arc(trial.truth)}

        def flown(shift: Array) -> Arc:
            if shift.tobytes() not in arcs:
                arcs[shift.tobytes()] = itinerary.open_loop(trial.truth, shift * units)
            return arcs[shift.tobytes()]

        def residuals(shift: Array) -> Array:
            return np.asarray((flown(shift).state - itinerary.stops[-1].state) / units)

        found = correct(residuals, np.zeros(6), np.eye(6), trial.length_noise)
        if found is None:
            yield Measurement("total_dv", None, "m/s", note=NOT_CONVERGED)
            yield trial.length("miss_position", None)
            yield trial.speed("miss_velocity", None)
            return
        last_leg = self.duration - max([0.0, *(stop.time for stop in itinerary.stops[:-1])])
        noise = 6 * trial.length_noise * pace(self.orbit, last_leg)
        yield Measurement("total_dv", flown(found[0]).dv, "m/s", noise)
        yield from itinerary.misses(trial, flown(found[0]))


class ZeroOrderHoldFlight(OpenLoopFlight):
    """The same stops, by a `law` that sees the true state once a `step`."""

    def __init__(self, itinerary: Itinerary, law: str, step: float) -> None:
        super().__init__(itinerary)
        self.law, self.step = law, step

    def measure(self, trial: Trial) -> Iterator[Measurement]:
        """Cost, miss and clearance, then the model's error."""
        cost, *rest = self.itinerary.measure_held(trial, self.arc(trial.truth), self.step)
        yield replace(cost, note=f"The law is {self.law}.")
        yield from rest
        yield trial.max_position_error()
        yield trial.max_separation()

    def _fly(self, propagator: Propagator) -> Arc:
        return self.itinerary.held(propagator, self.law, self.step)


def law_prefix(law: str) -> str:
    """What the metrics of a law start with."""
    return f"{law.replace('-', '_')}_"


def stop_measurements(case: SteeredCase, stop: Stop) -> Iterator[Measurement]:
    """A stop's time and state, in the case's axes and coordinates."""
    yield Measurement("time", stop.time, "s")
    own = case.axes.from_rtn(case.coordinates.from_rectilinear(case.orbit, stop.state, stop.time))
    for name, value in zip(("x", "y", "z", "vx", "vy", "vz"), own.tolist(), strict=True):
        yield Measurement(name, value, "m/s" if name[0] == "v" else "m")
