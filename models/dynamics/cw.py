"""The Clohessy-Wiltshire equations, in `rtn` axes:

    x'' = 3n²x + 2n·y' + ux        y'' = -2n·x' + uy        z'' = -n²z + uz

On an eccentric orbit they use its mean motion.
"""

import math
from typing import Any

import numpy as np

from cwverify.common.arrays import Array, as_si
from cwverify.frames.coordinates import Coordinates
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Thrust
from cwverify.models.base import LinearModel, matrices

# (u - sin u)/u³ as a polynomial in -u², to full precision for |u| < 1.
_LAG_SERIES = [1 / math.factorial(2 * k + 3) for k in reversed(range(9))]


class ClohessyWiltshire(LinearModel):
    """CW in rectilinear coordinates. Every entry keeps its relative precision as nt nears zero."""

    name = "cw"
    summary = "Clohessy-Wiltshire equations in rectilinear coordinates"
    source = "Clohessy and Wiltshire, Terminal Guidance System for Satellite Rendezvous (1960)"

    def system(self, orbit: Orbit, time: float = 0.0) -> Array:
        """The matrix A of s' = A·s, which is the same at every time."""
        n, matrix = orbit.mean_motion, np.eye(6, k=3)
        matrix[3, 0], matrix[3, 4], matrix[4, 3], matrix[5, 2] = 3 * n * n, 2 * n, -2 * n, -n * n
        return matrix

    def transition(self, orbit: Orbit, times: Any) -> Array:
        """The transition matrices (..., 6, 6) from t = 0 to `times`."""
        n = orbit.mean_motion
        u, s, c, versine, lag = _terms(n, times)
        return matrices(
            u.shape,
            [
                [4 - 3 * c, 0, 0, s / n, 2 * versine / n, 0],
                [-6 * lag, 1, 0, -2 * versine / n, (u - 4 * lag) / n, 0],
                [0, 0, c, 0, 0, s / n],
                [3 * n * s, 0, 0, c, 2 * s, 0],
                [-6 * n * versine, 0, 0, -2 * s, 4 * c - 3, 0],
                [0, 0, -n * s, 0, 0, c],
            ],
        )

    def thrust_response(self, orbit: Orbit, times: Any) -> Array:
        """Matrices (..., 6, 3): the state at `times` for unit constant acceleration from t = 0."""
        n = orbit.mean_motion
        u, s, _, versine, lag = _terms(n, times)
        return matrices(
            u.shape,
            [
                [versine / n**2, 2 * lag / n**2, 0],
                [-2 * lag / n**2, (4 * versine - 1.5 * u * u) / n**2, 0],
                [0, 0, versine / n**2],
                [s / n, 2 * versine / n, 0],
                [-2 * versine / n, (u - 4 * lag) / n, 0],
                [0, 0, s / n],
            ],
        )

    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        # Thrust that is fixed in the target's axes turns in curvilinear ones.
        if callable(thrust) or self.coordinates is not Coordinates.RECTILINEAR:
            return super()._thrust(orbit, state, times, thrust)
        return self.transition(orbit, times) @ state + self.thrust_response(orbit, times) @ thrust


class CurvilinearClohessyWiltshire(ClohessyWiltshire):
    """The same matrices, acting on height, downrange arc and cross-track arc."""

    name = "cw-curvilinear"
    summary = "Clohessy-Wiltshire equations read in curvilinear coordinates"
    source = "Dannemiller, Multi-Maneuver Clohessy-Wiltshire Targeting"
    coordinates = Coordinates.CURVILINEAR


def _terms(n: float, times: Any) -> tuple[Array, Array, Array, Array, Array]:
    """u = nt, sin u, cos u, and the differences 1 - cos u and u - sin u without cancellation."""
    u = n * as_si(times, "s", "times")
    sine, is_small = np.sin(u), np.abs(u) < 1
    square, series = u * u * is_small, 0.0 * u
    for coefficient in _LAG_SERIES:
        series = coefficient - square * series
    lag = np.where(is_small, u * square * series, u - sine)
    return u, sine, np.cos(u), 2 * np.sin(u / 2) ** 2, lag
