"""A root finder for many equations at once, as Kepler's equation needs."""

from collections.abc import Callable

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import PropagationError

_MAX_ITERATIONS = 200
# Newton's method squares the error, so a step this small leaves only rounding.
_LAST_STEP = 1e-10


def solve_increasing(
    equation: Callable[[Array], tuple[Array, Array]],
    guess: Array,
    low: Array,
    high: Array,
    scale: Array,
) -> Array:
    """Roots of increasing functions, each within its bracket, to rounding in `scale`.

    `equation` returns values and slopes. Newton's method falls back on bisection, so it always
    ends. The gate solves Kepler's equation, and its light install has no scipy.
    """
    root, stride = guess, high - low
    done = np.zeros(root.shape, dtype=bool)
    for _ in range(_MAX_ITERATIONS):
        with np.errstate(all="ignore"):
            value, slope = equation(root)
            step = np.where(value == 0, 0.0, value / slope)
        low, high = np.where(value < 0, root, low), np.where(value > 0, root, high)
        floor = 4 * np.spacing(np.abs(root))
        last = np.abs(step) <= _LAST_STEP * scale + floor
        newton = root - step
        safe = last | ((low <= newton) & (newton <= high) & (2 * np.abs(step) <= stride))
        following = np.where(done, root, np.where(safe, newton, (low + high) / 2))
        root, stride = following, np.abs(following - root)
        done |= last | (high - low <= floor)
        if done.all():
            return root
    raise PropagationError(
        "Kepler's equation did not converge. Check that the state and times are in SI units."
    )
