"""Tune a regulator, alone or with the transfer before it, to dock in time for the least fuel.

Docking is the first entry into a sphere, so its cost jumps wherever a pass just misses. The search
therefore takes the stopping time as one more variable, and asks to be in the sphere then. That
problem is smooth, and since cost only grows with time, its optimum is a first entry.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.common.numerics.global_search import Search, spread
from cwverify.frames.orbit import Orbit
from cwverify.models.base import LinearModel
from cwverify.models.guidance.regulator import Regulator
from cwverify.models.targeting.orbit_transfer import OrbitTransfer

_WEIGHTS, _PHASES, _TRANSFERS_A_PHASE = 64, 96, 512
_NEAR_MISSES = (1.0, 3.0)  # a pass within this many radii may be bent into one that docks
_STARTS_A_MAP = 4
_MOST_MAP_STEPS = 1024

_regulator = lru_cache(maxsize=8)(Regulator)


@dataclass(frozen=True)
class Docking:
    """Come within `radius` of the target by the `deadline`, with a weight between `weights`."""

    orbit: Orbit
    model: LinearModel
    radius: float
    deadline: float
    weights: tuple[float, float]
    distance_scale: float
    acceleration_scale: float

    def regulator(self, weight: float) -> Regulator:
        """The regulator that has this weight."""
        scales = self.distance_scale, self.acceleration_scale
        return _regulator(self.orbit, self.model, weight, *scales)

    def weight(self, point: Array) -> float:
        """The weight at a point of a search, which ends with its logarithm and the stop."""
        return min(max(math.exp(point[-2]), self.weights[0]), self.weights[1])

    @property
    def bounds(self) -> Array:
        """Those of the last two variables of a search."""
        return np.array([np.log(self.weights), [0.0, self.deadline]])

    def fuel(self, starts: Array, points: Array, aim: float) -> tuple[Array, Array]:
        """∫‖u‖dt up to each point's stop, and how far the chaser then is inside `aim`."""
        from scipy.integrate import simpson

        costs, margins = np.empty(len(points)), np.empty((len(points), 1))
        for index, (start, point) in enumerate(zip(starts, points, strict=True)):
            regulator = self.regulator(self.weight(point))
            (path,) = regulator.response(start[None], point[-1])
            costs[index] = simpson(norm(regulator.commands(path)), dx=point[-1] / (len(path) - 1))
            margins[index] = -np.log(max(float(norm(path[-1, :3])) / aim, 1e-9))
        return costs, margins

    def openings(self, starts: Array, spent: Array) -> Iterator[tuple[int, Array]]:
        """Where to begin descents: the index of a start, and the last two variables.

        They are the lowest hollows of the total cost over starts and weights. Each start has
        already `spent` some fuel.
        """
        from scipy.ndimage import minimum_filter

        logs = spread(self.bounds[0], _WEIGHTS)
        maps = np.stack([self._entries(starts, math.exp(log)) for log in logs], axis=-1)
        for costs, stops in maps:
            totals = costs + spent[:, None]
            hollows = np.argwhere(np.isfinite(totals) & (totals == minimum_filter(totals, 3)))
            for row, column in sorted(hollows, key=lambda at: totals[*at])[:_STARTS_A_MAP]:
                yield int(row), np.array([logs[column], stops[row, column]])

    def _entries(self, starts: Array, weight: float) -> Array:
        """The rough cost and time of the first entry into each sphere: (spheres, 2, starts)."""
        regulator = self.regulator(weight)
        paths = regulator.response(starts, self.deadline, _MOST_MAP_STEPS)
        step, distances = self.deadline / (paths.shape[1] - 1), norm(paths[..., :3])
        spent = step * np.cumsum(norm(regulator.commands(paths)), axis=1)
        entries = []
        for multiple in _NEAR_MISSES:
            # A fast pass can cross the sphere between two samples.
            inside = distances <= np.hypot(multiple * self.radius, step * norm(paths[..., 3:]) / 2)
            first = inside.argmax(axis=1)
            costs = np.where(inside.any(axis=1), spent[np.arange(len(starts)), first], np.inf)
            entries.append([costs, step * first])
        return np.array(entries)


@dataclass(frozen=True)
class WeightTuning:
    """The search for the weight alone, from one rectilinear `start`."""

    docking: Docking
    start: Array

    def search(self, aim: float) -> Search:
        """The problem of stopping within `aim` metres of the target."""

        def fuel(points: Array) -> tuple[Array, Array]:
            return self.docking.fuel(np.tile(self.start, (len(points), 1)), points, aim)

        return Search(fuel, self.docking.bounds)

    def openings(self) -> list[Array]:
        """The points from which to descend."""
        return [point for _, point in self.docking.openings(self.start[None], np.zeros(1))]


@dataclass(frozen=True)
class JointDesign:
    """The search for a `transfer`'s timing and the weight together, with a `coast` between."""

    docking: Docking
    transfer: OrbitTransfer
    coast: float
    seed: int

    def search(self, aim: float) -> Search:
        """The problem of stopping within `aim` metres of the target."""

        def fuel(points: Array) -> tuple[Array, Array]:
            burns, limits = self.transfer.fuel(points[:, :3])
            thrust, inside = self.docking.fuel(self._handovers(points[:, 2]), points, aim)
            return burns + thrust, np.hstack([limits, inside])

        return Search(fuel, np.vstack([self.transfer.bounds, self.docking.bounds]))

    def openings(self) -> list[Array]:
        """The points from which to descend. Only the phase links the transfer to the docking."""
        transfer = self.transfer
        phases = spread(transfer.ranges[2], _PHASES)
        samples = Search(transfer.fuel, transfer.bounds).sample(self.seed, _TRANSFERS_A_PHASE)
        # The best transfer of all ensures one feasible start, however tight the limits are.
        wait, flight_time, phase = transfer.best(seed=self.seed)
        samples[0, :2], phases = (wait, math.log(flight_time)), np.union1d(phases, [phase])
        points = np.tile(samples, (len(phases), 1, 1))
        points[..., 2] = phases[:, None]
        costs = transfer.feasible_fuel(points.reshape(-1, 3)).reshape(len(phases), -1)
        openings = self.docking.openings(self._handovers(phases), costs.min(axis=1))
        return [np.append(points[row, costs[row].argmin()], rest) for row, rest in openings]

    def _handovers(self, phases: Array) -> Array:
        transfer = self.transfer
        return transfer.model.propagate(transfer.orbit, transfer.goal, phases + self.coast)
