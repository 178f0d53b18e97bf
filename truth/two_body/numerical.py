"""The exact relative equations of motion, integrated in the target's rotating frame."""

import math

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numerics.collocation import LinearFeedback, collocate
from cwverify.common.numerics.integration import integrate
from cwverify.frames.orbit import Orbit, PolarMotion
from cwverify.frames.propagator import Thrust, as_function
from cwverify.truth.base import Truth


class Numerical(Truth):
    """Two-body truth that also takes thrust. Its error scales with the separation."""

    name = "numerical"
    is_slow = True
    summary = "Two-body relative equations, integrated numerically; it takes thrust"
    source = "Newton's law of gravitation, differenced with expm1 and log1p"

    def noise(self, orbit: Orbit, size: float, duration: float) -> float:
        """Interpolation between steps, and truncation error that builds up along-track."""
        angle = orbit.mean_motion * abs(duration)
        return 2e-14 * size * (5 + math.pow(1 + angle, 1.5)) / (1 - orbit.eccentricity) ** 3

    def _coast(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        out[:] = [self._thrust(orbit, state, times, np.zeros(3)) for state in states]

    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        start = orbit.motion(0.0)

        def gravity(time: Array | float, now: Array) -> Array:
            return acceleration(orbit.mu, orbit.motion(time) if orbit.eccentricity else start, now)

        is_short = times.min() >= 0 and 0 < orbit.peak_rate * times.max() <= 1
        if is_short and isinstance(thrust, np.ndarray | LinearFeedback):
            states = collocate(gravity, thrust, state, times)
            if states is not None:
                return states
        return integrate(gravity, as_function(thrust), state, times, orbit.peak_rate)


def acceleration(mu: float, target: PolarMotion, state: Array) -> Array:
    """That of a coasting chaser, in the target's rotating frame."""
    x, y, z, vx, vy, _ = state.T if state.ndim > 1 else state.tolist()
    radius, climb, _, rate = target
    rate_change = -2 * climb * rate / radius
    # 1 - (R/d)³ for the chaser's distance d, without forming d - R.
    weakening = -np.expm1(-1.5 * np.log1p((2 * radius * x + x * x + y * y + z * z) / radius**2))
    pull = mu / radius**3 * (1 - weakening)
    return np.array(
        [
            2 * rate * vy + rate_change * y + (rate**2 - pull) * x + mu / radius**2 * weakening,
            -2 * rate * vx - rate_change * x + (rate**2 - pull) * y,
            -pull * z,
        ]
    ).T
