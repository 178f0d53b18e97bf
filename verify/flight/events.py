"""Extremes, zero crossings and integrals of a signal, located between its samples."""

import numpy as np
from numpy.polynomial import legendre

from cwverify.flight.track import Signal
from cwverify.frames.arrays import Array

_ZOOM_POINTS = 17
_ZOOMS = 8  # each narrows a bracket 8 times; a turn is flat, so its height is then exact
_BISECTIONS = 52
_NODES, _WEIGHTS = legendre.leggauss(8)


def with_turns(signal: Signal, times: Array) -> Array:
    """The sample times and every turning point, so that the signal is monotonic between them."""
    values, turns = signal(times), [times]
    for sign in (1.0, -1.0):
        padded = np.pad(sign * values, 1, constant_values=-np.inf)
        peaks = np.flatnonzero((padded[1:-1] > padded[:-2]) & (padded[1:-1] >= padded[2:]))
        low, high = times[np.maximum(peaks - 1, 0)], times[np.minimum(peaks + 1, len(times) - 1)]
        rows = np.arange(len(peaks))
        for _ in range(_ZOOMS):
            grid = np.linspace(low, high, _ZOOM_POINTS, axis=1)
            top = (sign * signal(grid.ravel())).reshape(grid.shape).argmax(axis=1)
            low = grid[rows, np.maximum(top - 1, 0)]
            high = grid[rows, np.minimum(top + 1, _ZOOM_POINTS - 1)]
        turns.append(grid[rows, top])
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
    nodes = edges[:-1, None] + half * (1 + _NODES)
    return float((half * _WEIGHTS * signal(nodes.ravel()).reshape(nodes.shape)).sum())
