"""The minimum-energy flight to a goal that stays outside a sphere about the target.

With each sampled position kept beyond a tangent plane of the sphere, the problem is a quadratic
programme. Turning the planes to face the solution and solving again converges on a local optimum.
Steps in which the path still cuts the sphere are then divided, until none does. Between its
contacts with the sphere, the optimum is the ordinary minimum-energy flight.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array, Mask, norm
from cwverify.common.errors import PlanError
from cwverify.models.base import pace
from cwverify.models.guidance.clearance import closest_between
from cwverify.models.interval_matrices import IntervalMatrices

_Rows = NDArray[np.intp]
_LEAST_STEPS, _STEPS_A_RADIAN, _MOST_SAMPLES = 96, 32, 4000
_TURNS, _DIVISIONS, _FEW_CONTACTS = 400, 14, 2
_SETTLED, _DEPTH, _FINE_DEPTH = 1e-10, 1e-7, 1e-11  # in radii
_SAME_CONTACT, _SAME_ROUTE = 2e-4, 1e-6  # of the duration, and of the energy


class Route(NamedTuple):
    """The `times` (K,) and `states` (K, 6) at which a flight touches the sphere, and ½∫‖u‖²dt."""

    times: Array
    states: Array
    energy: float


@dataclass(frozen=True)
class KeepOut:
    """From `start` to `goal` in `duration`, both in the model's coordinates."""

    spans: IntervalMatrices
    start: Array
    goal: Array
    duration: float
    radius: float

    def routes(self) -> list[Route]:
        """The local optima that lead round each side of the sphere, the best first."""
        steps = max(_LEAST_STEPS, _STEPS_A_RADIAN * self.spans.orbit.peak_rate * self.duration)
        direct = _Mesh(self, np.linspace(0, self.duration, math.ceil(steps) + 1))
        if len(direct.times) > _MOST_SAMPLES / 2:
            raise PlanError("The flight is too long for the keep-out search. Keep to nine orbits.")
        found = [self._settle(direct, guess) for guess in self._detours(direct)]
        routes: list[Route] = []
        for route in sorted(filter(None, found), key=lambda route: route.energy):
            if not routes or route.energy > (1 + _SAME_ROUTE) * routes[-1].energy:
                routes.append(route)
        if not routes:
            raise PlanError(
                "The keep-out search did not converge on any route. Move the start or the goal "
                "farther from the sphere, or change the duration."
            )
        return [self._polished(direct.times, route) for route in routes]

    def _polished(self, grid: Array, route: Route) -> Route:
        """The optimum is flat, so a mesh places a touch poorly. Newton's method then finds it.

        At a true touch the chaser is where its plane meets the sphere, and moves along that plane.
        """
        from scipy.optimize import root

        if not 0 < len(route.times) <= _FEW_CONTACTS:
            return route
        # Unknowns of order 1, so that the solver's steps suit them all.
        start = (
            np.column_stack([route.times / self.duration, route.states[:, :3] / self.radius]) + 2
        )

        def touching(unknowns: Array) -> tuple[Route, Array]:
            shares, points = np.hsplit(unknowns.reshape(-1, 4) - 2, [1])
            instants = np.clip(shares[:, 0] * self.duration, grid[1], grid[-2])
            mesh = _Mesh(self, np.union1d(grid, instants))
            rows, normals = np.searchsorted(mesh.times, instants), points / norm(points)[:, None]
            states, _, energy = mesh.beyond(rows, normals, self.radius)
            climb = (states[rows, 3:] * normals).sum(axis=1) * self.duration / self.radius
            gaps = np.column_stack([climb, states[rows, :3] / self.radius - points])
            return Route(instants, states[rows], energy), gaps.ravel()

        def residuals(unknowns: Array) -> Array:
            return touching(unknowns)[1]

        better, gaps = touching(root(residuals, start.ravel(), tol=1e-12).x)
        is_same = math.isclose(better.energy, route.energy, rel_tol=1e-8)
        return better if is_same and np.abs(gaps).max() < _DEPTH else route

    def _detours(self, mesh: "_Mesh") -> Iterator[Array]:
        """The direct flight if that is clear, or else flights pushed out to each side."""
        closest = closest_between(mesh.times, mesh.direct)
        if closest.min() >= (1 - _DEPTH) * self.radius:
            yield mesh.direct
            return
        deepest = 1 + int(norm(mesh.direct[1:-1, :3]).argmin())
        is_planar = not mesh.direct[:, 2].any()
        heading = mesh.direct[None, deepest, 3:]
        sides = np.linalg.svd(heading[:, :2] if is_planar else heading)[2][1:]
        for side in np.vstack([sides, -sides]):
            normal = np.append(side, 0.0)[None, :3]
            yield mesh.beyond(np.array([deepest]), normal, 1.1 * self.radius)[0]

    def _settle(self, mesh: "_Mesh", states: Array) -> Route | None:
        """A touch is flat, so finding its time takes a far finer mesh than keeping clear does."""
        route = None
        for _ in range(_DIVISIONS):
            if len(mesh.times) > _MOST_SAMPLES or (found := self._face(mesh, states)) is None:
                break
            states, pushes, energy = found
            depths = 1 - closest_between(mesh.times, states) / self.radius
            if depths.max() < _DEPTH:
                route = Route(*self._contacts(mesh.times, states, pushes), energy)
            if depths.max() < _FINE_DEPTH or (route and len(route.times) > _FEW_CONTACTS):
                break
            mesh, states = self._divided(
                mesh, states, depths >= max(_FINE_DEPTH, depths.max() / 50)
            )
        return route

    def _face(self, mesh: "_Mesh", states: Array) -> tuple[Array, Array, float] | None:
        """The optimum with the samples outside the sphere: its states, pushes and energy."""
        watched = np.zeros(len(states), dtype=bool)
        for _ in range(_TURNS):
            distances = norm(states[:, :3])
            watched[1:-1] |= distances[1:-1] < 1.15 * self.radius
            rows = np.flatnonzero(watched)
            normals = states[rows, :3] / distances[rows, None]
            before, (states, pushes, energy) = states, mesh.beyond(rows, normals, self.radius)
            if np.abs(states - before)[:, :3].max() < _SETTLED * max(self.radius, distances.max()):
                return states, np.bincount(rows, pushes, len(states)).astype(float), energy
        return None

    def _divided(self, mesh: "_Mesh", states: Array, cutting: Mask) -> tuple["_Mesh", Array]:
        old = mesh.times
        quarters = np.linspace(old[:-1][cutting], old[1:][cutting], 5)[1:-1]
        times = np.union1d(old, quarters)
        return _Mesh(self, times), _between(old, states, times)

    def _contacts(self, times: Array, states: Array, pushes: Array) -> tuple[Array, Array]:
        """Samples that straddle one touch share its push, so it is at their weighted mean time."""
        touches: list[list[int]] = []
        for row in np.flatnonzero(pushes > 0).tolist():
            if not touches or times[row] - times[touches[-1][0]] > _SAME_CONTACT * self.duration:
                touches.append([])
            touches[-1].append(row)
        instants = np.array([np.average(times[rows], weights=pushes[rows]) for rows in touches])
        return instants, _between(times, states, instants)


