"""Guidance to a goal, as thrust that any model or truth can fly."""

from typing import Any

import numpy as np

from cwverify.common.arrays import Array, as_scalar, as_state
from cwverify.common.errors import InputError
from cwverify.common.numerics.collocation import LinearFeedback
from cwverify.common.numerics.integration import Acceleration
from cwverify.frames.coordinates import Coordinates
from cwverify.frames.orbit import Orbit
from cwverify.models.base import Model
from cwverify.models.guidance.laws import Laws, TerminalWeights
from cwverify.models.guidance.pointing import along_target_axes
from cwverify.models.interval_matrices import IntervalMatrices
from cwverify.models.registry import linear


class Guidance:
    """Steers to the rectilinear `goal` (default: at rest on the target) at t = `duration`.

    Each law comes as a function `thrust(time, state)`, ready for `propagate_thrusting`.
    """

    def __init__(
        self, orbit: Orbit, duration: Any, goal: Any = None, model: str | Model = "cw"
    ) -> None:
        self._orbit, self._model = orbit, linear(model)
        self._spans = IntervalMatrices(orbit, self._model)
        self._end = as_scalar(duration, "s", "duration")
        if self._end <= 0:
            raise InputError("duration leaves no time to travel. Give a positive time.")
        self._goal = self._own(np.zeros(6) if goal is None else as_state(goal, "goal"), self._end)

    def closed_loop(self, law: str, weights: tuple[Any, Any] | None = None) -> Acceleration:
        """Feedback by a named law. Gains are unbounded at the end.

        `soft-terminal` takes the `weights` of the final position in 1/s³ and velocity in 1/s.
        """
        command = Laws(self._spans, _checked(weights) if weights else None).named(law)

        def thrust(time: float, state: Array) -> Array:
            own = command(self._own(state, time), self._goal, self._end, self._left(time))
            return self._along_target_axes(own, time, state)

        is_linear = self._model.coordinates is Coordinates.RECTILINEAR
        return LinearFeedback(thrust) if is_linear else thrust

    def open_loop(self, state: Any, time: Any = 0.0) -> Acceleration:
        """The minimum-energy thrust history from `state` at `time`."""
        begin = as_scalar(time, "s", "time")
        start = self._own(as_state(state), begin)
        costate = Laws(self._spans).costates(start, self._goal, self._end, self._left(begin))

        def thrust(time: float, now: Array) -> Array:
            command = costate @ self._spans.up_to(self._end, self._end - time)[:, 3:]
            return self._along_target_axes(command, time, now)

        return thrust

    def _left(self, time: float) -> float:
        if time >= self._end:
            raise InputError("Guidance is undefined once time is up. Stop just short of it.")
        return self._end - time

    def _own(self, state: Array, time: float) -> Array:
        return self._model.coordinates.from_rectilinear(self._orbit, state, time)

    def _along_target_axes(self, command: Array, time: float, state: Array) -> Array:
        return along_target_axes(command, self._model.coordinates, self._orbit, time, state)


def _checked(weights: tuple[Any, Any]) -> TerminalWeights:
    position, velocity = weights
    checked = as_scalar(position, "s-3", "weights"), as_scalar(velocity, "s-1", "weights")
    if min(checked) < 0:
        raise InputError("A terminal weight is negative. Give zero or more.")
    return TerminalWeights(*checked)
