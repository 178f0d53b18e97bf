"""Independent witnesses for J2 and drag: boinor's Cowell propagator with its own force models."""

import math

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import PropagationError
from cwverify.common.numerics.integration import Acceleration
from cwverify.frames.inertial import inertial_to_relative, relative_to_inertial, rtn_frame
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Thrust, as_function
from cwverify.truth.perturbed.j2 import required_drag
from cwverify.truth.two_body.poliastro import Poliastro, cowell

_KNOTS_PER_RADIAN = 16  # of a spline of degree 7, which is then as good as the integration


class PoliastroJ2(Poliastro):
    """Two inertial orbits under J2, subtracted."""

    name = "poliastro-j2"
    summary = "Both craft flown by boinor's Cowell propagator under J2, then subtracted"
    witness = "j2"
    two_body = False

    def _coast(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        start = self._start(orbit)
        target = cowell(orbit, start, times, self._forces(orbit, "target"))
        for row, state in zip(out, states, strict=True):
            chaser = relative_to_inertial(start, state)
            flown = cowell(orbit, chaser, times, self._forces(orbit, "chaser"))
            row[:] = inertial_to_relative(target, flown)

    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        from scipy.interpolate import make_interp_spline

        start, law = self._start(orbit), as_function(thrust)
        on_target, on_chaser = self._forces(orbit, "target"), self._forces(orbit, "chaser")
        first, last = min(times.min(), 0.0), max(times.max(), 0.0) + 0.1 / orbit.peak_rate
        count = 8 + math.ceil(_KNOTS_PER_RADIAN * orbit.peak_rate * (last - first))
        knots = np.linspace(first, last, count)
        path = make_interp_spline(knots, cowell(orbit, start, knots, on_target), k=7)

        def push(time: float, chaser: Array) -> Array:
            target = np.asarray(path(time), dtype=float)
            command = law(time, inertial_to_relative(target, chaser)) @ rtn_frame(target)[0]
            return np.asarray(on_chaser(time, chaser) + command)

        chaser = cowell(orbit, relative_to_inertial(start, state), times, push)
        return inertial_to_relative(cowell(orbit, start, times, on_target), chaser)

    def _start(self, orbit: Orbit) -> Array:
        first, span = orbit.inertial_state(-orbit.elapsed), np.array([orbit.elapsed])
        return np.asarray(cowell(orbit, first, span, self._forces(orbit, "target"))[0])

    def _forces(self, orbit: Orbit, craft: str) -> Acceleration:
        """All but point-mass gravity. boinor's formulas hold in any consistent units, so in SI."""
        from boinor.core.perturbations import J2_perturbation, atmospheric_drag_exponential

        drag = required_drag(orbit) if self.has_drag else None
        oblateness, surface = orbit.oblateness, orbit.surface

        def acceleration(time: float, state: Array) -> Array:
            if math.hypot(*state[:3]) <= surface:
                raise PropagationError(
                    f"{self.name} has no answer: the {craft} meets the planet's surface. "
                    "Shorten the flight, raise the orbit, or start the chaser closer."
                )
            total: Array = J2_perturbation(time, state, orbit.mu, oblateness, 1.0)
            if drag:
                area_per_mass = 1 / getattr(drag, f"{craft}_ballistic_coefficient")
                base, air = surface + drag.reference_altitude, (drag.scale_height, drag.density)
                total += atmospheric_drag_exponential(
                    time, state, orbit.mu, base, 1.0, area_per_mass, *air
                )
            return total

        return acceleration


class PoliastroJ2Drag(PoliastroJ2):
    """Two inertial orbits under J2 and drag, subtracted."""

    name = "poliastro-j2-drag"
    summary = "As poliastro-j2, with boinor's exponential drag on both craft"
    witness = "j2-drag"
    has_drag = True
