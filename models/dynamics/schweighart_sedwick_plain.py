"""Schweighart and Sedwick's equations as most code has them, with no conversion of the state:

    x'' = (5c² - 2)n²x + 2nc·y'        y'' = -2nc·x'        z'' = -k²z

with c² = 1 + 3·J2·R²·(1 + 3·cos 2i)/(8r²) and k = nc + 3n·J2·R²·cos²i/(2r²).
"""

import math
from typing import Any

import numpy as np

from cwverify.common.arrays import Array, as_si
from cwverify.frames.orbit import Orbit
from cwverify.models.base import LinearModel
from cwverify.models.dynamics.schweighart_sedwick import SchweighartSedwick, constants, solution


class PlainSchweighartSedwick(LinearModel):
    """It takes the orbit's elements and the relative state as they are given."""

    name = "schweighart-sedwick-plain"
    summary = "The Schweighart-Sedwick equations alone, on the state as it is given"
    source = SchweighartSedwick.source
    two_body = False

    def transition(self, orbit: Orbit, times: Any) -> Array:
        """The transition matrices (..., 6, 6) from t = 0 to `times`."""
        return solution(*_rates(orbit), as_si(times, "s", "times"))

    def system(self, orbit: Orbit, time: float = 0.0) -> Array:
        """The matrix A of s' = A·s, which is the same at every time."""
        (n, c, k), matrix = _rates(orbit), np.eye(6, k=3)
        matrix[3, [0, 4]] = (5 * c * c - 2) * n * n, 2 * n * c
        matrix[4, 3], matrix[5, 2] = -2 * n * c, -k * k
        return matrix


def _rates(orbit: Orbit) -> tuple[float, float, float]:
    strength = orbit.oblateness / orbit.semi_major_axis**2
    c, k = constants(strength, math.cos(orbit.inclination))
    return orbit.mean_motion, c, k * orbit.mean_motion
