"""Whether a chaser in two-body motion meets the planet's surface, decided without sampling."""

import math

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.frames.orbit import Orbit


def hits_surface(orbit: Orbit, states: Array, duration: float) -> Mask:
    """For relative states (N, 6): is the chaser at or below the surface by `duration` (> 0)?"""
    radius, climb, _, rate = orbit.motion(0.0)
    x, y, z, vx, vy, vz = states.T
    x, vx, vy = x + radius, vx + climb - rate * y, vy + rate * (x + radius)
    with np.errstate(all="ignore"):
        distance, mu = np.sqrt(x * x + y * y + z * z), orbit.mu
        alpha = 2 / distance - (vx * vx + vy * vy + vz * vz) / mu  # 1/a
        e_cos, sigma = 1 - distance * alpha, (x * vx + y * vy + z * vz) / math.sqrt(mu)
        e = np.sqrt(e_cos**2 + alpha * sigma**2)
        hits: Mask = ~(distance > orbit.surface)
        # Only an orbit whose periapsis, (1 - e)/alpha, is underground can come down.
        low = ~hits & ~((1 - e) * alpha > orbit.surface * alpha**2)
        fall = _time_to_fall(orbit.surface, alpha[low], e[low], e_cos[low], sigma[low])
    hits[low] = ~(fall / math.sqrt(mu) > duration)
    return hits


def _time_to_fall(surface: float, alpha: Array, e: Array, e_cos: Array, sigma: Array) -> Array:
    """√μ times the time until the orbit next comes down to `surface`, by Kepler's equation."""
    root = np.sqrt(np.abs(alpha))
    e_sin, at_surface = sigma * root, (1 - surface * alpha) / e
    angle = np.arccos(at_surface)
    closed = (e * np.sin(angle) - angle - np.arctan2(e_sin, e_cos) + e_sin) % math.tau
    angle = np.arccosh(at_surface)
    falling = angle - e * np.sinh(angle) - e_sin + np.arcsinh(e_sin / e)
    return np.asarray(np.where(alpha > 0, closed, np.where(sigma < 0, falling, np.inf)) / root**3)
