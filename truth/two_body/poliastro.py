"""An independent cross-check: both spacecraft propagated by boinor, the continuation of poliastro.

Cowell's method is used because boinor's other propagators go through classical elements, which are
ill-defined for the nearly circular orbits where CW is used.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import PropagationError
from cwverify.common.numerics.integration import Acceleration, bounded_work
from cwverify.frames.inertial import inertial_to_relative, relative_to_inertial, rtn_frame
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Thrust, as_function
from cwverify.truth.base import Truth

_RELATIVE_TOLERANCE = 1e-13
_MOST_REMEMBERED = 10_000  # times
# Two-body relative motion is the same in every plane. A slanted one uses all three inertial axes.
_PLANE = np.array([[2.0, 2.0, 1.0], [-2.0, 1.0, 2.0]]) / 3


class Poliastro(Truth):
    """Two inertial orbits, subtracted. Its error scales with the orbit, not the separation."""

    name = "poliastro"
    summary = "Both spacecraft propagated by boinor's Cowell propagator, then subtracted"
    source = "boinor, the continuation of poliastro"
    witness = "kepler"
    is_slow = True

    def noise(self, orbit: Orbit, size: float, duration: float) -> float:
        """Truncation error at the size of the orbit. Nearby spacecraft share most of it."""
        angle = orbit.mean_motion * abs(duration)
        unshared = min(1.0, 0.02 + 10 * size / orbit.semi_major_axis)
        one_step = 4 * _RELATIVE_TOLERANCE * orbit.semi_major_axis  # also the interpolation's error
        return one_step * (1 + unshared * (1 + angle) ** 2) / (1 - orbit.eccentricity) ** 3

    def _coast(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        start = _target_state(orbit, 0.0)
        fly = _target_flight if len(times) <= _MOST_REMEMBERED else _target_flight.__wrapped__
        target = fly(orbit, times.tobytes())
        for row, state in zip(out, states, strict=True):
            chaser = cowell(orbit, relative_to_inertial(start, state), times)
            row[:] = inertial_to_relative(target, chaser)

    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        start, law = _target_state(orbit, 0.0), as_function(thrust)

        def push(time: float, chaser: Array) -> Array:
            target = _target_state(orbit, time)
            return law(time, inertial_to_relative(target, chaser)) @ rtn_frame(target)[0]

        chaser = cowell(orbit, relative_to_inertial(start, state), times, push)
        return inertial_to_relative(cowell(orbit, start, times), chaser)


@lru_cache(maxsize=4)
def _target_flight(orbit: Orbit, times: bytes) -> Array:
    """It is half of the work, and the same for every chaser and trial about one orbit."""
    return cowell(orbit, _target_state(orbit, 0.0), np.frombuffer(times))


def _target_state(orbit: Orbit, time: float) -> Array:
    radius, climb, angle, rate = orbit.motion(time)
    radial, along = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    return np.ravel(np.array([radius * radial, climb * radial + radius * rate * along]) @ _PLANE)


def cowell(orbit: Orbit, start: Array, times: Array, push: Acceleration | None = None) -> Array:
    """Inertial states (M, 6) in SI. boinor works in km, and only forward in time."""
    from boinor.core.propagation import cowell as boinor_cowell

    km = 1000.0
    k = orbit.mu / km**3
    states = np.tile(start, (len(times), 1))
    for sign in (1.0, -1.0):
        spans = sign * times[sign * times > 0]
        if spans.size:
            derivative = _derivative(sign, km, push, orbit.peak_rate * spans.max())
            try:
                flown = boinor_cowell(
                    k, *np.split(start / km, 2), spans, _RELATIVE_TOLERANCE, f=derivative
                )
            except (RuntimeError, ArithmeticError):
                raise PropagationError(
                    "boinor's integrator failed. Keep the chaser clear of the planet's centre."
                ) from None
            states[sign * times > 0] = km * np.hstack(flown)
    return states


def _derivative(
    sign: float, km: float, push: Acceleration | None, angle: float
) -> Callable[[float, Array, float], Array]:
    """boinor's equations of motion plus thrust, with the clock reversed if `sign` is negative."""
    from boinor.core.propagation import func_twobody

    # Compiling it takes longer, in every process, than most runs spend in it.
    two_body = getattr(func_twobody, "py_func", func_twobody)
    check_work = bounded_work(angle)

    def derivative(span: float, state: Array, k: float) -> Array:
        check_work(sign * span)
        rates: Array = two_body(span, state.tolist(), k)
        if push:
            rates[3:] += push(sign * span, km * state) / km
        return sign * rates

    return derivative
