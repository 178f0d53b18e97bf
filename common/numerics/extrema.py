"""Extremes, zero crossings and integrals of a signal, located between its samples.

All are narrowed down at once, since a signal costs as much at one time as at hundreds. scipy does
that only from release 1.15, and the light install, which has no scipy, locates peaks too.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array

Signal: TypeAlias = Callable[[Array], Array]  # times (M,) -> values (M, ...)

# A grid misses a peak's height by a few percent at most, so lower peaks cannot be the highest.
_CONTENDER = 0.9
_BISECTIONS = 52


def locate_maximum(signal: Signal, times: Array, values: Array) -> tuple[float, float]:
    """The largest value of a non-negative signal, and its time, given its `values` on a grid.

    Every contending peak is narrowed down at once, so a costly truth is called only a few times.
    """
    peaks = _peaks(values)
    peaks = peaks[values[peaks] >= _CONTENDER * values.max()]
    best = float(values.max()), float(times[values.argmax()])
    for instants, heights in _close_in(signal, times, peaks, points=33, rounds=5):
        if heights.max() > best[0]:
            best = float(heights.max()), float(instants[heights.argmax()])
    return best


def with_turns(signal: Signal, times: Array) -> Array:
    """The sample times and every turning point, so that the signal is monotonic between them."""
    values, turns = signal(times), [times]
    for upright, samples in ((signal, values), (lambda at: -signal(at), -values)):
        *_, (instants, _) = _close_in(upright, times, _peaks(samples), points=17, rounds=8)
        turns.append(instants)
    return np.unique(np.concatenate(turns))


def extreme(signal: Signal, times: Array, *, lowest: bool = False) -> tuple[float, float]:
    """The signal's largest value, or its lowest, and the time of that."""
    times = with_turns(signal, times)
    values = signal(times)
    best = values.argmin() if lowest else values.argmax()
    return float(values[best]), float(times[best])


def crossings(signal: Signal, times: Array, noise: float = 0.0) -> Array:
    """Every time at which the signal changes sign, however briefly, by more than `noise`."""
    times = with_turns(signal, times)
    values = signal(times)
    times, positive = times[np.abs(values) > noise], values[np.abs(values) > noise] > 0
    changes = np.flatnonzero(positive[:-1] != positive[1:])
    low, high = times[changes], times[changes + 1]
    for _ in range(_BISECTIONS if changes.size else 0):
        middle = (low + high) / 2
        early = (signal(middle) > 0) == positive[changes]
        low, high = np.where(early, middle, low), np.where(early, high, middle)
    return high


def integral(signal: Signal, times: Array) -> float:
    """∫signal dt over the span of `times`. A magnitude has corners, but only at its turns."""
    edges = with_turns(signal, times)
    half = np.diff(edges)[:, None] / 2
    roots, weights = np.polynomial.legendre.leggauss(8)
    nodes = edges[:-1, None] + half * (1 + roots)
    return float((half * weights * signal(nodes.ravel()).reshape(nodes.shape)).sum())


def _peaks(values: Array) -> NDArray[np.intp]:
    padded = np.pad(values, 1, constant_values=-np.inf)
    return np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))


def _close_in(
    signal: Signal, times: Array, peaks: NDArray[np.intp], points: int, rounds: int
) -> Iterator[tuple[Array, Array]]:
    """Each peak's time and height on ever finer grids. A top is flat, so a millionth will do."""
    low, high = times[np.maximum(peaks - 1, 0)], times[np.minimum(peaks + 1, len(times) - 1)]
    rows = np.arange(len(peaks))
    for _ in range(rounds):
        grid = np.linspace(low, high, points, axis=1)
        heights = signal(grid.ravel()).reshape(grid.shape)
        top = heights.argmax(axis=1)
        low, high = grid[rows, np.maximum(top - 1, 0)], grid[rows, np.minimum(top + 1, points - 1)]
        yield grid[rows, top], heights[rows, top]
