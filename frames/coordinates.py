"""Rectilinear and curvilinear relative states, in `rtn` order.

Rectilinear is Cartesian in the target's rotating frame. Curvilinear is spherical about the planet:
height d - R, downrange R·θ and cross-track R·φ, with their time derivatives, where R is the
target's radius at that instant. Neither conversion subtracts two orbit radii.
"""

from enum import StrEnum
from typing import Any

import numpy as np

from cwverify.common.arrays import Array, as_states
from cwverify.common.errors import PropagationError
from cwverify.frames.orbit import Orbit


def to_curvilinear(orbit: Orbit, states: Any, times: Any = 0.0) -> Array:
    """Rectilinear states (..., 6) as curvilinear ones. `times` broadcasts against (...)."""
    x, y, z, vx, vy, vz = np.moveaxis(as_states(states), -1, 0)
    radius, climb, _, _ = orbit.motion(times)
    out, out_rate = radius + x, climb + vx
    planar = np.hypot(out, y)
    if (planar == 0).any():
        raise PropagationError(
            "The chaser is on the orbit's axis, where downrange is undefined. "
            "Use rectilinear coordinates."
        )
    distance = np.hypot(planar, z)
    height = (2 * radius * x + x * x + y * y + z * z) / (distance + radius)
    theta, phi = np.arctan2(y, out), np.arctan2(z, planar)
    height_rate = (out * vx + y * vy + z * vz + climb * (x - height)) / distance
    theta_rate = (out * vy - y * out_rate) / planar**2
    phi_rate = (planar * vz - z * (out * out_rate + y * vy) / planar) / distance**2
    rates = height_rate, radius * theta_rate + climb * theta, radius * phi_rate + climb * phi
    return np.stack([height, radius * theta, radius * phi, *rates], axis=-1)


def to_rectilinear(orbit: Orbit, states: Any, times: Any = 0.0) -> Array:
    """Curvilinear states (..., 6) as rectilinear ones. `times` broadcasts against (...)."""
    height, along, across, height_rate, along_rate, across_rate = np.moveaxis(
        as_states(states), -1, 0
    )
    radius, climb, _, _ = orbit.motion(times)
    theta, phi, distance = along / radius, across / radius, radius + height
    up, forward, sideways = _local_axes(theta, phi)
    sag = 2 * (np.sin(theta / 2) ** 2 * np.cos(phi) + np.sin(phi / 2) ** 2)  # 1 - cos θ cos φ
    tilt = np.stack([-sag, up[1], up[2]])  # the chaser's vertical less the target's
    forward_speed = distance * np.cos(phi) * (along_rate - climb * theta) / radius
    sideways_speed = distance * (across_rate - climb * phi) / radius
    position = height * up + radius * tilt
    velocity = height_rate * up + climb * tilt + forward_speed * forward + sideways_speed * sideways
    return np.moveaxis(np.concatenate([position, velocity]), 0, -1)


def _local_axes(theta: Array, phi: Array) -> Array:
    """Up, downrange and cross-track at the chaser, as rows in `rtn`: shape (3, 3, ...)."""
    cos_t, sin_t, cos_p, sin_p = np.cos(theta), np.sin(theta), np.cos(phi), np.sin(phi)
    return np.array(
        [
            [cos_p * cos_t, cos_p * sin_t, sin_p],
            [-sin_t, cos_t, np.zeros_like(theta)],
            [-sin_p * cos_t, -sin_p * sin_t, cos_p],
        ]
    )


class Coordinates(StrEnum):
    """How six numbers describe the chaser."""

    RECTILINEAR = "rectilinear"
    CURVILINEAR = "curvilinear"

    def from_rectilinear(self, orbit: Orbit, states: Array, times: Any = 0.0) -> Array:
        """Rectilinear states in these coordinates."""
        return states if self is self.RECTILINEAR else to_curvilinear(orbit, states, times)

    def to_rectilinear(self, orbit: Orbit, states: Array, times: Any = 0.0) -> Array:
        """States in these coordinates as rectilinear ones."""
        return states if self is self.RECTILINEAR else to_rectilinear(orbit, states, times)

    def burn_axes(self, orbit: Orbit, state: Array, time: float) -> Array:
        """The directions that a burn's components mean, as rows in the target's `rtn`.

        Curvilinear burns are real velocity changes along the chaser's own up, downrange and
        cross-track. `state` is rectilinear.
        """
        if self is self.RECTILINEAR:
            return np.eye(3)
        out = orbit.motion(time).radius + state[0]
        return _local_axes(np.arctan2(state[1], out), np.arctan2(state[2], np.hypot(out, state[1])))
