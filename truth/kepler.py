"""Exact relative two-body motion, from the difference of the two craft's Kepler equations.

Subtracting two inertial orbits leaves about 1e-8 m of rounding, which is the whole of CW's error at
close range. Here Lagrange's f and g solution is evaluated with twins, so nothing large cancels.

The units make the target's a, n and μ all 1. Vectors lie along the first axis, in the inertial
frame that coincides with `rtn` at t = 0.
"""

import math

import numpy as np

from cwverify.frames.arrays import Array, state_units
from cwverify.frames.errors import PropagationError
from cwverify.frames.orbit import Orbit, anomaly_swept
from cwverify.frames.propagator import Thrust
from cwverify.frames.roots import solve_increasing
from cwverify.truth.base import Truth
from cwverify.truth.numerical import Numerical
from cwverify.truth.twin import Twin
from cwverify.truth.universal import propagate_conic

_CHUNK = 16_384  # state-times at once, so that the temporaries stay in cache
# Past this relative difference in energy the orbits are so unlike that plain subtraction loses
# nothing, and the chaser's may be open.
_UNLIKE_ENERGY = 0.5


class Kepler(Truth):
    """Two-body truth in closed form, for any closed target orbit and any chaser."""

    name = "kepler"
    summary = "Exact two-body motion, differenced so that nothing large cancels"
    source = "Lagrange's f and g solution of Kepler's problem"

    def noise(self, orbit: Orbit, size: float, duration: float) -> float:
        """Rounding in the chaser's period, which grows with the angle flown."""
        return (
            2e-15 * size * (1 + orbit.mean_motion * abs(duration)) / (1 - orbit.eccentricity) ** 3
        )

    @property
    def for_thrust(self) -> Truth:
        """Thrusting flight has no closed form."""
        return Numerical()

    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        return self.for_thrust._thrust(orbit, state, times, thrust)

    def _coast(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        units = orbit.semi_major_axis * state_units(orbit.mean_motion)
        angles = orbit.mean_motion * times
        rows = max(1, _CHUNK // len(times))
        for first in range(0, len(states), rows):
            chunk = slice(first, first + rows)
            out[chunk] = units * _fly(orbit, states[chunk] / units, angles)


def _fly(orbit: Orbit, states: Array, times: Array) -> Array:
    result = np.empty((len(states), len(times), 6))
    energy_gap = _inverse_axis(*_start(orbit, states)).gap[:, 0]
    if not np.isfinite(energy_gap).all():
        raise PropagationError(
            "The chaser starts at the planet's centre, or impossibly far from it. "
            "Give its state relative to the target, in m and m/s."
        )
    alike = np.abs(energy_gap) < _UNLIKE_ENERGY
    for chosen, method in ((alike, _fly_twins), (~alike, _fly_apart)):
        if chosen.any():
            result[chosen] = _seen_from_target(*method(*_start(orbit, states[chosen]), times))
    return result


def _start(orbit: Orbit, states: Array) -> tuple[Twin, Twin]:
    """Inertial position and velocity, with targets (3, 1, 1) and gaps (3, N, 1)."""
    e, anomaly = orbit.eccentricity, orbit.true_anomaly
    momentum = math.sqrt((1 - e) * (1 + e))
    radius = momentum**2 / (1 + e * math.cos(anomaly))
    rate = momentum / radius**2
    target = np.array([radius, 0, 0, e * math.sin(anomaly) / momentum, rate * radius, 0])
    x, y, z, vx, vy, vz = states.T[:, :, None]
    return (
        Twin(target[:3, None, None], np.array([x, y, z])),
        Twin(target[3:, None, None], np.array([vx - rate * y, vy + rate * x, vz])),
    )


def _inverse_axis(position: Twin, velocity: Twin) -> Twin:
    """1/a by the vis-viva equation. The target's is 1 by the choice of units."""
    gap = (2 / position.dot(position).sqrt() - velocity.dot(velocity)).gap
    return Twin(np.ones((1, 1)), gap)


def _fly_twins(position: Twin, velocity: Twin, times: Array) -> tuple[Twin, Twin]:
    inverse_axis = _inverse_axis(position, velocity)
    mean_motion = inverse_axis * inverse_axis.sqrt()
    start_radius = position.dot(position).sqrt() * inverse_axis  # r/a
    e_cos, e_sin = 1 - start_radius, position.dot(velocity) * inverse_axis.sqrt()

    sine, versine = _solve_kepler(e_cos, e_sin, times, mean_motion.gap).sine_and_versine()
    radius = start_radius + e_cos * versine + e_sin * sine
    f = 1 - versine / start_radius
    g = (start_radius * sine + e_sin * versine) / mean_motion
    minus_f_rate = mean_motion * sine / (radius * start_radius)
    g_rate = 1 - versine / radius
    return f * position + g * velocity, g_rate * velocity - minus_f_rate * position


def _solve_kepler(e_cos: Twin, e_sin: Twin, times: Array, rate_gap: Array) -> Twin:
    """The eccentric anomaly that each craft sweeps."""
    swept = anomaly_swept(e_cos.target.item(), e_sin.target.item(), times)
    lead = rate_gap * times

    def equation(gap: Array) -> tuple[Array, Array]:
        sine, versine = Twin(swept, gap).sine_and_versine()
        value = (gap - lead) + (e_sin * versine - e_cos * sine).gap
        return value, 1 - e_cos.chaser * (1 - versine.chaser) + e_sin.chaser * sine.chaser

    # Each craft's eccentric anomaly stays within 2e of its mean anomaly.
    scale = np.minimum(1.0, np.abs(lead) + np.abs(e_cos.gap) + np.abs(e_sin.gap))
    return Twin(swept, solve_increasing(equation, lead, lead - 4, lead + 4, scale))


def _fly_apart(position: Twin, velocity: Twin, times: Array) -> tuple[Twin, Twin]:
    target = propagate_conic(position.target, velocity.target, times)
    chaser = propagate_conic(position.chaser, velocity.chaser, times)
    return Twin(target[0], chaser[0] - target[0]), Twin(target[1], chaser[1] - target[1])


def _seen_from_target(position: Twin, velocity: Twin) -> Array:
    """The gaps in the target's rotating frame, as (N, M, 6)."""
    (tx, ty, _), (tvx, tvy, _) = position.target, velocity.target
    radius = np.hypot(tx, ty)
    cos, sin, rate = tx / radius, ty / radius, (tx * tvy - ty * tvx) / radius**2
    (dx, dy, z), (dvx, dvy, vz) = position.gap, velocity.gap
    x, y = cos * dx + sin * dy, cos * dy - sin * dx
    vx, vy = cos * dvx + sin * dvy + rate * y, cos * dvy - sin * dvx - rate * x
    return np.stack([x, y, z, vx, vy, vz], axis=-1)
