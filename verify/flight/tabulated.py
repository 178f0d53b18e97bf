"""Legs that are propagated once and then read from polynomials, as every thrusting arc is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from cwverify.common.arrays import Array, norm
from cwverify.common.numerics.collocation import started_at
from cwverify.flight.dense_path import NODES, DensePath, node_times
from cwverify.flight.plan import CoastArc, HeldArc, ThrustArc
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Propagator
from cwverify.models.guidance.zero_order_hold import step_times

_FINE_POINTS = 4096


class SmoothPiece(NamedTuple):
    """A stretch with no jump in thrust. `states` are at its panels' nodes, and then at `end`."""

    begin: float
    end: float
    states: Array


@dataclass(frozen=True)
class TabulatedLeg:
    """One step as flown. `thrust_integrals()` adds up ∫‖u‖dt and ∫‖u‖²dt (..., 2) on demand."""

    pieces: Sequence[SmoothPiece]
    thrust_integrals: Callable[[], Array]

    @property
    def final(self) -> Array:
        """The state (..., 6) at the end."""
        return self.pieces[-1].states[..., -1, :]

    @cached_property
    def track(self) -> DensePath:
        """The path as polynomials."""
        return joined(self.pieces)

    def at(self, times: Array) -> Array:
        """The states (..., M, 6) at `times`."""
        states = self.track(times) if times.size else np.empty(0)
        return states.reshape(len(times), *self.final.shape).swapaxes(0, -2)


def tabulate(
    step: CoastArc | ThrustArc | HeldArc,
    propagator: Propagator,
    orbit: Orbit,
    begin: float,
    start: Array,
) -> TabulatedLeg:
    """Fly one step from `start` at the time `begin`."""
    if isinstance(step, HeldArc):
        return _held(step, propagator, orbit, begin, start)
    if isinstance(step, ThrustArc):
        return _thrusting(step, propagator, orbit, begin, start)
    states = propagator.propagate(orbit.after(begin), start, _spans(step.end - begin, orbit))
    return TabulatedLeg([SmoothPiece(begin, step.end, states)], lambda: np.zeros(2))


def joined(pieces: Sequence[SmoothPiece]) -> DensePath:
    """One path through all the pieces. A batch has its states side by side, in 6·N columns."""
    if any(first.end != second.begin for first, second in pairwise(pieces)):
        raise ValueError("A track can have no gap. Tabulate the coasts between its arcs.")
    edges, panels = [], []
    for begin, end, states in pieces:
        at_nodes = states.swapaxes(0, -2)[:-1]
        panels.append(at_nodes.reshape(len(at_nodes) // len(NODES), len(NODES), -1))
        edges.append(np.linspace(begin, end, len(panels[-1]), endpoint=False))
    return DensePath(np.append(np.concatenate(edges), pieces[-1].end), np.concatenate(panels))


def _thrusting(
    arc: ThrustArc, propagator: Propagator, orbit: Orbit, begin: float, start: Array
) -> TabulatedLeg:
    spans, law = _spans(arc.end - begin, orbit, arc.rate), started_at(arc.law, begin)
    states = propagator.propagate_thrusting(orbit.after(begin), start, spans, law)

    def integrals(path: Array) -> list[float]:
        commands = [law(span, state) for span, state in zip(spans[:-1], path, strict=False)]
        # The command is smooth, but its magnitude has a corner wherever it passes through zero.
        magnitudes = norm(_to_fine_grid() @ np.reshape(commands, (-1, len(NODES), 3)))
        return [(magnitudes**power).mean() * (arc.end - begin) for power in (1, 2)]

    def for_each_start() -> Array:
        paths = states.reshape(-1, len(spans), 6)
        return np.reshape([integrals(path) for path in paths], (*start.shape[:-1], 2))

    return TabulatedLeg([SmoothPiece(begin, arc.end, states)], for_each_start)


def _held(
    arc: HeldArc, propagator: Propagator, orbit: Orbit, begin: float, start: Array
) -> TabulatedLeg:
    pieces, state, batch = [], start, start.shape[:-1]
    integrals = np.zeros((*batch, 2))
    for now, following in pairwise(step_times(begin, arc.end, arc.hold)):
        commands = np.broadcast_to(arc.law(now, state), (*batch, 3))
        orbit_now, spans = orbit.after(now), _spans(following - now, orbit)
        paths = [  # a propagator takes one command at a time
            propagator.propagate_thrusting(orbit_now, one, spans, command)
            for one, command in zip(state.reshape(-1, 6), commands.reshape(-1, 3), strict=True)
        ]
        pieces.append(SmoothPiece(now, following, np.reshape(paths, (*batch, -1, 6))))
        state = pieces[-1].states[..., -1, :]
        integrals += norm(commands)[..., None] ** [1, 2] * (following - now)
    return TabulatedLeg(pieces, lambda: integrals)


def _spans(duration: float, orbit: Orbit, rate: float | None = None) -> Array:
    """The times into a piece at which to propagate: the nodes, and then its end."""
    return np.append(node_times(duration, rate or orbit.peak_rate), duration)


@cache
def _to_fine_grid() -> Array:
    """Interpolation from the nodes to many two-point Gauss rules, whose weights are all equal."""
    pairs, degree = _FINE_POINTS // 2, len(NODES) - 1
    fine = (2 * np.arange(pairs)[:, None] + 1 + legendre.leggauss(2)[0]).ravel() / pairs - 1
    return legendre.legvander(fine, degree) @ np.linalg.inv(legendre.legvander(NODES, degree))
