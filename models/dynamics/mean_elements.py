"""Brouwer's mean elements under J2, to first order, for any closed orbit that is not retrograde.

The elements are equinoctial: a, the mean longitude, e·(cos ϖ, sin ϖ) and tan(i/2)·(cos Ω, sin Ω).
Elements and inertial states lie along the first axis, in units that make μ = 1. `bulge` is J2·R².
The way from elements to states is analytic throughout, so a complex step differentiates it exactly.
"""

from collections.abc import Callable

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numerics.roots import solve_increasing
from cwverify.frames.short_periods import (
    Numbers,
    cross,
    dot,
    equation_of_centre,
    with_short_periods,
)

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
    """The inertial state of a spacecraft with these mean elements."""
    state = _two_body_state(elements)
    return with_short_periods(state, bulge) if bulge else state


def mean_elements(state: Array, bulge: float) -> Array:
    """The inverse of `osculating_state`, to rounding. NaN for a path that is not closed."""
    mean = state
    for _ in range(_MAX_PASSES):
        miss = state - with_short_periods(mean, bulge)
        mean, error = mean + miss, np.abs(miss).max(axis=0) / np.abs(state).max(axis=0)
        if not (error > _SETTLED).any():
            break
    return _two_body_elements(np.where(error < 1e3 * _SETTLED, mean, np.nan))


def _turned(x: Numbers, y: Numbers, angle: Numbers) -> tuple[Numbers, Numbers]:
    cos, sin = np.cos(angle), np.sin(angle)
    return x * cos - y * sin, x * sin + y * cos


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
    radius, momentum = np.sqrt(dot(position, position)), cross(position, velocity)
    upright = np.sqrt(dot(momentum, momentum)) + momentum[2]
    ix, iy = -momentum[1] / upright, momentum[0] / upright
    axes, apse = _plane(ix, iy), cross(velocity, momentum) - position / radius
    ex, ey, x, y = (dot(vector, axis) for vector in (apse, position) for axis in axes)
    e_cos, e_sin = (ex * x + ey * y) / radius, (ex * y - ey * x) / radius
    longitude = np.arctan2(y, x) - equation_of_centre(e_cos, e_sin, np.sqrt(1 - ex * ex - ey * ey))
    return np.array([1 / (2 / radius - dot(velocity, velocity)), longitude, ex, ey, ix, iy])
