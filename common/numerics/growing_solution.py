"""The solution of costly equations, integrated only as far as it is asked for."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from cwverify.common.arrays import Array

_STALLED = 500  # steps within a hundredth of the time scale: it chatters about a switch


class GrowingSolution:
    """Of x' = change(t, x) from `start` at t = 0, forward and backward. `scale` is a typical time.

    Its steps do not depend on what was asked before, and one ends at each of the `stops`, so that
    nothing between two of those is stepped over.
    """

    def __init__(
        self,
        change: Callable[[float, Array], Array],
        start: Array,
        tolerance: float,
        scale: float,
        stops: Sequence[float] = (),
    ) -> None:
        self._change, self._start, self._stops = change, start, stops
        self._tolerance, self._scale = tolerance, scale
        self._solvers: dict[int, Any] = {}
        self._steps: dict[int, list[Any]] = {1: [], -1: []}
        self._lock = threading.Lock()

    def __call__(self, times: Array) -> Array:
        """The values (M, ...) at these times; NaN past where the equations have no answer."""
        found = np.full((len(times), self._start.size), np.nan)
        found[times == 0] = self._start.ravel()
        for side in (side for side in (1, -1) if (side * times > 0).any()):
            with self._lock, suppress(FloatingPointError):
                self._extend(side, float((side * times).max()))
            steps = self._steps[side][:]
            places = np.searchsorted([side * step.t for step in steps], side * times)
            for place in np.unique(places[(side * times > 0) & (places < len(steps))]):
                within = (side * times > 0) & (places == place)
                found[within] = steps[place](times[within]).T
        return found.reshape(len(times), *self._start.shape)

    def _extend(self, side: int, reach: float) -> None:
        steps = self._steps[side]
        if side not in self._solvers:
            self._solvers[side] = self._solver(side, 0.0, self._start.ravel())
        while (solver := self._solvers[side]) and side * solver.t < reach:
            self._solvers[side] = None  # unless this step succeeds
            if solver.status == "finished":
                solver = self._solver(side, solver.t, solver.y)
            solver.step()
            has_stalled = len(steps) > _STALLED + len(self._stops) and (
                abs(solver.t - steps[-_STALLED - len(self._stops)].t) < self._scale / 100
            )
            if solver.status != "failed" and not has_stalled:
                steps.append(solver.dense_output())
                self._solvers[side] = solver

    def _solver(self, side: int, time: float, now: Array) -> Any:
        from scipy.integrate import DOP853

        ahead = min(
            (side * stop for stop in self._stops if side * stop > side * time), default=np.inf
        )
        floor = self._tolerance * max(float(np.abs(self._start).max()), 1e-3)
        first = min(self._scale / 10, ahead - side * time)
        return DOP853(
            self._rates,
            time,
            now,
            side * ahead,
            self._scale,
            self._tolerance,
            floor,
            first_step=first,
        )

    def _rates(self, time: float, now: Array) -> Array:
        if not np.isfinite(rates := self._change(time, now.reshape(self._start.shape))).all():
            raise FloatingPointError
        return rates.ravel()
