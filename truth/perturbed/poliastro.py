"""Independent witnesses for J2 and drag: boinor's Cowell propagator with its own force models."""

import math
from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import PropagationError
from cwverify.common.numerics.integration import Acceleration
from cwverify.frames.inertial import inertial_to_relative, relative_to_inertial, rtn_frame
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Thrust, as_function
from cwverify.truth.base import Truth
from cwverify.truth.perturbed.j2 import required_drag
from cwverify.truth.two_body.poliastro import Poliastro, cowell

_KNOTS_PER_RADIAN = 16  # of a spline of degree 7, which is then as good as the integration


class PoliastroJ2(Poliastro):
    """Two inertial orbits under J2, subtracted."""

    name = "poliastro-j2"
    summary = "Both spacecraft propagated by boinor's Cowell propagator under J2, then subtracted"
    witness = "j2"
    two_body = False

    def limited_to(self, forces: tuple[str, ...]) -> Truth:
        """With drag, or without."""
        return self if "drag" in forces else PoliastroJ2()

    def _coast(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        start, roll = self._start(orbit), orbit.roll_strength
        target = cowell(orbit, start, times, self._perturbation(orbit, "target"))
        for row, state in zip(out, states, strict=True):
            chaser = relative_to_inertial(start, state, roll=roll)
            flown = cowell(orbit, chaser, times, self._perturbation(orbit, "chaser"))
            row[:] = inertial_to_relative(target, flown, roll=roll)

    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        from scipy.interpolate import make_interp_spline

        start, law, roll = self._start(orbit), as_function(thrust), orbit.roll_strength
        on_target, on_chaser = (
            self._perturbation(orbit, "target"),
            self._perturbation(orbit, "chaser"),
        )
        first, last = min(times.min(), 0.0), max(times.max(), 0.0) + 0.1 / orbit.peak_rate
        count = 8 + math.ceil(_KNOTS_PER_RADIAN * orbit.peak_rate * (last - first))
        knots = np.linspace(first, last, count)
        path = make_interp_spline(knots, cowell(orbit, start, knots, on_target), k=7)

        def push(time: float, chaser: Array) -> Array:
            target = np.asarray(path(time), dtype=float)
            command = (
                law(time, inertial_to_relative(target, chaser, roll=roll)) @ rtn_frame(target)[0]
            )
            return np.asarray(on_chaser(time, chaser) + command)

        chaser = cowell(orbit, relative_to_inertial(start, state, roll=roll), times, push)
        return inertial_to_relative(cowell(orbit, start, times, on_target), chaser, roll=roll)

    def _start(self, orbit: Orbit) -> Array:
        first, span = self._first_state(orbit), np.array([orbit.elapsed])
        earlier = self._perturbation(replace(orbit, elapsed=0.0), "target")
        return np.asarray(cowell(orbit, first, span, earlier)[0])

    def _first_state(self, orbit: Orbit) -> Array:
        return orbit.first_state()

    def _perturbation(self, orbit: Orbit, craft: str) -> Acceleration:
        """All but point-mass gravity. boinor's formulas hold in any consistent units, so in SI."""
        from boinor.core.perturbations import J2_perturbation, atmospheric_drag_exponential

        drag = required_drag(orbit) if self.has_drag else None
        oblateness, surface, wind = orbit.oblateness, orbit.surface, orbit.wind

        def acceleration(time: float, state: Array) -> Array:
            self._require_in_space(state, surface, craft)
            total: Array = J2_perturbation(time, state, orbit.mu, oblateness, 1.0)
            if drag:
                area_per_mass = 1 / getattr(drag, f"{craft}_ballistic_coefficient")
                base, air = surface + drag.reference_altitude, (drag.scale_height, drag.density)
                in_air = state + wind * np.array([0, 0, 0, state[1], -state[0], 0])
                total += atmospheric_drag_exponential(
                    time, in_air, orbit.mu, base, 1.0, area_per_mass, *air
                )
            return total

        return acceleration

    def _require_in_space(self, state: Array, surface: float, craft: str) -> None:
        if math.hypot(*state[:3]) <= surface:
            raise PropagationError(
                f"{self.name} has no answer: the {craft} meets the planet's surface. "
                "Shorten the flight, raise the orbit, or start the chaser closer."
            )


class PoliastroJ2Drag(PoliastroJ2):
    """Two inertial orbits under J2 and drag, subtracted."""

    name = "poliastro-j2-drag"
    summary = "As poliastro-j2, with boinor's exponential drag on both craft"
    witness = "j2-drag"
    has_drag = True
    _forces = ("j2", "drag")
