"""Flights through one waypoint, for any waypoint at the cost of seven flights.

Every law is linear, so each state and each command is an affine function of the waypoint.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.common.numerics.global_search import Search
from cwverify.models.guidance.clearance import Rules
from cwverify.models.guidance.zero_order_hold import HeldFlights, ZeroOrderHold

_SAMPLES, _STARTS, _TOLERANCE = 256, 3, 1e-9


class Waypoint(NamedTuple):
    """A state to pass through, in the model's coordinates, and the Δv of the whole flight."""

    state: Array
    dv: float


@dataclass(frozen=True)
class WaypointFlights:
    """`basis` holds the effect of each of the waypoint's six numbers, then the flight via zero."""

    basis: HeldFlights

    @classmethod
    def of(cls, law: ZeroOrderHold, start: Array, goal: Array, time: float, end: float) -> Self:
        """The second leg starts from the state that the first really reaches at `time`."""
        only_last = np.eye(7)[:, 6:]
        first = law.fly(only_last * start, np.eye(7, 6), 0.0, time)
        return cls(first.then(law.fly(first.states[:, -1], only_last * goal, time, end)))

    def states(self, waypoints: Array) -> Array:
        """The samples (N, S + 1, 6) of the flights through waypoints (N, 6)."""
        return _superposed(waypoints, self.basis.states)

    def commands(self, waypoints: Array) -> Array:
        """Their commands (N, S, 3)."""
        return _superposed(waypoints, self.basis.commands)

    def judged(self, waypoints: Array, rules: Rules) -> tuple[Array, Array]:
        """Their Δv (N,), and their margins (N, K) to the rules."""
        flights = HeldFlights(self.basis.times, self.states(waypoints), self.commands(waypoints))
        return flights.dv, rules.margins(flights.times, flights.states)

    def allowed(self, waypoints: Array, rules: Rules) -> Mask:
        """Whether each keeps to the rules."""
        return np.asarray(rules.margins(self.basis.times, self.states(waypoints)).min(axis=1) >= 0)

    def refined(
        self, starts: list[Array], bounds: Array, rules: Rules, seed: int | None
    ) -> Waypoint | None:
        """The best local optimum within `bounds` (6, 2), from `starts` and, given a seed, more."""
        search = Search(lambda waypoints: self.judged(waypoints, rules), bounds, _TOLERANCE)
        others = [] if seed is None else search.promising(seed, _SAMPLES, _STARTS)
        best = search.from_each([*starts, *others])
        return None if best is None else Waypoint(best, float(self.judged(best[None], rules)[0][0]))


def _superposed(waypoints: Array, basis: Array) -> Array:
    effects = waypoints @ basis[:6].reshape(6, -1)
    return np.asarray(effects.reshape(len(waypoints), *basis.shape[1:]) + basis[6])
