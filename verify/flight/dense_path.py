"""A flown path that can be read at any time, so that events are found without flying it again."""

import math
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.common.numerics.chebyshev import Interpolant, Nodes

NODES = legendre.leggauss(24)[0]  # exact to rounding over a radian of the fastest motion
_SAMPLED_AT = Nodes(NODES)
_MAX_PANELS = 100_000


def node_times(span: float, rate: float) -> Array:
    """Where to sample a motion of `rate` rad/s from 0 to `span`: one row for each panel."""
    panels = math.ceil(rate * span)
    if panels > _MAX_PANELS:
        raise InputError(
            f"The motion turns through {panels:.3g} radians, too many to follow. "
            "Shorten the flight, or slow the control."
        )
    return _SAMPLED_AT.times(np.linspace(0, span, panels + 1))


class DensePath(Interpolant):
    """States (..., 6) at any times, from those (P, N, 6) at the `NODES` of each panel."""

    def __init__(self, edges: Array, states: Array) -> None:
        super().__init__(edges, states, _SAMPLED_AT)

    @cached_property
    def grid(self) -> Array:
        """Times that are close enough together to show every turn of the path."""
        count = max(8, math.ceil(512 / (len(self.edges) - 1)))
        inner = np.linspace(self.edges[:-1], self.edges[1:], count, endpoint=False, axis=1)
        return np.append(inner, self.edges[-1])

    def between(self, start: float, end: float) -> Array:
        """The part of `grid` from `start` to `end`, with both."""
        return np.concatenate([[start], self.grid[(start < self.grid) & (self.grid < end)], [end]])
