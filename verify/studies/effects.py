"""A model's error as a sum of the effects that it neglects.

The world is made real one effect at a time, for the model and the truth alike, and each effect is
what that adds to the error. So they add up to the whole error exactly, at every instant.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cwverify import models, truth
from cwverify.common.arrays import Array, norm
from cwverify.common.numerics.extrema import locate_maximum
from cwverify.fidelity.model_choice import is_built_in
from cwverify.fidelity.omissions import Extent, title_of
from cwverify.flight.plan import CoastArc, Plan
from cwverify.flight.sampling import sample_times
from cwverify.flight.true_flight import TrueFlight
from cwverify.frames.forces import FORCES, J2, ON_SURFACES
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Propagator
from cwverify.models import Model
from cwverify.results.validity import EFFECTS
from cwverify.truth import Truth

_Vectors: TypeAlias = Callable[[Array], Array]  # times (M,) -> (M, 3)
_EQUATIONS = "the model's own difference from CW"
_SAME_MODEL = 1e-5  # of the curvature


class Coast(NamedTuple):
    """One start, flown by anything. It is sampled also at a model's `breaks`."""

    orbit: Orbit
    start: Array
    duration: float
    breaks: tuple[float, ...] = ()

    def positions(self, by: Propagator, times: Array) -> Array:
        """The positions (M, 3) that a model or a truth gives."""
        return by.propagate(self.orbit, self.start, times)[..., :3]

    def largest_gap(self, first: Propagator, second: Propagator) -> tuple[float, float]:
        """The peak distance between two paths, and its time."""
        return self.largest(
            lambda times: self.positions(first, times) - self.positions(second, times)
        )

    def largest(self, vectors: _Vectors) -> tuple[float, float]:
        """The peak length of any vectors over the flight, and its time."""
        times = np.union1d(sample_times(self.orbit, self.duration), self.breaks)
        return locate_maximum(lambda at: norm(vectors(at)), times, norm(vectors(times)))

    def extent(self, exact: Truth) -> Extent:
        """The flight in outline, as it really is."""
        return Extent(self.orbit, self.largest(partial(self.positions, exact))[0], self.duration)

    def flown(self, exact: Truth) -> TrueFlight:
        """The flight under a truth, which knows that truth's own error."""
        plan = Plan(self.orbit, self.start, [CoastArc(self.duration)])
        return TrueFlight(plan, exact, sample_times(self.orbit, self.duration))


class Effect(NamedTuple):
    """An effect's own peak in m, and its signed share of the error when that is largest."""

    peak: float
    share: float


def split(coast: Coast, model: Model, exact: Truth) -> dict[str, Effect]:
    """The effects that `exact` has, by their names in `EFFECTS`."""
    errors = _errors(coast, model, exact)
    stages: list[_Vectors] = [lambda times: np.zeros((*times.shape, 3)), *errors.values()]
    peak, time = coast.largest(stages[-1])
    at_the_peak = np.array([stage(np.array(time)) for stage in stages])
    shares = np.diff(at_the_peak, axis=0) @ at_the_peak[-1] / (peak * peak or 1.0)
    return {
        name: Effect(coast.largest(partial(_less, after, before))[0], float(share) + 0.0)
        for name, before, after, share in zip(errors, stages, stages[1:], shares, strict=False)
    }


def main_effect(effects: dict[str, Effect], orbit: Orbit) -> str:
    """The words for the largest share, or nothing if there is no error to share."""
    name = max(effects, key=lambda name: effects[name].share)
    if effects[name].share <= 0:
        return ""
    return title_of(name, orbit) if name in FORCES else EFFECTS.get(name, name)


def _errors(coast: Coast, model: Model, exact: Truth) -> dict[str, _Vectors]:
    """Truth less model, once each effect and all before it are there."""
    orbit, kepler, forces = coast.orbit, truth.get("kepler"), exact.forces_on(coast.orbit)

    def error(true: Propagator, present: tuple[str, ...], **changes: float) -> _Vectors:
        real = coast._replace(orbit=replace(orbit, **changes))  # type: ignore[arg-type]
        seen = real._replace(orbit=_with_only(real.orbit, present))
        return partial(_less, partial(real.positions, true), partial(seen.positions, model))

    curved = error(models.get("cw-curvilinear"), (), eccentricity=0.0)
    flat = error(models.get("cw"), (), eccentricity=0.0)
    is_flat = coast.largest(flat)[0] <= _SAME_MODEL * coast.largest(curved)[0]
    found = {} if is_built_in(model) else {_EQUATIONS: flat}
    found |= {"curvature": curved} if is_flat else {}
    found |= {
        "nonlinearity": error(kepler, (), eccentricity=0.0),
        "eccentricity": error(kepler, ()),
    }
    for count, force in enumerate(forces, 1):
        true = exact if count == len(forces) else exact.limited_to(forces[:count])
        found[force] = error(true, forces[:count])
    return found


def _with_only(orbit: Orbit, forces: tuple[str, ...]) -> Orbit:
    """The orbit that a model sees while the other forces are off."""
    absent: dict[str, Any] = {force: None for force in ON_SURFACES if force not in forces}
    return replace(orbit, j2=orbit.j2 if J2 in forces else 0.0, **absent)


def _less(first: _Vectors, second: _Vectors, times: Array) -> Array:
    return first(times) - second(times)
