"""Exact relative two-body motion, from the difference of the two spacecraft's Kepler equations.

Subtracting two inertial orbits leaves about 1e-8 m of rounding, which is the whole of CW's error at
close range. Here Lagrange's f and g solution is evaluated on differences, so nothing cancels.

The units make the target's a, n and μ all 1. Vectors lie along the first axis, in the inertial
frame that coincides with `rtn` at t = 0.
"""

import math
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array, Mask, state_units
from cwverify.common.errors import PropagationError
from cwverify.common.numerics.roots import solve_increasing
from cwverify.frames.orbit import Orbit, anomaly_swept
from cwverify.frames.propagator import Thrust
from cwverify.truth.base import Truth
from cwverify.truth.two_body.difference_arithmetic import ValueAndGap
from cwverify.truth.two_body.numerical import Numerical
from cwverify.truth.two_body.universal_variables import propagate_conic

# From this many state-times on, the compiled kernel repays the time that numba takes to load. The
# choice depends on nothing else, so that one call always gives the same digits.
COMPILED_FROM = 1 << 16
_COMPILED_ROWS = 2048
_CHUNK = 16_384  # state-times at once, so that the temporaries stay in cache
# Past this relative difference in energy the orbits are so unlike that plain subtraction loses
# nothing, and the chaser's may be open.
_UNLIKE_ENERGY = 0.5


