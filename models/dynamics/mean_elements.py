"""Brouwer's mean elements under J2, to first order, for any closed orbit that is not retrograde.

The elements are equinoctial: a, the mean longitude, e·(cos ϖ, sin ϖ) and tan(i/2)·(cos Ω, sin Ω).
Elements and inertial states lie along the first axis, in units that make μ = 1. `bulge` is J2·R².
The way from elements to states is analytic throughout, so a complex step differentiates it exactly.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array
from cwverify.common.numerics.roots import solve_increasing

Numbers: TypeAlias = NDArray[Any]  # real or complex

_STEP = 1e-30
_MAX_PASSES = 40  # each gains about three digits
_SETTLED = 1e-15


def linearised(function: Callable[[Numbers], Numbers], elements: Array) -> tuple[Array, Array]:
    """The six values (..., 6) of a function of elements (6, ...), and its Jacobian (..., 6, 6)."""
    steps = 1j * _STEP * np.eye(6).reshape(6, *[1] * (elements.ndim - 1), 6)
    values = np.moveaxis(function(elements[..., None] + steps), 0, -2)
    return values.real[..., 0], values.imag / _STEP


def drifted(elements: Numbers, bulge: float, times: Array) -> Numbers:
    """Mean elements after `times`: the node, the periapsis and the longitude turn steadily."""
    a, longitude, ex, ey, ix, iy = elements
    eta, cos_i = np.sqrt(1 - ex * ex - ey * ey), 2 / (1 + ix * ix + iy * iy) - 1
    swept = times / (a * np.sqrt(a))
    turn = 0.75 * bulge * swept / (a * eta * eta) ** 2
    node = -2 * turn * cos_i
    periapsis = node + turn * (5 * cos_i**2 - 1)
    longitude = longitude + swept + periapsis + turn * eta * (3 * cos_i**2 - 1)
    return np.array(
        np.broadcast_arrays(a, longitude, *_turned(ex, ey, periapsis), *_turned(ix, iy, node))
    )


def osculating_state(elements: Numbers, bulge: float) -> Numbers:
    """The inertial state of a craft with these mean elements."""
    state = _two_body_state(elements)
    return _with_short_periods(state, bulge) if bulge else state


def mean_elements(state: Array, bulge: float) -> Array:
    """The inverse of `osculating_state`, to rounding. NaN for a path that is not closed."""
    mean = state
    for _ in range(_MAX_PASSES):
        miss = state - _with_short_periods(mean, bulge)
        mean, error = mean + miss, np.abs(miss).max(axis=0) / np.abs(state).max(axis=0)
        if not (error > _SETTLED).any():
            break
    return _two_body_elements(np.where(error < 1e3 * _SETTLED, mean, np.nan))


def _turned(x: Numbers, y: Numbers, angle: Numbers) -> tuple[Numbers, Numbers]:
    cos, sin = np.cos(angle), np.sin(angle)
    return x * cos - y * sin, x * sin + y * cos


def _dot(a: Numbers, b: Numbers) -> Numbers:
    return np.asarray(a[0] * b[0] + a[1] * b[1] + a[2] * b[2])


def _cross(a: Numbers, b: Numbers) -> Numbers:
    return np.array([a[j] * b[k] - a[k] * b[j] for j, k in ((1, 2), (2, 0), (0, 1))])


def _plane(ix: Numbers, iy: Numbers) -> tuple[Numbers, Numbers]:
    """The axes in the orbit's plane from which longitudes are counted."""
    scale, split, mixed = 1 + ix * ix + iy * iy, ix * ix - iy * iy, 2 * ix * iy
    return np.array([1 + split, mixed, -2 * iy]) / scale, np.array(
        [mixed, 1 - split, 2 * ix]
    ) / scale


def _eccentric_longitude(longitude: Numbers, ex: Numbers, ey: Numbers) -> Numbers:
    """Kepler's equation. One last Newton step carries the imaginary parts through."""

    def equation(angle: Numbers, mean: Numbers, x: Numbers, y: Numbers) -> tuple[Numbers, Numbers]:
        e_cos, e_sin = _turned(x, -y, angle)
        return angle - mean - e_sin, 1 - e_cos

    mean, x, y = (np.nan_to_num(part.real) for part in (longitude, ex, ey))
    angle = solve_increasing(
        lambda guess: equation(guess, mean, x, y), mean, mean - 1, mean + 1, np.ones_like(mean)
    )
    value, slope = equation(angle, longitude, ex, ey)
    return angle - value / slope


