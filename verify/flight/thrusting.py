"""Fly a thrust law under a model or a truth, and add up what it costs."""

import math
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.polynomial import legendre

from cwverify.frames.arrays import Array, norm
from cwverify.frames.integration import Acceleration
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Propagator

_NODES = legendre.leggauss(24)[0]  # where a panel of at most one radian samples the command
_FINE_POINTS = 4096
_SHRINK = 6  # each feedback leg cuts the time to go by this factor


@dataclass(frozen=True)
class Arc:
    """A thrusting flight so far, with its Δv = ∫‖u‖dt and its energy ½∫‖u‖²dt.

    Each method flies on to the time `end` under `law(time, state)`, and returns the longer arc.
    """

    propagator: Propagator
    orbit: Orbit
    state: Array
    time: float = 0.0
    dv: float = 0.0
    energy: float = 0.0

    def smooth(self, law: Acceleration, end: float) -> Self:
        """For a law that is smooth all the way."""
        span = end - self.time
        panels = math.ceil(self.orbit.peak_rate * span)
        times = (span / panels * (np.arange(panels)[:, None] + (1 + _NODES) / 2)).ravel()
        states = self.propagator.propagate_thrusting(
            self.orbit.after(self.time),
            self.state,
            np.append(times, span),
            lambda time, state: law(self.time + time, state),
        )
        commands = [law(self.time + t, state) for t, state in zip(times, states, strict=False)]
        # The command is smooth, but its magnitude has a corner wherever it passes through zero.
        magnitudes = norm(_to_fine_grid() @ np.reshape(commands, (panels, -1, 3)))
        means = [float((magnitudes**power).mean()) for power in (1, 2)]
        return self._extended(states[-1], end, *means)

    def feedback(self, law: Acceleration, end: float, last_hold: float) -> Self:
        """For a law whose gains grow without bound at `end`. Its last command is held."""
        arc = self
        while end - arc.time > 2 * last_hold:
            arc = arc.smooth(law, end - max((end - arc.time) / _SHRINK, last_hold))
        return arc.held(law, end, end - arc.time)

    def held(self, law: Acceleration, end: float, step: float) -> Self:
        """With the command held over each step. Only the first step may be shorter."""
        steps = max(1, math.ceil((end - self.time) / step - 1e-9))
        arc = self
        for begin, stop in pairwise([self.time, *(end - step * k for k in reversed(range(steps)))]):
            command, orbit = law(begin, arc.state), self.orbit.after(begin)
            state = self.propagator.propagate_thrusting(orbit, arc.state, stop - begin, command)
            arc = arc._extended(state, stop, float(norm(command)), float(command @ command))
        return arc

    def _extended(self, state: Array, end: float, mean: float, mean_square: float) -> Self:
        span = end - self.time
        dv, energy = self.dv + mean * span, self.energy + mean_square * span / 2
        return replace(self, state=state, time=end, dv=dv, energy=energy)


@cache
def _to_fine_grid() -> Array:
    """Interpolation from the nodes to many two-point Gauss rules, whose weights are all equal."""
    pairs, degree = _FINE_POINTS // 2, len(_NODES) - 1
    fine = (2 * np.arange(pairs)[:, None] + 1 + legendre.leggauss(2)[0]).ravel() / pairs - 1
    return legendre.legvander(fine, degree) @ np.linalg.inv(legendre.legvander(_NODES, degree))
