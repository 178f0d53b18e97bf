"""The linear-quadratic regulator with Bryson's weights, which steers to rest on the target.

Source: Castello et al., Spacecraft Proximity Operations.
"""

import math

import numpy as np

from cwverify.common.arrays import Array, state_units
from cwverify.common.errors import PlanError
from cwverify.frames.orbit import Orbit
from cwverify.models.base import LinearModel
from cwverify.models.guidance.pointing import along_target_axes

_LEAST_STEPS, _MOST_STEPS = 256, 2**15
_STEPS_A_RADIAN = 16


class Regulator:
    """u = -K·s, which minimises ∫(r²/d² + v²/(n·d)² + weight·u²/a²)dt.

    d is the `distance_scale` in m and a the `acceleration_scale` in m/s². `gain` is K, for `rtn`
    states in the model's coordinates, and `rate` is the fastest closed-loop mode in rad/s. A model
    whose equations change with time is taken as it is at t = 0.
    """

    def __init__(
        self,
        orbit: Orbit,
        model: LinearModel,
        weight: float,
        distance_scale: float,
        acceleration_scale: float,
    ) -> None:
        self.orbit, self.model = orbit, model
        n, system = orbit.mean_motion, model.system(orbit)
        # In SI the Riccati equation spans twelve orders of magnitude. With n = d = 1 it is benign.
        units, effort = state_units(n), weight * (n * n * distance_scale / acceleration_scale) ** 2
        riccati = _riccati(system * units / units[:, None] / n, effort)
        self.gain = n * n * riccati[3:] / effort / units
        self._closed = system - np.eye(6, 3, k=-3) @ self.gain
        self._level = riccati / np.outer(units, units)
        self._reach = float(np.linalg.eigvalsh(np.linalg.inv(riccati)[:3, :3]).max())
        self.rate = max(n, float(np.abs(np.linalg.eigvals(self._closed)).max()))

    def thrust(self, time: float, state: Array) -> Array:
        """The command along the target's axes, for a rectilinear state."""
        command = self.commands(state)
        return along_target_axes(command, self.model.coordinates, self.orbit, time, state)

    def commands(self, states: Array) -> Array:
        """The commands (..., 3) along the model's coordinates, for rectilinear states."""
        return -self.model.coordinates.from_rectilinear(self.orbit, states) @ self.gain.T

    def response(self, starts: Array, duration: float, most: int = _MOST_STEPS) -> Array:
        """The model's closed-loop states (N, M, 6) from starts (N, 6), at M even times, M odd."""
        from scipy.linalg import expm

        needed = min(max(_STEPS_A_RADIAN * self.rate * duration, _LEAST_STEPS), most)
        doublings = math.ceil(math.log2(needed))
        leap = expm(self._closed * duration / 2**doublings).T
        first = states = self.model.coordinates.from_rectilinear(self.orbit, starts)[:, None]
        for _ in range(doublings):
            states, leap = np.concatenate([states, states @ leap], axis=1), leap @ leap
        states = np.concatenate([states, first @ leap], axis=1)
        return self.model.coordinates.to_rectilinear(self.orbit, states)

    def farthest_ahead(self, states: Array) -> Array:
        """A bound on every later distance from the target, since the cost to go only falls."""
        own = self.model.coordinates.from_rectilinear(self.orbit, states)
        return np.asarray(np.sqrt(self._reach * ((own @ self._level) * own).sum(axis=-1)))


def _riccati(system: Array, effort: float) -> Array:
    from scipy.linalg import solve_continuous_are

    try:
        if 1e-16 < effort < 1e16:
            inputs = np.eye(6, 3, k=-3)
            return np.asarray(solve_continuous_are(system, inputs, np.eye(6), effort * np.eye(3)))
    except ValueError:  # numpy's LinAlgError is one
        pass
    raise PlanError(
        "docking.weight and the scales are too extreme for the Riccati equation to be solved. "
        "Bring weight·(n²·distance_scale/acceleration_scale)² nearer to 1."
    )