def _two_body_state(elements: Numbers) -> Numbers:
    a, longitude, ex, ey, ix, iy = elements
    angle = _eccentric_longitude(longitude, ex, ey)
    cos, sin = np.cos(angle), np.sin(angle)
    e_cos, e_sin = ex * cos + ey * sin, ex * sin - ey * cos
    beta, (first, second) = 1 / (1 + np.sqrt(1 - ex * ex - ey * ey)), _plane(ix, iy)
    position = (cos - ex + beta * ey * e_sin) * first + (sin - ey - beta * ex * e_sin) * second
    velocity = (beta * ey * e_cos - sin) * first + (cos - beta * ex * e_cos) * second
    return np.concatenate([a * position, velocity / (np.sqrt(a) * (1 - e_cos))])


def _two_body_elements(state: Array) -> Array:
    position, velocity = state[:3], state[3:]
    radius, momentum = np.sqrt(_dot(position, position)), _cross(position, velocity)
    upright = np.sqrt(_dot(momentum, momentum)) + momentum[2]
    ix, iy = -momentum[1] / upright, momentum[0] / upright
    axes, apse = _plane(ix, iy), _cross(velocity, momentum) - position / radius
    ex, ey, x, y = (_dot(vector, axis) for vector in (apse, position) for axis in axes)
    e_cos, e_sin = (ex * x + ey * y) / radius, (ex * y - ey * x) / radius
    longitude = np.arctan2(y, x) - _centre(e_cos, e_sin, np.sqrt(1 - ex * ex - ey * ey))
    return np.array([1 / (2 / radius - _dot(velocity, velocity)), longitude, ex, ey, ix, iy])


def _centre(e_cos: Numbers, e_sin: Numbers, eta: Numbers) -> Numbers:
    """The true anomaly less the mean one, from e times the cosine and sine of the true one."""
    return np.asarray(2 * np.arctan(e_sin / (1 + eta + e_cos)) + eta * e_sin / (1 + e_cos))


def _with_short_periods(state: Numbers, bulge: float) -> Numbers:
    """Brouwer's short-period terms, as changes of radius, climb and momentum, and a small turn.

    In that form they need neither a node nor a periapsis, so no orbit is singular.
    """
    position, velocity = state[:3], state[3:]
    radius, spin = np.sqrt(_dot(position, position)), _cross(position, velocity)
    momentum = np.sqrt(_dot(spin, spin))
    radial, normal = position / radius, spin / momentum
    along, climb, p = _cross(normal, radial), _dot(radial, velocity), momentum * momentum
    k, s = p / radius - 1, climb * momentum  # e·cos and e·sin of the true anomaly
    eta, size = np.sqrt(1 - k * k - s * s), -bulge / (4 * p * p)
    centre = _centre(k, s, eta)
    # sin i times the sine and cosine of the argument of latitude; sin²i times those of twice it.
    north, heading, tilt = radial[2], along[2], 3 * normal[2] ** 2 - 1
    sin2, cos2 = 2 * north * heading, heading * heading - north * north

    radius = radius + size * p * (tilt * (k / (1 + eta) + 2 * eta / (1 + k) + 1) - cos2)
    wobble = 2 * (1 + k) ** 2 * sin2 - tilt * s * (eta + (1 + k) ** 2 / (1 + eta))
    climb = climb + size * wobble / momentum
    momentum = momentum * (1 - size * ((3 + 4 * k) * cos2 + 2 * s * sin2))
    roll = size * normal[2] * ((6 * centre + 4 * s) * north - (3 + 4 * k) * heading)
    pitch = size * normal[2] * ((6 * centre + 8 * s) * heading - (3 + 4 * k) * north)
    lag = tilt * (3 * centre + s * (2 + (2 + k) / (1 + eta)))
    yaw = size * (2 * s * cos2 - (0.5 + 2 * k) * sin2 - lag)
    half_turn = (roll * radial + pitch * along + yaw * normal) / 2
    radial, along = _rotated(radial, half_turn), _rotated(along, half_turn)
    return np.concatenate([radius * radial, climb * radial + momentum / radius * along])


def _rotated(vector: Numbers, gibbs: Numbers) -> Numbers:
    """Rodrigues' formula, which keeps the length exactly."""
    swing = _cross(gibbs, vector + _cross(gibbs, vector))
    return np.asarray(vector + 2 * swing / (1 + _dot(gibbs, gibbs)))
