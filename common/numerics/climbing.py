"""Newton's method up many hills at once, over a sphere and some angles.

scipy would climb them one by one, and here one call of the function costs as much as dozens of
points. A place is a unit vector, and then the angles in radians.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from cwverify.common.arrays import Array, norm

_STEP = 3e-3  # wide enough that the rounding in a tiny error does not swamp its slope
_LENGTHS = np.array([2.0, 1.0, 0.4, 0.1])  # of a stride, tried at once
_MAX_STRIDES = 30


def climb(
    heights: Callable[[Array], Array], places: Array, sphere: int, held: bool, least_gain: float
) -> tuple[Array, Array]:
    """The top that is reached from each of `places` (K, D), and its height.

    The first `sphere` numbers of a place are its unit vector, which stays as it is if `held`.
    """
    places, levels, climbing = places.copy(), heights(places), np.arange(len(places))

    def tidy(points: Array) -> Array:
        points[..., :sphere] /= 1.0 if held else norm(points[..., :sphere])[..., None]
        return points

    for _ in range(_MAX_STRIDES):
        here = places[climbing, None]
        tangents = _tangents(here, sphere, held)
        stride = _newton_stride(heights(tidy(here + _stencil(tangents.shape[1]) @ tangents)))
        trials = tidy(here + _LENGTHS[:, None] * (stride[:, None] @ tangents))
        reached = heights(trials)
        best = np.arange(len(climbing)), reached.argmax(axis=1)
        gains = reached[best] - levels[climbing]
        places[climbing[gains > 0]] = trials[best][gains > 0]
        levels[climbing] += np.maximum(gains, 0)
        # One that is far behind, at its present pace, will not catch up.
        behind = levels.max() - levels[climbing] > 1e3 * gains
        if not len(climbing := climbing[(gains > least_gain) & ~behind]):
            break
    return places, levels


def _tangents(places: Array, sphere: int, held: bool) -> Array:
    """The directions (K, F, D) in which each place (K, 1, D) is free to move."""
    size = places.shape[-1]
    angles = np.broadcast_to(np.eye(size)[sphere:], (len(places), size - sphere, size))
    if held:
        return np.asarray(angles)
    across: Array = np.linalg.svd(places[..., :sphere])[2][:, 1:]
    return np.asarray(np.hstack([np.pad(across, [(0, 0), (0, 0), (0, size - sphere)]), angles]))


@cache
def _stencil(size: int) -> Array:
    axes, (later, earlier) = np.eye(size), np.tril_indices(size, -1)
    steps = np.vstack([np.zeros(size), axes, -axes, axes[later] + axes[earlier]])
    return np.asarray(_STEP * steps)


def _newton_stride(around: Array) -> Array:
    """Uphill strides from the heights on the stencil, also where the hill is not concave."""
    size = next(k for k in range(1, around.shape[1]) if len(_stencil(k)) == around.shape[1])
    ahead, back, both = np.split(around[:, 1:] - around[:, :1], [size, 2 * size], axis=1)
    bend, (later, earlier) = (ahead + back)[..., None] * np.eye(size), np.tril_indices(size, -1)
    bend[:, later, earlier] = both - ahead[:, later] - ahead[:, earlier]
    sharpness, axes = np.linalg.eigh(bend / _STEP**2)  # it reads only the lower triangle
    slopes = np.einsum("kij,ki->kj", axes, (ahead - back) / (2 * _STEP))
    strides = slopes / np.maximum(np.abs(sharpness), 2 * np.abs(slopes) + 1e-4)
    return np.asarray(np.einsum("kij,kj->ki", axes, strides))
