"""CW in polar form about the target: the same linear model, in range and angle.

The angle θ runs from the forward V-bar toward the planet, so along-track is r·cos θ and down is
r·sin θ. Cross-track motion is left as it is. Source: CW Equations Case Studies and Rules of Thumb.
"""

from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array


class Polar(NamedTuple):
    """The in-plane part of a state, in SI. On the target itself, θ and its rate count as zero."""

    range: Array
    angle: Array
    range_rate: Array
    angle_rate: Array

    @property
    def directions(self) -> Array:
        """The unit vectors of growing range and growing angle, as rows (..., 2, 3) in `rtn`."""
        return _directions(self.angle)


def to_polar(states: Array) -> Polar:
    """Rectilinear `rtn` states (..., 6) in polar form."""
    distance = np.hypot(states[..., 0], states[..., 1])
    angle = np.arctan2(0.0 - states[..., 0], states[..., 1])
    rates = (_directions(angle) @ states[..., 3:, None])[..., 0]
    turning = rates[..., 1] / np.where(distance > 0, distance, np.inf)
    return Polar(distance, angle, rates[..., 0], turning)


def steady_thrust(mean_motion: float, states: Array) -> Array:
    """The `rtn` thrust (..., 3) under which CW keeps the range rate and the angle rate constant."""
    r, angle, r_rate, turning = polar = to_polar(states)
    tide = 3 * mean_motion**2 * r * np.sin(angle)
    outward = -r * turning * (turning + 2 * mean_motion) - tide * np.sin(angle)
    around = 2 * r_rate * (turning + mean_motion) - tide * np.cos(angle)
    return np.asarray((np.stack([outward, around], -1)[..., None] * polar.directions).sum(axis=-2))


def _directions(angle: Array) -> Array:
    sine, cosine, zero = np.sin(angle), np.cos(angle), np.zeros_like(angle)
    return np.stack([np.stack([-sine, cosine, zero], -1), np.stack([-cosine, -sine, zero], -1)], -2)