def _between(times: Array, states: Array, wanted: Array) -> Array:
    from scipy.interpolate import CubicHermiteSpline

    path = CubicHermiteSpline(times, states[:, :3], states[:, 3:])
    return np.hstack([path(wanted), path(wanted, 1)])


class _Mesh:
    """The direct flight at `times`, and how pushing one sample moves all the others."""

    def __init__(self, problem: KeepOut, times: Array) -> None:
        spans, self.times = problem.spans, times
        self._phi = spans.transition(0.0, times)
        # With W the Gramian referred to t = 0, the covariance of the flight pinned at both ends is
        # Φ(s)·W(0, s)·W(0, T)⁻¹·W(t, T)·Φ(t)ᵀ for s ≤ t. Summing from each end avoids a difference.
        pieces, zero = spans.gramians_from_zero(times), np.zeros((1, 6, 6))
        before = np.concatenate([zero, np.cumsum(pieces, axis=0)])
        after = np.concatenate([np.cumsum(pieces[::-1], axis=0)[::-1], zero])
        scale = np.repeat([pace(spans.orbit, problem.duration), 1.0], 3)
        inverse = np.linalg.inv(before[-1] * np.outer(scale, scale)) * np.outer(scale, scale)
        self._early, self._late = self._phi @ before @ inverse, self._phi @ after
        miss = np.linalg.solve(self._phi[-1], problem.goal) - problem.start
        self.direct = self._phi @ problem.start + self._early @ miss
        self._energy = float(miss @ inverse @ miss) / 2

    def beyond(self, rows: _Rows, normals: Array, distance: float) -> tuple[Array, Array, float]:
        """The states, multipliers and energy of the best flight that is past each plane."""
        shortfall = distance - (normals * self.direct[rows, :3]).sum(axis=1)
        if not (shortfall > 0).any():
            return self.direct, np.zeros(len(rows)), self._energy
        early, late = (
            np.einsum("ki,kij->kj", normals, x[rows, :3]) for x in (self._early, self._late)
        )
        upper = np.triu(early @ late.T)
        pushes = _least_pushes(upper + np.triu(upper, 1).T, shortfall)
        is_ahead = np.arange(len(self.times))[:, None] <= rows
        moves = self._early @ ((is_ahead * pushes) @ late)[..., None]
        moves += self._late @ ((~is_ahead * pushes) @ early)[..., None]
        return self.direct + moves[..., 0], pushes, self._energy + float(pushes @ shortfall) / 2


def _least_pushes(kernel: Array, shortfall: Array) -> Array:
    """The dual programme: minimise ½·pᵀKp - pᵀ·shortfall over p ≥ 0, as least squares."""
    from scipy.optimize import nnls

    scale = np.sqrt(np.abs(np.diag(kernel)))
    values, vectors = np.linalg.eigh(kernel / np.outer(scale, scale))
    roots = np.sqrt(np.maximum(values, 1e-13))  # near samples make K singular to rounding
    wanted = vectors.T @ (shortfall / scale) / roots
    return np.asarray(nnls((vectors * roots).T, wanted, maxiter=50 * len(scale))[0] / scale)
