"""Fly a thrust law under a model or a truth, and add up what it costs."""

from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from numpy.polynomial import legendre

from cwverify.common.arrays import Array, norm
from cwverify.common.numerics.collocation import started_at
from cwverify.common.numerics.integration import Acceleration
from cwverify.flight.dense_path import NODES, DensePath, node_times
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Propagator
from cwverify.models.guidance.zero_order_hold import step_times

_FINE_POINTS = 4096
_SHRINK = 6  # each feedback leg cuts the time to go by this factor


class _Piece(NamedTuple):
    edges: Array
    states: Array
    earlier: "_Piece | None"


@dataclass(frozen=True)
class Arc:
    """A thrusting flight so far, with its Δv = ∫‖u‖dt and its energy ½∫‖u‖²dt.

    Each method flies on to the time `end` under `law(time, state)`, and returns the longer arc.
    """

    propagator: Propagator
    orbit: Orbit
    state: Array
    time: float = 0.0
    dv: float = 0.0
    energy: float = 0.0
    last_piece: _Piece | None = field(default=None, repr=False)

    def smooth(self, law: Acceleration, end: float) -> Self:
        """For a law that is smooth all the way."""
        span = end - self.time
        nodes = node_times(span, self.orbit.peak_rate)
        panels, times = len(nodes), nodes.ravel()
        states = self.propagator.propagate_thrusting(
            self.orbit.after(self.time),
            self.state,
            np.append(times, span),
            started_at(law, self.time),
        )
        commands = [law(self.time + t, state) for t, state in zip(times, states, strict=False)]
        # The command is smooth, but its magnitude has a corner wherever it passes through zero.
        magnitudes = norm(_to_fine_grid() @ np.reshape(commands, (panels, -1, 3)))
        means = [float((magnitudes**power).mean()) for power in (1, 2)]
        return self._extended(states, end, *means)

    def feedback(self, law: Acceleration, end: float, last_hold: float) -> Self:
        """For a law whose gains grow without bound at `end`. Its last command is held."""
        arc = self
        while end - arc.time > 2 * last_hold:
            arc = arc.smooth(law, end - max((end - arc.time) / _SHRINK, last_hold))
        return arc.held(law, end, end - arc.time)

    def held(self, law: Acceleration, end: float, step: float) -> Self:
        """With the command held over each step. Only the first step may be shorter."""
        arc = self
        for begin, stop in pairwise(step_times(self.time, end, step)):
            command, orbit = law(begin, arc.state), self.orbit.after(begin)
            times = np.append(node_times(stop - begin, orbit.peak_rate), stop - begin)
            states = self.propagator.propagate_thrusting(orbit, arc.state, times, command)
            arc = arc._extended(states, stop, float(norm(command)), float(command @ command))
        return arc

    @cached_property
    def track(self) -> DensePath:
        """The whole path so far."""
        pieces = self._pieces()
        edges = np.concatenate([piece.edges[:-1] for piece in pieces])
        return DensePath(np.append(edges, self.time), np.concatenate([p.states for p in pieces]))

    @property
    def joints(self) -> list[float]:
        """The times at which one law or held command gave way to the next."""
        return [float(piece.edges[0]) for piece in self._pieces()[1:]]

    def _pieces(self) -> list[_Piece]:
        pieces, piece = [], self.last_piece
        while piece:
            pieces.append(piece)
            piece = piece.earlier
        return pieces[::-1]

    def _extended(self, states: Array, end: float, mean: float, mean_square: float) -> Self:
        """`states` are those at the nodes of each panel, and then the one at `end`."""
        panels = states[:-1].reshape(-1, len(NODES), 6)
        piece = _Piece(np.linspace(self.time, end, len(panels) + 1), panels, self.last_piece)
        span = end - self.time
        dv, energy = self.dv + mean * span, self.energy + mean_square * span / 2
        return replace(self, state=states[-1], time=end, dv=dv, energy=energy, last_piece=piece)


@cache
def _to_fine_grid() -> Array:
    """Interpolation from the nodes to many two-point Gauss rules, whose weights are all equal."""
    pairs, degree = _FINE_POINTS // 2, len(NODES) - 1
    fine = (2 * np.arange(pairs)[:, None] + 1 + legendre.leggauss(2)[0]).ravel() / pairs - 1
    return legendre.legvander(fine, degree) @ np.linalg.inv(legendre.legvander(NODES, degree))
