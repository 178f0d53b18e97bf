"""A short arc in one step, for thrust that is constant or is linear feedback.

The acceleration is a Chebyshev series. The feedback is solved for exactly, and gravity, which is
weak over a radian, by Picard's iteration. So the law is asked 40 times, and not 500 as by DOP853.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from cwverify.common.arrays import Array
from cwverify.common.numerics.chebyshev import Nodes, basis
from cwverify.common.numerics.integration import Acceleration

_NODES_FOR_CONSTANT, _NODES_FOR_FEEDBACK, _MOST_PASSES = 16, 40, 30
_ROUNDING = 4e-15  # of the arc's size


@dataclass(frozen=True)
class LinearFeedback:
    """A law K(t)·state + u(t) that takes many states at once. Its clock reads `start` at t = 0."""

    law: Acceleration
    start: float = 0.0

    def __call__(self, time: float, state: Array) -> Array:
        """The acceleration."""
        return self.law(self.start + time, state)


class _Rule(NamedTuple):
    """Nodes on [0, 1], and matrices from values there to a series and to its two integrals."""

    nodes: Array
    series: Array
    integrals: Array
    at_nodes: Array


def started_at(law: Acceleration, start: float) -> Acceleration:
    """The same law, on a clock that starts later."""
    if isinstance(law, LinearFeedback):
        return LinearFeedback(law.law, law.start + start)
    return lambda time, state: law(start + time, state)


def collocate(
    gravity: Callable[[Array, Array], Array],
    thrust: Array | LinearFeedback,
    state: Array,
    times: Array,
) -> Array | None:
    """States (M, 6) at `times` from zero up, or None if one step is not exact to rounding."""
    end, is_feedback = float(times.max()), isinstance(thrust, LinearFeedback)
    rule = _rule(_NODES_FOR_FEEDBACK if is_feedback else _NODES_FOR_CONSTANT)
    nodes, scale = end * rule.nodes, np.array([end * end, end])[:, None, None]
    straight, spread = _straight(state, nodes), scale * rule.at_nodes
    with_thrust, total = _thrust_solver(thrust, nodes, straight, spread), np.zeros((len(nodes), 3))
    for _ in range(_MOST_PASSES):
        states = straight + np.concatenate(spread @ total, axis=1)
        last, total = total, with_thrust(gravity(nodes, states))
        size = max(np.abs(states[:, :3]).max() / end**2, np.abs(total).max())
        if np.abs(total - last).max() <= _ROUNDING * size / 4:
            break
    else:
        return None
    if not np.abs(rule.series[-2:] @ total).max() / len(nodes) <= _ROUNDING * size:
        return None
    change = scale * (basis(2 * times / end - 1, len(nodes) + 2) @ (rule.integrals @ total))
    return np.asarray(_straight(state, times) + np.concatenate(change, axis=1))


def _thrust_solver(
    thrust: Array | LinearFeedback, nodes: Array, straight: Array, spread: Array
) -> Callable[[Array], Array]:
    """From gravity at the nodes to the whole acceleration there."""
    if not isinstance(thrust, LinearFeedback):
        return lambda gravity: gravity + thrust
    step = np.repeat([1.0, 1 / nodes[-1]], 3) * max(np.abs(straight[:, :3]).max(), 1.0)
    probes = straight[:, None] + np.vstack([np.zeros(6), np.diag(step)])
    answers = np.array([thrust(*at) for at in zip(nodes.tolist(), probes, strict=True)])
    gains = ((answers[:, 1:] - answers[:, :1]) / step[:, None]).reshape(-1, 2, 3, 3)
    coupling = np.einsum("nhba,hnm->namb", gains, spread).reshape(3 * len(nodes), -1)
    inverse = np.linalg.inv(np.eye(len(coupling)) - coupling)
    return lambda gravity: (inverse @ (gravity + answers[:, 0]).ravel()).reshape(-1, 3)


def _straight(state: Array, times: Array) -> Array:
    states = np.empty((len(times), 6))
    states[:, :3], states[:, 3:] = state[:3] + times[:, None] * state[3:], state[3:]
    return states


@cache
def _rule(count: int) -> _Rule:
    nodes = Nodes(chebyshev.chebpts1(count))
    series = nodes.to_series
    twice, once = (chebyshev.chebint(series, order, lbnd=-1, scl=0.5) for order in (2, 1))
    integrals = np.stack([twice, np.pad(once, ((0, 1), (0, 0)))], dtype=np.float64)
    return _Rule(
        (1 + nodes.places) / 2, series, integrals, basis(nodes.places, count + 2) @ integrals
    )
