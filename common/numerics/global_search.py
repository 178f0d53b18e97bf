"""A global search that is seeded and repeatable: scrambled Sobol samples, then SLSQP from the best.

The problems here have a few variables, many local minima, and optima that lie on constraints.
Sampling finds each basin, and SLSQP takes it to full precision, which a population method does not.
"""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from cwverify.common.arrays import Array, norm

# Points (N, D) -> costs (N,) and margins (N, K). A margin is of order 1, and negative if violated.
Objective: TypeAlias = Callable[[Array], tuple[Array, Array]]

_APART = 0.12  # of each variable's range: starts nearer than this would share a basin
_NUDGE = 1e-6
_SAFETY = 1e-9  # SLSQP ends within rounding of a constraint, on either side
_HOPELESS = 1e9
_NEARLY, _RESTORATIONS = 1e-3, 5


def spread(ends: Array, count: int) -> Array:
    """Even points from one end of a range to the other: only one if the ends are equal."""
    return np.unique(np.linspace(ends[0], ends[1], count))


@dataclass(frozen=True)
class Search:
    """Minimises `objective` within `bounds` (D, 2). A variable whose bounds are equal is fixed."""

    objective: Objective
    bounds: Array
    tolerance: float = 1e-13  # of the cost

    def everywhere(self, seed: int, samples: int, starts: int) -> Array | None:
        """The best feasible point from `starts` descents, or None if none is feasible."""
        return self.from_each(self.promising(seed, samples, starts))

    def sample(self, seed: int, count: int) -> Array:
        """Points (count, D) that fill the bounds evenly. `count` is a power of two."""
        from scipy.stats import qmc

        low, high = self.bounds.T
        return np.asarray(low + (high - low) * qmc.Sobol(len(low), seed=seed).random(count))

    def promising(self, seed: int, samples: int, count: int) -> list[Array]:
        """The best samples that lie apart from each other, feasible ones first."""
        points = self.sample(seed, samples)
        costs, margins = self._evaluate(points)
        points = points[np.lexsort((costs, -margins.min(axis=1, initial=0.0)))]
        widths = np.ptp(self.bounds, axis=1)
        chosen: list[Array] = []
        while len(points) and len(chosen) < count:
            chosen.append(points[0])
            points = points[norm((points - points[0]) / np.where(widths, widths, 1)) > _APART]
        return chosen

    def from_each(self, starts: Iterable[Array]) -> Array | None:
        """The best feasible point among `starts` and the local minima that they lead to."""
        points = np.array([point for start in starts for point in (start, self._descend(start))])
        if not points.size:
            return None
        costs, margins = self._evaluate(points)
        costs = np.where((margins >= 0).all(axis=1), costs, np.inf)
        return np.asarray(points[costs.argmin()]) if np.isfinite(costs.min()) else None

    def _evaluate(self, points: Array) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            costs, margins = self.objective(points)
        broken = ~np.isfinite(costs) | ~np.isfinite(margins).all(axis=1)
        return np.where(broken, np.inf, costs), np.where(broken[:, None], -_HOPELESS, margins)

    def _descend(self, start: Array) -> Array:
        """SLSQP on the free variables, with each of them and the cost scaled to order 1."""
        from scipy.optimize import minimize

        low, high = self.bounds.T
        free, scale = high > low, abs(float(self._evaluate(start[None])[0][0]))
        if not free.any() or not 0 < scale < np.inf:
            return start
        stretch = np.diag(high - low)[free]

        def place(units: Array) -> Array:
            return np.asarray(np.clip(low + units @ stretch, low, high))

        def rows(units: Array) -> Array:
            costs, margins = self._evaluate(place(units))
            return np.column_stack([np.minimum(costs / scale, _HOPELESS), margins - _SAFETY])

        value, slope = _with_slope(rows)
        margins = {"type": "ineq", "fun": lambda x: value(x)[1:], "jac": lambda x: slope(x)[1:]}
        solve: Any = minimize  # scipy's stubs want dictionary classes that it does not export
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            found = solve(
                lambda x: value(x)[0],
                (start - low)[free] / (high - low)[free],
                jac=lambda x: slope(x)[0].copy(),
                method="SLSQP",
                bounds=[(0, 1)] * len(stretch),
                constraints=margins,
                options={"ftol": self.tolerance, "maxiter": 150},
            )
        return place(_restored(found.x, value, slope)) if np.isfinite(found.x).all() else start


def _restored(
    point: Array, value: Callable[[Array], Array], slope: Callable[[Array], Array]
) -> Array:
    """SLSQP can stall just outside a constraint. Newton's least steps bring it back inside."""
    for _ in range(_RESTORATIONS):
        margins = value(point)[1:]
        if not -_NEARLY < margins.min() < -_SAFETY / 2:
            break
        tight, free = margins < _SAFETY, (point > _SAFETY) & (point < 1 - _SAFETY)
        step = np.linalg.lstsq(slope(point)[1:][tight] * free, -margins[tight], rcond=1e-9)[0]
        point = np.clip(point + step, 0, 1)
    return point


def _with_slope(
    rows: Callable[[Array], Array],
) -> tuple[Callable[[Array], Array], Callable[[Array], Array]]:
    """A function on the unit cube and its Jacobian, each evaluated only once at a point."""

    @lru_cache(maxsize=1)
    def value(point: tuple[float, ...]) -> Array:
        return np.asarray(rows(np.array([point]))[0])

    @lru_cache(maxsize=1)
    def slope(point: tuple[float, ...]) -> Array:
        nudges = _NUDGE * np.eye(len(point))
        ahead, behind = np.minimum(point + nudges, 1), np.maximum(point - nudges, 0)
        above, below = np.split(rows(np.vstack([ahead, behind])), 2)
        return np.ascontiguousarray((above - below).T / np.diag(ahead - behind))

    return lambda x: value(tuple(x)), lambda x: slope(tuple(x))