class Kepler(Truth):
    """Two-body truth in closed form, for any closed target orbit and any chaser."""

    name = "kepler"
    summary = "Exact two-body motion, differenced so that nothing large cancels"
    source = "Lagrange's f and g solution of Kepler's problem"
    _checks_finite = True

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
        angles, waiting = orbit.mean_motion * times, np.arange(len(states))
        if len(states) * len(times) >= COMPILED_FROM:
            waiting = waiting[~_fly_compiled(orbit, states, angles, units, out)]
        rows = max(1, _CHUNK // len(times))
        for first in range(0, len(waiting), rows):
            chunk = waiting[first : first + rows]
            out[chunk] = flown = units * _fly(orbit, states[chunk] / units, angles)
            self._require_finite(flown)


class _Ellipses(NamedTuple):
    """What Lagrange's solution needs of each orbit. E is the eccentric anomaly at t = 0."""

    mean_motion: ValueAndGap
    start_radius: ValueAndGap  # r/a
    e_cos: ValueAndGap  # e·cos E
    e_sin: ValueAndGap


def _fly_compiled(orbit: Orbit, states: Array, times: Array, units: Array, out: Array) -> Mask:
    """Fill `out` for the chasers that the kernel can fly, and say which those were."""
    from cwverify.common.numerics.compilation import over_rows
    from cwverify.truth.two_body import kepler_kernel

    position, velocity = _start(orbit, np.zeros((1, 6)))
    ellipse = _ellipses(position, velocity)
    swept = anomaly_swept(ellipse.e_cos.target.item(), ellipse.e_sin.target.item(), times)
    target = position.target[0].item(), velocity.target[0].item(), velocity.target[1].item()
    table = kepler_kernel.target_table(*target, times, swept)
    done = np.zeros(len(states), dtype=bool)

    def work(rows: slice) -> None:
        block = np.require(out[rows], requirements=["C", "A"])  # a copy only if `out` is strided
        starts = np.ascontiguousarray(states[rows])
        kepler_kernel.fly(target, table, starts, units, block.reshape(len(block), -1), done[rows])
        if not np.may_share_memory(block, out):
            out[rows] = block

    over_rows(work, len(states), len(times), _COMPILED_ROWS)
    return done


def _fly(orbit: Orbit, states: Array, times: Array) -> Array:
    result = np.empty((len(states), len(times), 6))
    energy_gap = _inverse_axis(*_start(orbit, states)).gap[:, 0]
    if not np.isfinite(energy_gap).all():
        raise PropagationError(
            "The chaser starts at the planet's centre, or impossibly far from it. "
            "Give its state relative to the target, in m and m/s."
        )
    alike = np.abs(energy_gap) < _UNLIKE_ENERGY
    for chosen, method in ((alike, _fly_together), (~alike, _fly_apart)):
        if chosen.any():
            result[chosen] = _seen_from_target(*method(*_start(orbit, states[chosen]), times))
    return result


def _start(orbit: Orbit, states: Array) -> tuple[ValueAndGap, ValueAndGap]:
    """Inertial position and velocity, with targets (3, 1, 1) and gaps (3, N, 1)."""
    e, anomaly = orbit.eccentricity, orbit.true_anomaly
    momentum = math.sqrt((1 - e) * (1 + e))
    radius = momentum**2 / (1 + e * math.cos(anomaly))
    rate = momentum / radius**2
    target = np.array([radius, 0, 0, e * math.sin(anomaly) / momentum, rate * radius, 0])
    x, y, z, vx, vy, vz = states.T[:, :, None]
    return (
        ValueAndGap(target[:3, None, None], np.array([x, y, z])),
        ValueAndGap(target[3:, None, None], np.array([vx - rate * y, vy + rate * x, vz])),
    )


def _inverse_axis(position: ValueAndGap, velocity: ValueAndGap) -> ValueAndGap:
    """1/a by the vis-viva equation. The target's is 1 by the choice of units."""
    gap = (2 / position.dot(position).sqrt() - velocity.dot(velocity)).gap
    return ValueAndGap(np.ones((1, 1)), gap)


def _ellipses(position: ValueAndGap, velocity: ValueAndGap) -> _Ellipses:
    inverse_axis = _inverse_axis(position, velocity)
    start_radius = position.dot(position).sqrt() * inverse_axis
    e_sin = position.dot(velocity) * inverse_axis.sqrt()
    return _Ellipses(inverse_axis * inverse_axis.sqrt(), start_radius, 1 - start_radius, e_sin)


def _fly_together(
    position: ValueAndGap, velocity: ValueAndGap, times: Array
) -> tuple[ValueAndGap, ValueAndGap]:
    mean_motion, start_radius, e_cos, e_sin = _ellipses(position, velocity)
    sine, versine = _solve_kepler(e_cos, e_sin, times, mean_motion.gap).sine_and_versine()
    radius = start_radius + e_cos * versine + e_sin * sine
    f = 1 - versine / start_radius
    g = (start_radius * sine + e_sin * versine) / mean_motion
    minus_f_rate = mean_motion * sine / (radius * start_radius)
    g_rate = 1 - versine / radius
    return f * position + g * velocity, g_rate * velocity - minus_f_rate * position


def _solve_kepler(
    e_cos: ValueAndGap, e_sin: ValueAndGap, times: Array, rate_gap: Array
) -> ValueAndGap:
    """The eccentric anomaly that each spacecraft sweeps."""
    swept = anomaly_swept(e_cos.target.item(), e_sin.target.item(), times)
    lead = rate_gap * times

    def equation(gap: Array) -> tuple[Array, Array]:
        sine, versine = ValueAndGap(swept, gap).sine_and_versine()
        value = (gap - lead) + (e_sin * versine - e_cos * sine).gap
        return value, 1 - e_cos.chaser * (1 - versine.chaser) + e_sin.chaser * sine.chaser

    # Each spacecraft's eccentric anomaly stays within 2e of its mean anomaly.
    scale = np.minimum(1.0, np.abs(lead) + np.abs(e_cos.gap) + np.abs(e_sin.gap))
    return ValueAndGap(swept, solve_increasing(equation, lead, lead - 4, lead + 4, scale))


def _fly_apart(
    position: ValueAndGap, velocity: ValueAndGap, times: Array
) -> tuple[ValueAndGap, ValueAndGap]:
    target = propagate_conic(position.target, velocity.target, times)
    chaser = propagate_conic(position.chaser, velocity.chaser, times)
    return ValueAndGap(target[0], chaser[0] - target[0]), ValueAndGap(
        target[1], chaser[1] - target[1]
    )


def _seen_from_target(position: ValueAndGap, velocity: ValueAndGap) -> Array:
    """The gaps in the target's rotating frame, as (N, M, 6)."""
    (tx, ty, _), (tvx, tvy, _) = position.target, velocity.target
    radius = np.hypot(tx, ty)
    cos, sin, rate = tx / radius, ty / radius, (tx * tvy - ty * tvx) / radius**2
    (dx, dy, z), (dvx, dvy, vz) = position.gap, velocity.gap
    x, y = cos * dx + sin * dy, cos * dy - sin * dx
    vx, vy = cos * dvx + sin * dvy + rate * y, cos * dvy - sin * dvx - rate * x
    return np.stack([x, y, z, vx, vy, vz], axis=-1)
