"""Guidance laws: the acceleration that brings the chaser to a goal state at a set time.

Source: Alvarez Rolins, Single Waypoint ZEM/ZEV Based Closed-Loop Controller Design for Rendezvous
with a Rotating Target. Its printed ZEM/ZEV and Mixed laws miss a goal that moves; these do not.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss

from cwverify.frames.arrays import Array, as_scalar, as_state
from cwverify.frames.errors import InputError
from cwverify.frames.integration import Acceleration
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import look_up
from cwverify.models.base import Model, pace
from cwverify.models.registry import linear

_NODES, _WEIGHTS = leggauss(10)  # exact to rounding over one radian of orbit


class Guidance:
    """Steers to the rectilinear `goal` (default: at rest on the target) at t = `duration`.

    Each law comes as a function `thrust(time, state)`, ready for `propagate_thrusting`.
    """

    def __init__(
        self, orbit: Orbit, duration: Any, goal: Any = None, model: str | Model = "cw"
    ) -> None:
        self._orbit, self._model = orbit, linear(model)
        self._duration = as_scalar(duration, "s", "duration")
        if self._duration <= 0:
            raise InputError("duration leaves no time to travel. Give a positive time.")
        end = np.zeros(6) if goal is None else as_state(goal, "goal")
        self._goal = self._model.coordinates.from_rectilinear(orbit, end, self._duration)

    def closed_loop(self, law: str) -> Acceleration:
        """Feedback by `minimum-energy`, `mixed` or `zem-zev`. Gains are unbounded at the end."""
        command = look_up(_LAWS, law, "guidance law")

        def thrust(time: float, state: Array) -> Array:
            if time >= self._duration:
                raise InputError("Feedback is undefined once time is up. Stop just short of it.")
            own = self._model.coordinates.from_rectilinear(self._orbit, state, time)
            return self._along_target_axes(command(self, own, self._duration - time), time, state)

        return thrust

    def open_loop(self, state: Any) -> Acceleration:
        """The minimum-energy thrust history from `state`. The other laws exist only as feedback."""
        start = self._model.coordinates.from_rectilinear(self._orbit, as_state(state))
        costate = self._costate(start, self._duration)

        def thrust(time: float, now: Array) -> Array:
            command = costate @ self._transition(self._duration - time)[:, 3:]
            return self._along_target_axes(command, time, now)

        return thrust

    def _minimum_energy(self, state: Array, remaining: float) -> Array:
        return self._costate(state, remaining) @ self._transition(remaining)[:, 3:]

    def _mixed(self, state: Array, remaining: float) -> Array:
        """ZEM/ZEV gains, on the miss that the orbital model predicts."""
        return _zero_effort_gains(self._goal - self._transition(remaining) @ state, remaining)

    def _zem_zev(self, state: Array, remaining: float) -> Array:
        """ZEM/ZEV gains, on the miss of a straight-line coast."""
        coasted = np.concatenate([state[:3] + remaining * state[3:], state[3:]])
        return _zero_effort_gains(self._goal - coasted, remaining)

    def _costate(self, state: Array, remaining: float) -> Array:
        miss = self._goal - self._transition(remaining) @ state
        scale = np.repeat([pace(self._orbit, remaining), 1.0], 3)
        gramian = self._gramian(remaining) * np.outer(scale, scale)
        return np.asarray(scale * np.linalg.solve(gramian, scale * miss))

    def _gramian(self, remaining: float) -> Array:
        """∫ΦBBᵀΦᵀ by quadrature. The closed form loses every digit in the last second of flight."""
        panels = math.ceil(self._orbit.mean_motion * remaining)
        half = remaining / panels / 2
        spans = half * (2 * np.arange(panels)[:, None] + 1 + _NODES)
        response = self._transition(spans)[..., 3:]
        return np.asarray(half * np.einsum("k,pkia,pkja->ij", _WEIGHTS, response, response))

    def _transition(self, span: Array | float) -> Array:
        return self._model.transition(self._orbit, span)

    def _along_target_axes(self, command: Array, time: float, state: Array) -> Array:
        return command @ self._model.coordinates.burn_axes(self._orbit, state, time)


def _zero_effort_gains(miss: Array, remaining: float) -> Array:
    return 6 * miss[:3] / remaining**2 - 2 * miss[3:] / remaining


_LAWS: dict[str, Callable[[Guidance, Array, float], Array]] = {
    "minimum-energy": Guidance._minimum_energy,
    "mixed": Guidance._mixed,
    "zem-zev": Guidance._zem_zev,
}
