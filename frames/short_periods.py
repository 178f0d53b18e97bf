"""What J2 adds to a mean orbit within each turn, to first order.

Inertial states lie along the first axis, in units that make μ = 1. `bulge` is J2·R². All of it is
analytic, so a complex step differentiates it exactly.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[Any]  # real or complex


def dot(a: Numbers, b: Numbers) -> Numbers:
    """Along the first axis, with no conjugate."""
    return np.asarray(a[0] * b[0] + a[1] * b[1] + a[2] * b[2])


def cross(a: Numbers, b: Numbers) -> Numbers:
    """Along the first axis."""
    return np.array([a[j] * b[k] - a[k] * b[j] for j, k in ((1, 2), (2, 0), (0, 1))])


def equation_of_centre(e_cos: Numbers, e_sin: Numbers, eta: Numbers) -> Numbers:
    """The true anomaly less the mean one, from e times the cosine and sine of the true one."""
    return np.asarray(2 * np.arctan(e_sin / (1 + eta + e_cos)) + eta * e_sin / (1 + e_cos))


def with_short_periods(state: Numbers, bulge: float) -> Numbers:
    """Brouwer's short-period terms, as changes of radius, climb and momentum, and a small turn.

    In that form they need neither a node nor a periapsis, so no orbit is singular.
    """
    position, velocity = state[:3], state[3:]
    radius, spin = np.sqrt(dot(position, position)), cross(position, velocity)
    momentum = np.sqrt(dot(spin, spin))
    radial, normal = position / radius, spin / momentum
    along, climb, p = cross(normal, radial), dot(radial, velocity), momentum * momentum
    k, s = p / radius - 1, climb * momentum  # e·cos and e·sin of the true anomaly
    eta, size = np.sqrt(1 - k * k - s * s), -bulge / (4 * p * p)
    centre = equation_of_centre(k, s, eta)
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
    swing = cross(gibbs, vector + cross(gibbs, vector))
    return np.asarray(vector + 2 * swing / (1 + dot(gibbs, gibbs)))
