"""Where to sample a flight, and how to find a maximum between the samples."""

import math
from collections.abc import Callable

import numpy as np

from cwverify.frames.arrays import Array
from cwverify.frames.orbit import Orbit

_PER_TURN = 64  # samples in one turn of the frame at its fastest
_LEAST = 256
_MOST = 1_000_000
# The grid misses a peak's height by a few percent at most, so lower peaks cannot be the highest.
_CONTENDER = 0.9
_ZOOM_POINTS = 33
_ZOOMS = 5  # each narrows a bracket 16 times; a peak is flat, so its height is then exact


def sample_times(orbit: Orbit, duration: float) -> Array:
    """An even grid from 0 to `duration`, fine enough to show every peak. It has each eighth."""
    needed = _PER_TURN * orbit.peak_rate * abs(duration) / math.tau
    return np.linspace(0.0, duration, 8 * math.ceil(min(max(needed, _LEAST), _MOST) / 8) + 1)


def locate_maximum(
    function: Callable[[Array], Array], times: Array, values: Array
) -> tuple[float, float]:
    """The largest value of a non-negative function, and its time, given its `values` on a grid.

    Every contending peak is narrowed down at once, so a costly truth is called only a few times.
    """
    padded = np.pad(values, 1, constant_values=-1.0)
    is_peak = (
        (values > padded[:-2]) & (values >= padded[2:]) & (values >= _CONTENDER * values.max())
    )
    peaks = np.flatnonzero(is_peak)
    low, high = times[np.maximum(peaks - 1, 0)], times[np.minimum(peaks + 1, len(times) - 1)]
    best, rows = (float(values.max()), float(times[values.argmax()])), np.arange(len(peaks))
    for _ in range(_ZOOMS):
        grid = np.linspace(low, high, _ZOOM_POINTS, axis=1)
        heights = function(grid.ravel()).reshape(grid.shape)
        if heights.max() > best[0]:
            best = float(heights.max()), float(grid.ravel()[heights.argmax()])
        top = heights.argmax(axis=1)
        low = grid[rows, np.maximum(top - 1, 0)]
        high = grid[rows, np.minimum(top + 1, _ZOOM_POINTS - 1)]
    return best
