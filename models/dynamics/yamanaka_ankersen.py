"""Linear relative motion about an ellipse, in `rtn` axes.

Positions times 1 + e·cos θ obey the Tschauner-Hempel equations in the true anomaly θ.
Yamanaka and Ankersen's solutions of those have no singularity at e = 0.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from cwverify.common.arrays import Array, as_si, state_units
from cwverify.frames.coordinates import Coordinates
from cwverify.frames.orbit import Orbit
from cwverify.models.base import LinearModel, matrices


class YamanakaAnkersen(LinearModel):
    """Exact to first order in the separation, for any closed target orbit."""

    name = "yamanaka-ankersen"
    summary = "Linear relative motion about an eccentric target"
    source = (
        "Yamanaka and Ankersen, New State Transition Matrix for Relative Motion on an Arbitrary "
        "Elliptical Orbit (2002)"
    )

    def system(self, orbit: Orbit, time: float = 0.0) -> Array:
        """The matrix A of s' = A·s, which repeats every orbit."""
        radius, climb, _, rate = orbit.motion(time)
        pull, rate_change = orbit.mu / radius**3, -2 * climb * rate / radius
        matrix = np.eye(6, k=3)
        matrix[3, [0, 1, 4]] = rate**2 + 2 * pull, rate_change, 2 * rate
        matrix[4, [0, 1, 3]] = -rate_change, rate**2 - pull, -2 * rate
        matrix[5, 2] = -pull
        return matrix

    def transition(self, orbit: Orbit, times: Any) -> Array:
        """The transition matrices (..., 6, 6) from t = 0 to `times`."""
        rate, first, inverse = _start(orbit)
        change, units = (
            _solutions(orbit, rate, as_si(times, "s", "times")) - first,
            state_units(rate),
        )
        return np.asarray(np.eye(6) + units[:, None] * (change @ inverse) / units)


class CurvilinearYamanakaAnkersen(YamanakaAnkersen):
    """The same matrices, acting on height, downrange arc and cross-track arc."""

    name = "yamanaka-ankersen-curvilinear"
    summary = "Yamanaka-Ankersen read in curvilinear coordinates"
    coordinates = Coordinates.CURVILINEAR


@lru_cache(maxsize=64)
def _start(orbit: Orbit) -> tuple[float, Array, Array]:
    """The rate h/p², the solutions at t = 0, and their inverse."""
    rate = orbit.mean_motion / math.sqrt(1 - orbit.eccentricity**2) ** 3
    first = _solutions(orbit, rate, np.zeros(()))
    return rate, first, np.asarray(np.linalg.inv(first))


def _solutions(orbit: Orbit, rate: float, times: Array) -> Array:
    """Six independent motions as columns, with velocities in units of `rate`."""
    e, anomaly, clock = orbit.eccentricity, orbit.motion(times).true_anomaly, rate * times
    sin, cos = np.sin(anomaly), np.cos(anomaly)
    rho = 1 + e * cos
    s, c = rho * sin, rho * cos
    s_rate, c_rate = c - e * sin * sin, -s - e * sin * cos
    scaled = matrices(
        times.shape,
        [
            [s, c, 2 - 3 * e * s * clock, 0, 0, 0],
            [c + cos, -s - sin, -3 * rho**2 * clock, 1, 0, 0],
            [0, 0, 0, 0, cos, sin],
            [s_rate, c_rate, -3 * e * (s_rate * clock + sin / rho), 0, 0, 0],
            [-2 * s, e - 2 * c, 6 * e * s * clock - 3, 0, 0, 0],
            [0, 0, 0, 0, -sin, cos],
        ],
    )
    place, slope, rho = scaled[..., :3, :], scaled[..., 3:, :], rho[..., None, None]
    return np.concatenate([place / rho, e * sin[..., None, None] * place + rho * slope], axis=-2)
