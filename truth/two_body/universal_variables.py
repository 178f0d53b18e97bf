"""Two-body motion on any conic, by universal variables, in units where μ = 1.

Vectors lie along the first axis. Equations: Battin, An Introduction to the Mathematics and Methods
of Astrodynamics, chapter 4.
"""

import math

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numerics.roots import solve_increasing

_SERIES_TERMS = 12  # full precision for |z| < 1
_MAX_DOUBLINGS = 200


def propagate_conic(position: Array, velocity: Array, times: Array) -> tuple[Array, Array]:
    """Positions and velocities (3, N, M) from starts (3, N, 1), at times (M,)."""
    radius = np.sqrt((position**2).sum(axis=0))
    sigma = (position * velocity).sum(axis=0)
    alpha = 2 / radius - (velocity**2).sum(axis=0)

    def equation(chi: Array) -> tuple[Array, Array]:
        u1, u2, u3 = _universal_functions(chi, alpha)
        elapsed = radius * u1 + sigma * u2 + u3
        overflowed = np.copysign(np.inf, chi)  # far beyond any root
        value = np.where(np.isfinite(elapsed), elapsed - times, overflowed)
        return value, radius * (1 - alpha * u2) + sigma * u1 + u2

    reach = np.sign(times) * np.minimum(np.abs(times) / radius, 1 / np.sqrt(np.abs(alpha) + 1))
    for _ in range(_MAX_DOUBLINGS):
        short = equation(reach)[0] * times < 0
        if not short.any():
            break
        reach = np.where(short, 2 * reach, reach)
    scale = np.minimum(np.abs(reach), 1 / np.sqrt(np.abs(alpha) + 1))
    chi = solve_increasing(equation, reach, np.minimum(reach, 0), np.maximum(reach, 0), scale)

    u1, u2, _ = _universal_functions(chi, alpha)
    distance = equation(chi)[1]
    return (
        (1 - u2 / radius) * position + (radius * u1 + sigma * u2) * velocity,
        -u1 / (distance * radius) * position + (1 - u2 / distance) * velocity,
    )


def _universal_functions(chi: Array, alpha: Array) -> tuple[Array, Array, Array]:
    z = alpha * chi**2
    root = np.sqrt(np.abs(z))
    sine = np.where(z > 0, np.sin(root), np.sinh(root))
    half = np.where(z > 0, np.sin(root / 2), np.sinh(root / 2))
    closed = sine / root, 2 * (half / root) ** 2, (root - sine) / (z * root)
    c1, c2, c3 = (
        np.where(root < 1, _stumpff_series(z, order), form) for order, form in enumerate(closed, 1)
    )
    return chi * c1, chi**2 * c2, chi**3 * c3


def _stumpff_series(z: Array, order: int) -> Array:
    terms = [1 / math.factorial(order + 2 * k) for k in reversed(range(_SERIES_TERMS))]
    return np.asarray(np.polyval(terms, -z))
