"""The times, states and angles at which a model's code may take another branch.

Only the numbers in the code are known, and not what they are compared with. So each is tried as
everything that it could stand for.
"""

import math
from dataclasses import dataclass

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.frames.orbit import Orbit

NUDGE, _TIME_NUDGE = 1e-9, 1e-12  # to either side of a threshold, as a share of it
_PARTS = ([0, 1, 2], [3, 4, 5], [0, 1], [3, 4], [1, 2], [0, 2], [0, 1, 2, 3, 4, 5])


@dataclass(frozen=True)
class Thresholds:
    """The `numbers` that the code compares with or clamps to. `unit` is its length unit, in m."""

    numbers: tuple[float, ...] = ()
    unit: float = 1.0

    def times(self, orbit: Orbit, duration: float) -> Array:
        """Rows (K, 3) of the times just before, at and just after each one within a coast."""
        rate = orbit.mean_motion
        units = [1.0, 60.0, 3600.0, 86400.0, 1 / rate, math.radians(1) / rate, orbit.period]
        times = self._in(units)
        times = times[(times > 1e-9 * abs(duration)) & (times <= abs(duration))]
        return np.outer(math.copysign(1, duration) * times, 1 + _TIME_NUDGE * np.array([-1, 0, 1]))

    def plain_sizes(self) -> Array:
        """The numbers as lengths or speeds in the code's own unit, in SI."""
        return self._in([self.unit])

    def sizes(self) -> Array:
        """The same, and also as metres or kilometres, and as squares."""
        plain = self._in([1.0])
        return np.unique(np.outer([plain, np.sqrt(plain)], [1.0, 1e3, self.unit]))

    def shares(self, state: Array) -> Array:
        """The multiples of a state that are just short of a threshold."""
        own = measures(state)
        return just_below(np.unique(np.outer(self.sizes(), 1 / own[own > 0])))

    def angles(self) -> Array:
        """Those within a turn that are just short of a threshold, in radians or in degrees."""
        angles = self._in([1.0, math.radians(1)])
        angles = angles[(angles > 1e-5) & (angles < math.tau)]
        return just_below(np.union1d(angles, math.tau - angles))

    def eccentricities(self) -> Array:
        """Those that are just short of a threshold."""
        return just_below(self._in([1.0]))

    def crossings(self, times: Array, path: Array) -> Array:
        """A time between each two at which a path (M, 6) crosses a threshold."""
        found = [np.empty(0)]
        for size in self.sizes():
            beyond = measures(path) - size
            steps, columns = np.nonzero(beyond[:-1] * beyond[1:] < 0)
            before, after = beyond[steps, columns], beyond[steps + 1, columns]
            found.append(times[steps] + np.diff(times)[steps] * before / (before - after))
        crossed = np.unique(np.concatenate(found))
        return np.asarray((crossed[:-1] + crossed[1:]) / 2)

    def _in(self, units: list[float]) -> Array:
        numbers = np.abs(np.array(self.numbers, dtype=float))
        return np.unique(np.outer(numbers[np.isfinite(numbers) & (numbers > 0)], units))


def measures(states: Array) -> Array:
    """What code may compare of states (..., 6): each component's size, and ranges and speeds."""
    lengths = np.stack([norm(states[..., part]) for part in _PARTS], axis=-1)
    return np.concatenate([np.abs(states), lengths], axis=-1)


def just_below(thresholds: Array) -> Array:
    """Between two thresholds the code takes one branch, so one value there tries it."""
    return thresholds * (1 - NUDGE)
