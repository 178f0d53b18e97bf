"""The start state of a given size from which a model errs the most."""

from collections.abc import Callable

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.frames.coordinates import Coordinates
from cwverify.studies.families import start_states
from cwverify.studies.peak_error import PeakError

_SURVEY = 400
_CLIMBS = 4
_ALIKE = 0.8  # the cosine between two directions that would climb the same hill
_STEP = 3e-3  # wide enough that the rounding in a tiny error does not swamp its slope
_LATER, _EARLIER = np.tril_indices(5, -1)
_AXES = np.eye(5)
_STENCIL = _STEP * np.vstack([np.zeros(5), _AXES, -_AXES, _AXES[_LATER] + _AXES[_EARLIER]])
_LENGTHS = np.array([2.0, 1.0, 0.4, 0.1])  # of a stride, tried at once
_MAX_STRIDES, _LEAST_GAIN = 30, 3e-8


class _NoAnswerError(Exception):
    """A direction in which the flight is undefined. Nothing is worse, so the search ends."""


def worst_direction(peak_error: PeakError, size: float, coordinates: Coordinates) -> Array:
    """The unit (r, v/n) with the largest peak error, or one whose flight has no answer.

    A fixed survey of the sphere finds the hills, and Newton's method climbs the highest few. The
    error is nearly the same in opposite directions, so their opposites are climbed too.
    """

    def heights(directions: Array) -> Array:
        units = _unit(directions).reshape(-1, 6)
        errors = peak_error.peaks(start_states(peak_error.orbit, size * units, coordinates)).error
        if not np.isfinite(errors).all():
            raise _NoAnswerError(units[errors.argmax()])
        return np.log(errors + 1e-300).reshape(directions.shape[:-1])

    random = np.random.default_rng(0).normal(size=(_SURVEY, 6))
    survey = _unit(np.vstack([np.eye(6), -np.eye(6), random]))
    try:
        starts = np.array(_distinct(survey, heights(survey)))
        return _climb(heights, np.vstack([starts, -starts]))
    except _NoAnswerError as stop:
        return np.asarray(stop.args[0])


def _distinct(directions: Array, heights: Array) -> list[Array]:
    """The highest directions that are unlike, also when reversed or mirrored in the plane."""
    waiting, chosen = directions[np.argsort(-heights, kind="stable")], list[Array]()
    while len(waiting) and len(chosen) < _CLIMBS:
        chosen.append(best := waiting[0])
        across = waiting[:, 2::3] @ best[2::3]
        waiting = waiting[np.abs(waiting @ best - across) + np.abs(across) < _ALIKE]
    return chosen


def _climb(heights: Callable[[Array], Array], places: Array) -> Array:
    """The highest top that is reached from these places (K, 6).

    scipy would climb them one by one, and a call to the truth costs as much as dozens of flights.
    """
    levels, climbing = heights(places), np.arange(len(places))
    for _ in range(_MAX_STRIDES):
        here = places[climbing, None]
        tangents = np.linalg.svd(here)[2][:, 1:]
        stride = _newton_stride(heights(here + _STENCIL @ tangents))
        trials = _unit(here + _LENGTHS[:, None] * (stride[:, None] @ tangents))
        reached = heights(trials)
        best = np.arange(len(climbing)), reached.argmax(axis=1)
        gains = reached[best] - levels[climbing]
        places[climbing[gains > 0]] = trials[best][gains > 0]
        levels[climbing] += np.maximum(gains, 0)
        # One that is far behind, at its present pace, will not catch up.
        behind = levels.max() - levels[climbing] > 1e3 * gains
        if not len(climbing := climbing[(gains > _LEAST_GAIN) & ~behind]):
            break
    return np.asarray(places[levels.argmax()])


def _newton_stride(around: Array) -> Array:
    """Uphill strides (K, 5) from the heights on `_STENCIL`, also where the hill is not concave."""
    ahead, back, both = np.split(around[:, 1:] - around[:, :1], [5, 10], axis=1)
    bend = (ahead + back)[..., None] * np.eye(5)
    bend[:, _LATER, _EARLIER] = both - ahead[:, _LATER] - ahead[:, _EARLIER]
    sharpness, axes = np.linalg.eigh(bend / _STEP**2)  # it reads only the lower triangle
    slopes = np.einsum("kij,ki->kj", axes, (ahead - back) / (2 * _STEP))
    strides = slopes / np.maximum(np.abs(sharpness), 2 * np.abs(slopes) + 1e-4)
    return np.asarray(np.einsum("kij,kj->ki", axes, strides))


def _unit(directions: Array) -> Array:
    return directions / norm(directions)[..., None]
