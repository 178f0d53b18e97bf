"""Interpolation by a Chebyshev series on each panel of time."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from cwverify.common.arrays import Array


def basis(places: Array, count: int) -> Array:
    """The first `count` Chebyshev polynomials (..., count), at places from -1 to 1."""
    angles = np.arccos(np.minimum(np.maximum(places, -1.0), 1.0))
    return np.asarray(np.cos(angles[..., None] * np.arange(count)))


class Nodes:
    """The places, from -1 to 1, at which a function is sampled on each panel."""

    def __init__(self, places: Array) -> None:
        self.places = places

    def __len__(self) -> int:
        return len(self.places)

    @cached_property
    def to_series(self) -> Array:
        """The matrix from values at the nodes to the coefficients of their series."""
        return np.asarray(np.linalg.inv(basis(self.places, len(self))), dtype=np.float64)

    def times(self, edges: Array) -> Array:
        """The times (P, N) of the nodes in each of the panels between `edges` (P + 1,)."""
        return np.asarray(edges[:-1, None] + np.diff(edges)[:, None] * (1 + self.places) / 2)


# These give orbital motion to rounding, over a panel of up to a radian.
ORBIT_NODES = Nodes(chebpts1(14))


class Interpolant:
    """The curve through `values` (P, N, ...) at the nodes of the panels between `edges`.

    At the edge between two panels, the later one holds. `shape` is that of one value.
    """

    def __init__(self, edges: Array, values: Array, nodes: Nodes = ORBIT_NODES) -> None:
        self.edges, self.shape = edges, values.shape[2:]
        self.series = nodes.to_series @ values.reshape(*values.shape[:2], -1)

    def __call__(self, times: Array | float) -> Array:
        """The values at `times` of any shape."""
        # One panel's series is not copied for each time, which matters if it is large.
        panel = np.searchsorted(self.edges[1:-1], times, "right") if len(self.series) > 1 else 0
        start, end = self.edges[panel], self.edges[panel + 1]
        weights = basis(2 * (times - start) / (end - start) - 1, self.series.shape[1])
        values = weights[..., None, :] @ self.series[panel]
        return np.asarray(values).reshape(weights.shape[:-1] + self.shape)


def fit(function: Callable[[Array], Array], start: float, end: float) -> Interpolant:
    """One panel's interpolant of a function from times (M,) to values (M, ...)."""
    edges = np.array([start, end])
    return Interpolant(edges, function(ORBIT_NODES.times(edges)[0])[None])
