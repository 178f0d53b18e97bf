"""Whether sampled flights keep out of a sphere about the target, and below a speed."""

from dataclasses import dataclass

import numpy as np

from cwverify.common.arrays import Array, norm

_TRIALS = np.linspace(0.0, 1.0, 9)
_NEWTON_STEPS = 3
# In radii. A port lies on the sphere, so a flight touches it, and lands a little to either side.
_TOUCH, _WORST_LANDING = 1e-6, 1e-3


def closest_between(times: Array, states: Array) -> Array:
    """The least distance (..., S) from the target in each step between states (..., S + 1, 6).

    A step is taken as the cubic through both states, which is exact for thrust that is constant
    or changes evenly, and otherwise wrong by about (n·step)⁴/384 of the motion.
    """
    spans = np.diff(times)[:, None]
    first, gap = states[..., :-1, :3], np.diff(states[..., :3], axis=-2)
    leaving, arriving = spans * states[..., :-1, 3:], spans * states[..., 1:, 3:]
    cubic = np.stack(
        [first, leaving, 3 * gap - 2 * leaving - arriving, leaving + arriving - 2 * gap], axis=-2
    )
    powers = np.arange(4)
    distances = norm(_TRIALS[:, None] ** powers @ cubic)
    share = _TRIALS[distances.argmin(axis=-1)][..., None]
    _, linear, square, cube = np.moveaxis(cubic, -2, 0)

    def place(at: Array) -> Array:
        return np.asarray(first + at * (linear + at * (square + at * cube)))

    for _ in range(_NEWTON_STEPS):
        position, rate = place(share), linear + share * (2 * square + 3 * share * cube)
        bend = (rate * rate + position * (2 * square + 6 * share * cube)).sum(-1, keepdims=True)
        slope = (position * rate).sum(-1, keepdims=True)
        share = np.clip(share - slope / np.where(bend > 0, bend, np.inf), 0, 1)
    return np.asarray(np.minimum(norm(place(share)), distances.min(axis=-1)))


def landing_radius(radius: float, final_distance: Array | float) -> Array:
    """How near a flight may come in its last step, given how far from the centre it ends."""
    return np.asarray((1 - _TOUCH) * np.clip(final_distance, (1 - _WORST_LANDING) * radius, radius))


@dataclass(frozen=True)
class Rules:
    """A keep-out `radius` and a `speed` limit, each of which may be absent.

    With `strict`, the sphere is kept clear between the samples as well as at them.
    """

    radius: float | None
    speed: float | None
    strict: bool = True

    def clearances(self, times: Array, states: Array) -> Array:
        """Margins (N, K) to the sphere, in radii. A negative one is a collision."""
        if self.radius is None:
            return np.ones((len(states), 1))
        if not self.strict:
            inner = norm(states[:, 1:-1, :3]) / self.radius - 1
            return np.hstack([inner, np.ones((len(states), 1))])
        closest = closest_between(times, states)
        margins = closest / self.radius - 1
        margins[:, 0] += _TOUCH  # a flight may also start on the sphere
        margins[:, -1] = closest[:, -1] / landing_radius(self.radius, norm(states[:, -1, :3])) - 1
        return margins

    def speed_margins(self, states: Array) -> Array:
        """The unused share (N, K) of the limit. Under held thrust, speed peaks at a sample."""
        if self.speed is None:
            return np.ones((len(states), 1))
        return 1 - norm(states[..., 3:]) / self.speed

    def margins(self, times: Array, states: Array) -> Array:
        """Both kinds of margin."""
        return np.hstack([self.clearances(times, states), self.speed_margins(states)])
