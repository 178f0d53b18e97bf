"""Polynomial interpolation on a sliding window, with an estimate of its own error.

Each time has a window of its own. scipy's interpolators take one set of nodes, so they would have
to be built again for every line of an ephemeris.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array

HIGHEST_DEGREE = 31
_CHUNK = 4096  # times at once, which bounds the memory


@dataclass(frozen=True)
class Scheme:
    """Lagrange fits position and velocity apart; Hermite fits one curve to both."""

    method: str = "Lagrange"
    degree: int = 7

    def __str__(self) -> str:
        return f"{self.method} of degree {self.degree}"

    @property
    def points(self) -> int:
        """The samples in a window. Hermite's degree is odd, so an even one is rounded up."""
        return max(2, self.degree // 2 + 1) if self.method == "Hermite" else self.degree + 1

    def interpolate(self, nodes: Array, states: Array, times: Array) -> tuple[Array, Array]:
        """States (M, 6), and their likely error: the difference from a better fit.

        That has two more samples or, if there are none to spare, uses the other method.
        """
        own, other = (hermite, lagrange) if self.method == "Hermite" else (lagrange, hermite)
        points = min(self.points, len(nodes))
        values = own(nodes, states, times, points)
        if len(nodes) >= points + 2:
            return values, values - own(nodes, states, times, points + 2)
        return values, values - other(nodes, states, times, points)


def lagrange(nodes: Array, values: Array, times: Array, points: int) -> Array:
    """Values (N, K) at `times`, from the nearest `points` nodes."""
    out = np.empty((len(times), values.shape[1]))
    for chunk, window in _windows(nodes, times, points):
        out[chunk] = _newton(nodes[window], values[window], times[chunk], None)[0]
    return out


def with_slopes(nodes: Array, values: Array, times: Array, points: int) -> Array:
    """As `lagrange`, with the curves' slopes beside their values: (M, 2K)."""
    out = np.empty((len(times), 2 * values.shape[1]))
    for chunk, window in _windows(nodes, times, points):
        out[chunk] = np.hstack(_newton(nodes[window], values[window], times[chunk], None))
    return out


def hermite(nodes: Array, states: Array, times: Array, points: int) -> Array:
    """States (N, 6) at `times`, from the curve that has the nearest positions and velocities."""
    out = np.empty((len(times), 6))
    for chunk, window in _windows(nodes, times, points):
        twice = window.repeat(2, axis=0)
        curve = _newton(nodes[twice], states[twice, :3], times[chunk], states[window, 3:])
        out[chunk] = np.concatenate(curve, axis=1)
    return out


def _windows(nodes: Array, times: Array, points: int) -> Iterator[tuple[slice, NDArray[np.intp]]]:
    """Indices (points, M), as nearly centred on each time as the ends allow."""
    for start in range(0, len(times), _CHUNK):
        chunk = slice(start, start + _CHUNK)
        after = np.searchsorted(nodes, times[chunk]).clip(1, len(nodes) - 1)
        nearer_before = times[chunk] - nodes[after - 1] < nodes[after] - times[chunk]
        first = after - points // 2 - (points % 2) * nearer_before
        yield chunk, first.clip(0, len(nodes) - points) + np.arange(points)[:, None]


def _newton(nodes: Array, table: Array, times: Array, slopes: Array | None) -> tuple[Array, Array]:
    """Value and slope by divided differences, in place. With `slopes`, each node comes twice."""
    for order in range(1, len(nodes)):
        steps = (nodes[order:] - nodes[:-order])[..., None]
        doubled = order == 1 and slopes is not None
        if doubled:
            steps[::2] = 1.0
        table[order:] = (table[order:] - table[order - 1 : -1]) / steps
        if doubled:
            table[1::2] = slopes
    value, slope = table[-1], np.zeros_like(table[-1])
    for node, coefficient in zip(nodes[-2::-1], table[-2::-1], strict=True):
        offset = (times - node)[:, None]
        value, slope = coefficient + offset * value, value + offset * slope
    return value, slope
