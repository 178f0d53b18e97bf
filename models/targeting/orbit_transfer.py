"""The best two-impulse transfer from one free relative orbit to another.

Source: Castello et al., Spacecraft Proximity Operations.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.common.errors import PlanError
from cwverify.common.numerics.global_search import Search, spread
from cwverify.frames.orbit import Orbit
from cwverify.models.base import LinearModel
from cwverify.models.interval_matrices import IntervalMatrices

_SAMPLES, _STARTS = 2**15, 24
_PHASES_IN_A_MAP = 128


class Timing(NamedTuple):
    """Wait, fly, and join the goal orbit where it would be at t = `phase`. All are in s."""

    wait: float
    flight_time: float
    phase: float

    @classmethod
    def at(cls, point: Array) -> Self:
        """The timing at a point of the search, which has the flight time's logarithm."""
        return cls(float(point[0]), float(np.exp(point[1])), float(point[2]))


@dataclass(frozen=True)
class OrbitTransfer:
    """Transfers between the orbits through the rectilinear states `start` and `goal` at t = 0.

    `ranges` (3, 2) bounds a `Timing`. `limits` bounds each `rtn` component of a burn, if given.
    """

    orbit: Orbit
    model: LinearModel
    start: Array
    goal: Array
    ranges: Array
    limits: Array | None = None

    @property
    def bounds(self) -> Array:
        """The ranges as searched. A logarithm gives short flights their share of the samples."""
        return np.array([self.ranges[0], np.log(self.ranges[1]), self.ranges[2]])

    def best(self, *, fastest: bool = False, seed: int = 0) -> Timing:
        """The timing that takes least fuel, or that arrives first."""
        search = Search(self._arrival_time if fastest else self.fuel, self.bounds)
        point = search.everywhere(seed, _SAMPLES, _STARTS)
        if point is None:
            raise PlanError(
                "The bounds are infeasible: no wait, flight_time and phase within them was found "
                "whose burns keep to burn_limit. Raise it, or widen the ranges."
            )
        return self.timing(point)

    def timing(self, point: Array) -> Timing:
        """A point of the search, with the rounding of its logarithm kept inside the ranges."""
        return Timing(*np.clip(Timing.at(point), *self.ranges.T).tolist())

    def fuel(self, points: Array) -> tuple[Array, Array]:
        """‖Δv₁‖ + ‖Δv₂‖ at points (N, 3) of the search, and the margins to the limits."""
        burns = self._burns(points[:, 0], np.exp(points[:, 1]), points[:, 2])
        return norm(burns).sum(axis=1), self.margins(burns)

    def feasible_fuel(self, points: Array) -> Array:
        """The same cost, infinite where a limit is broken."""
        costs, margins = self.fuel(points)
        return np.where((margins >= 0).all(axis=1), costs, np.inf)

    def margins(self, burns: Array) -> Array:
        """The share of each limit that burns (N, 2, 3) leave unused, in both directions."""
        if self.limits is None:
            return np.ones((len(burns), 1))
        shares = (burns / self.limits).reshape(len(burns), 6)
        return np.hstack([1 - shares, 1 + shares])

    def cost_map(self, count: int) -> dict[str, Array]:
        """The least feasible fuel over phase, on a grid of waits and flight times."""
        counts = count, count, _PHASES_IN_A_MAP
        waits, flights, phases = (
            spread(ends, points) for ends, points in zip(self.ranges, counts, strict=True)
        )
        least, best = [], []
        for wait in waits:
            points = np.stack(np.broadcast_arrays(wait, np.log(flights)[:, None], phases), axis=-1)
            costs = self.feasible_fuel(points.reshape(-1, 3)).reshape(len(flights), -1)
            least.append(costs.min(axis=1))
            best.append(np.where(np.isfinite(least[-1]), phases[costs.argmin(axis=1)], np.nan))
        return {
            "wait": np.repeat(waits, len(flights)),
            "flight_time": np.tile(flights, len(waits)),
            "phase": np.concatenate(best),
            "total_dv": np.concatenate(least),
        }

    @cached_property
    def _spans(self) -> IntervalMatrices:
        return IntervalMatrices(self.orbit, self.model)

    def _arrival_time(self, points: Array) -> tuple[Array, Array]:
        return points[:, 0] + np.exp(points[:, 1]), self.fuel(points)[1]

    def _burns(self, waits: Array, flight_times: Array, phases: Array) -> Array:
        leaving, joining = self._coasted(self.start, waits), self._coasted(self.goal, phases)
        phi = self._spans.transition(waits, flight_times)
        missing = joining[..., None] - phi @ leaving[..., None]
        first = np.linalg.solve(phi[:, :3, 3:], missing[:, :3])
        return np.stack([first, missing[:, 3:] - phi[:, 3:, 3:] @ first], axis=1)[..., 0]

    def _coasted(self, state: Array, times: Array) -> Array:
        own = self.model.coordinates.from_rectilinear(self.orbit, state)
        return self.model.transition(self.orbit, times) @ own
