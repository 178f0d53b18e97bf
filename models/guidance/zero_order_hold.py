"""Feedback whose command is held over each step, flown exactly under a linear model."""

import math
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.models.guidance.laws import Laws


def step_times(start: float, end: float, step: float) -> list[float]:
    """When a held command changes, with both ends. Only the first step may be shorter."""
    steps = max(1, math.ceil((end - start) / step - 1e-9))
    return [start, *(end - step * k for k in reversed(range(steps)))]


class HeldFlights(NamedTuple):
    """Flights of S steps: `times` (S + 1), `states` (N, S + 1, 6) and `commands` (N, S, 3)."""

    times: Array
    states: Array
    commands: Array

    @property
    def dv(self) -> Array:
        """∫‖u‖dt of each flight."""
        return norm(self.commands) @ np.diff(self.times)

    def then(self, later: "HeldFlights") -> "HeldFlights":
        """These flights, continued from their last states."""
        return HeldFlights(
            np.append(self.times, later.times[1:]),
            np.hstack([self.states, later.states[:, 1:]]),
            np.hstack([self.commands, later.commands]),
        )


class ZeroOrderHold:
    """One law with one step, in the model's coordinates. Flights share the matrices of a step."""

    def __init__(self, laws: Laws, name: str, step: float) -> None:
        self._spans, self._law, self._step = laws.spans, laws.named(name), step
        self._matrices = cache(self._step_matrices)

    def fly(self, starts: Array, goals: Array, begin: float, end: float) -> HeldFlights:
        """From `starts` (N, 6) at `begin`, toward `goals` (N, 6) at `end`."""
        times, states, commands = step_times(begin, end, self._step), [starts], []
        clock = 0.0 if self._spans.is_time_invariant else end
        for now, following in pairwise(times):
            gain, coast, push = self._matrices(clock, end - now, following - now)
            commands.append(np.hstack([states[-1], goals]) @ gain)
            states.append(states[-1] @ coast + commands[-1] @ push)
        return HeldFlights(np.array(times), np.stack(states, axis=1), np.stack(commands, axis=1))

    def _step_matrices(self, end: float, left: float, span: float) -> tuple[Array, Array, Array]:
        units, stop = np.eye(12), end - left + span
        gain = self._law(units[:, :6], units[:, 6:], end, left)
        return gain, self._spans.up_to(stop, span).T, self._spans.held_response(stop, span).T
