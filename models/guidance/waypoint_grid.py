"""The cheapest waypoint on a grid, exactly as brute force would find it, by branch and bound.

A box is a block of grid positions with one velocity. Δv is a sum of norms of affine functions, so
it is convex, and its tangent plane at a box's middle is a lower bound over the whole box. A box is
dropped if that bound is above the best flight so far, or if all of it breaks a rule at some sample.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array, Mask, norm
from cwverify.common.inputs.size_limits import SAMPLES
from cwverify.models.guidance.clearance import Rules
from cwverify.models.guidance.waypoints import Waypoint, WaypointFlights

_Indices = NDArray[np.int64]
_BATCH_SAMPLES = 40_000  # boxes times steps, which keeps a batch in the processor's cache
_ROUNDING = 1e-12
_LOW, _HIGH, _VELOCITY = slice(0, 3), slice(3, 6), 6  # the columns of a box


@dataclass(frozen=True)
class WaypointGrid:
    """Every position on three ascending `axes`, with each of the `velocities` (V, 3)."""

    axes: tuple[Array, ...]
    velocities: Array

    @classmethod
    def with_random_velocities(
        cls, axes: tuple[Array, ...], count: int, speed: float, *, planar: bool, seed: int
    ) -> Self:
        """Velocities that are uniform over the disc or the ball of radius `speed`."""
        random, size = np.random.default_rng(seed), 2 if planar else 3
        directions = random.normal(size=(count, size))
        lengths = speed * random.random(count) ** (1 / size) / norm(directions)
        return cls(axes, np.pad(lengths[:, None] * directions, [(0, 0), (0, 3 - size)]))

    @property
    def size(self) -> int:
        """The number of candidates."""
        return math.prod(map(len, self.axes)) * len(self.velocities)

    def positions(self, indices: _Indices) -> Array:
        """The positions (N, 3) at indices (N, 3)."""
        return np.column_stack([axis[at] for axis, at in zip(self.axes, indices.T, strict=True)])


class GridSearch:
    """Run on creation. `best` is None if no candidate keeps to the rules."""

    def __init__(self, flights: WaypointFlights, grid: WaypointGrid, rules: Rules) -> None:
        self._flights, self._grid, self._rules = flights, grid, rules
        self._steps = np.diff(flights.basis.times)
        self._slopes = (flights.basis.commands[:3] * self._steps[:, None]).reshape(3, -1).T
        # The most that each sample's position and velocity can move, for a metre of waypoint.
        effects = np.moveaxis(flights.basis.states[:3], 0, 1)
        self._levers = [np.linalg.norm(half, 2, axis=(1, 2)) for half in np.split(effects, 2, -1)]
        self.best: Waypoint | None = None
        self.flown = 0
        self._run()

    @property
    def _ceiling(self) -> float:
        return self.best.dv * (1 + _ROUNDING) if self.best else math.inf

    def _run(self) -> None:
        boxes = np.zeros((len(self._grid.velocities), 7), dtype=np.int64)
        boxes[:, _HIGH] = [len(axis) - 1 for axis in self._grid.axes]
        boxes[:, _VELOCITY] = np.arange(len(boxes))
        bounds, batch = np.zeros(len(boxes)), max(1, _BATCH_SAMPLES // len(self._steps))
        while len(boxes):
            # The lowest bounds go first, to find a good flight early.
            order = np.argpartition(bounds, min(batch, len(boxes) - 1))
            now, later = order[:batch], order[batch:]
            parents, raised = self._examine(boxes[now], bounds[now])
            boxes = np.vstack([boxes[later], *self._halves(parents)])
            bounds = np.concatenate([bounds[later], raised, raised])
            boxes, bounds = boxes[bounds <= self._ceiling], bounds[bounds <= self._ceiling]

    def _examine(self, boxes: _Indices, bounds: Array) -> tuple[_Indices, Array]:
        """Fly the middle of each box. Return those that are still open, with better bounds."""
        self.flown += len(boxes)
        SAMPLES.require(self.flown, "The part of the grid that cannot be ruled out")
        low, high = (self._grid.positions(boxes[:, part]) for part in (_LOW, _HIGH))
        middle = self._grid.positions((boxes[:, _LOW] + boxes[:, _HIGH]) // 2)
        waypoints = np.hstack([middle, self._grid.velocities[boxes[:, _VELOCITY]]])
        costs, slopes = self._costs(waypoints)
        falls = np.minimum(slopes * (low - middle), slopes * (high - middle)).sum(axis=1)
        bounds = np.maximum(bounds, costs + falls)

        kept = np.flatnonzero(bounds <= self._ceiling)
        reach = norm(np.maximum(high - middle, middle - low))[kept]
        excess = self._excess(self._flights.states(waypoints[kept]))
        clear = kept[~self._is_lost(excess, np.zeros(len(kept)))]
        self._offer(waypoints[clear], costs[clear])
        kept = kept[(reach > 0) & ~self._is_lost(excess, reach)]
        return boxes[kept], bounds[kept]

    def _costs(self, waypoints: Array) -> tuple[Array, Array]:
        """Δv, and its gradient (N, 3) by the waypoint's position."""
        commands = self._flights.commands(waypoints)
        sizes = _lengths(commands)
        directions = commands / np.where(sizes > 0, sizes, np.inf)[..., None]
        return sizes @ self._steps, directions.reshape(len(waypoints), -1) @ self._slopes

    def _excess(self, states: Array) -> list[Array]:
        """How far each sample is inside the sphere, and how far above the speed limit."""
        depths = (self._rules.radius or 0.0) - _lengths(states[..., :3])
        depths[:, [0, -1]] = -np.inf  # the ends may lie on the sphere
        return [depths, _lengths(states[..., 3:]) - (self._rules.speed or np.inf)]

    def _is_lost(self, excess: list[Array], reach: Array) -> Mask:
        """Whether every waypoint within `reach` breaks a rule."""
        pairs = zip(excess, self._levers, strict=True)
        broken = [(amount > np.outer(reach, lever)).any(axis=1) for amount, lever in pairs]
        return np.asarray(np.any(broken, axis=0))

    def _offer(self, waypoints: Array, costs: Array) -> None:
        better = np.flatnonzero(costs < (self.best.dv if self.best else math.inf))
        if better.size:
            better = better[self._flights.allowed(waypoints[better], self._rules)]
        if better.size:
            winner = better[costs[better].argmin()]
            self.best = Waypoint(waypoints[winner], float(costs[winner]))

    def _halves(self, boxes: _Indices) -> tuple[_Indices, _Indices]:
        """Each box, cut across its longest side."""
        sides = self._grid.positions(boxes[:, _HIGH]) - self._grid.positions(boxes[:, _LOW])
        rows, axis = np.arange(len(boxes)), sides.argmax(axis=1)
        cut = (boxes[rows, axis] + boxes[rows, axis + 3]) // 2
        lower, upper = boxes.copy(), boxes.copy()
        lower[rows, axis + 3], upper[rows, axis] = cut, cut + 1
        return lower, upper


def _lengths(vectors: Array) -> Array:
    """As `norm`, without its temporary array of squares."""
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", vectors, vectors)))
