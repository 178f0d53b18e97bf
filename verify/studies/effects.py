"""CW's error as a sum of the effects that it neglects.

Each effect is the step between two flights from the same state, on a path from CW to the truth.
The steps add up to the whole error exactly, at every instant.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cwverify import models, truth
from cwverify.common.arrays import Array, norm, state_size
from cwverify.common.numerics.extrema import locate_maximum
from cwverify.flight.sampling import sample_times
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Propagator
from cwverify.results.validity import EFFECTS
from cwverify.truth import Truth


class Coast(NamedTuple):
    """One start, flown by anything."""

    orbit: Orbit
    start: Array
    duration: float

    def positions(self, by: Propagator, times: Array) -> Array:
        """The positions (M, 3) that a model or a truth gives."""
        return by.propagate(self.orbit, self.start, times)[..., :3]

    def largest_gap(self, first: Propagator, second: Propagator) -> tuple[float, float]:
        """The peak distance between two paths, and its time."""
        return _largest_gap(_Stage(self, first), _Stage(self, second))

    def noise(self, exact: Truth) -> float:
        """A bound on the truth's own error in this flight, in m."""
        states = exact.propagate(self.orbit, self.start, sample_times(self.orbit, self.duration))
        size = float(state_size(states, self.orbit.mean_motion).max())
        return exact.noise(self.orbit, size, self.duration)


class Effect(NamedTuple):
    """An effect's own peak in m, and its signed share of CW's error when that is largest."""

    peak: float
    share: float


class _Stage(NamedTuple):
    coast: Coast
    by: Propagator

    def at(self, times: Array) -> Array:
        return self.coast.positions(self.by, times)


def split(coast: Coast, exact: Truth) -> dict[str, Effect]:
    """The effects that `exact` has, by their names in `EFFECTS`."""
    circular = coast._replace(orbit=replace(coast.orbit, eccentricity=0.0))
    stages = [
        _Stage(coast, models.get("cw")),
        _Stage(circular, models.get("cw-curvilinear")),
        _Stage(circular, truth.get("kepler")),
        _Stage(coast, truth.get("kepler")),
    ]
    if not exact.two_body:
        stages += [
            _Stage(coast, truth.get(name)) for name in ("j2", "j2-drag")[: 1 + exact.has_drag]
        ]
    peak, time = _largest_gap(stages[0], stages[-1])
    places = np.array([stage.at(np.array(time)) for stage in stages])
    shares = np.diff(places, axis=0) @ (places[-1] - places[0]) / (peak * peak or 1.0)
    return {
        name: Effect(_largest_gap(before, after)[0], float(share) + 0.0)
        for name, before, after, share in zip(EFFECTS, stages, stages[1:], shares, strict=False)
    }


def main_cause(effects: dict[str, Effect]) -> str:
    """A sentence that names the largest share, or nothing if there is no error to share."""
    name = max(effects, key=lambda name: effects[name].share)
    return f"The main cause is {EFFECTS[name]}." if effects[name].share > 0 else ""


def _largest_gap(first: _Stage, second: _Stage) -> tuple[float, float]:
    def gap(times: Array) -> Array:
        return norm(first.at(times) - second.at(times))

    times = sample_times(second.coast.orbit, second.coast.duration)
    return locate_maximum(gap, times, gap(times))
