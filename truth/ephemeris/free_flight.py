"""How far the steps between samples are from free flight. It is a test, and good to 1e-5."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array, norm
from cwverify.frames.bodies import body_with_mu

LONGEST = 32.0  # rad. A longer step is not tested
_SUBSTEP = 0.1  # rad
_STEPS = 48
_STRIDE = 0.05  # rad. Over a shorter step, rounding would look like a force


class Steps(NamedTuple):
    """Pairs of inertial states (N, 6), and the seconds between them."""

    before: Array
    after: Array
    seconds: Array


class Misfit(NamedTuple):
    """For each step, or NaN where it is too long to test.

    `push` is the acceleration that gravity does not explain, as a share of gravity. `slip` is the
    change of position that no push explains, as a share of the way that a circular orbit goes.
    """

    push: Array
    slip: Array
    angles: Array

    def usual(self, values: Array) -> float:
        """The median over time, so that a densely sampled burn does not decide it."""
        order = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
        if not len(order):
            return math.inf
        spans = np.cumsum(self.angles[order])
        return float(values[order[np.searchsorted(spans, spans[-1] / 2)]])

    @property
    def size(self) -> float:
        """Both parts, in one figure."""
        return self.usual(self.push + self.slip)


def some_steps(times: Array, places: Array) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first and last rows of steps that are spread evenly in time.

    The stride is found from the positions, which need no unit.
    """
    wanted = np.linspace(times[0], times[-1], _STEPS, endpoint=False)
    first = np.unique(np.searchsorted(times, wanted, "right") - 1).clip(0, len(times) - 2)
    with np.errstate(all="ignore"):
        angles = norm(places[first + 1] - places[first]) / norm(places[first])
        strides = np.nan_to_num(_STRIDE / angles).clip(1, max(1, len(times) // 4)).astype(int)
    return first, np.minimum(first + strides, len(times) - 1)


def misfit(steps: Steps, mu: float) -> Misfit:
    """Each step is flown under gravity, with a known body's J2 about z."""
    with np.errstate(all="ignore"):
        radius = np.minimum(norm(steps.before[:, :3]), norm(steps.after[:, :3]))
        speed = np.sqrt(mu / radius)
        angles = steps.seconds * speed / radius
        return _shares(_ends(steps, angles, mu) - steps.after, speed, steps.seconds, angles)


def relative_misfit(chief: Steps, deputy: Steps, mu: float) -> Misfit:
    """The same for the gap between two spacecraft, in shares of the gravity gradient across it."""
    with np.errstate(all="ignore"):
        rate, gap = np.sqrt(mu / norm(chief.before[:, :3]) ** 3), deputy.before - chief.before
        angles, speed = rate * chief.seconds, np.hypot(rate * norm(gap[:, :3]), norm(gap[:, 3:]))
        miss = _ends(deputy, angles, mu) - _ends(chief, angles, mu) - (deputy.after - chief.after)
        return _shares(miss, speed, chief.seconds, angles)


def _shares(miss: Array, speed: Array, seconds: Array, angles: Array) -> Misfit:
    kick = norm(miss[:, 3:]) / speed
    slip = np.maximum(norm(miss[:, :3]) / (speed * seconds) - 1.1 * kick, 0.0)
    return Misfit(kick / angles, slip, angles)


def _ends(steps: Steps, angles: Array, mu: float) -> Array:
    tested, ends = angles <= LONGEST, np.full(steps.before.shape, np.nan)
    count = math.ceil(angles.max(where=tested, initial=0.0) / _SUBSTEP) or 1
    ends[tested] = _flown(steps.before[tested], steps.seconds[tested] / count, count, mu)
    return ends


def _flown(states: Array, seconds: Array, count: int, mu: float) -> Array:
    body, step = body_with_mu(mu), seconds[:, None]
    bulge = 1.5 * body.j2 * body.radius**2 if body else 0.0

    def rates(now: Array) -> Array:
        square = (now[:, :3] ** 2).sum(axis=1, keepdims=True)
        flattening = bulge / square * (np.array([1, 1, 3]) - 5 * now[:, 2:3] ** 2 / square)
        return np.hstack([now[:, 3:], -mu / square**1.5 * (1 + flattening) * now[:, :3]])

    for _ in range(count):
        first = rates(states)
        second = rates(states + step / 2 * first)
        third = rates(states + step / 2 * second)
        states = states + step / 6 * (first + 2 * (second + third) + rates(states + step * third))
    return states
