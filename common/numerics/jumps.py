"""Where a function of time is not smooth, found from its samples."""

from collections.abc import Callable

import numpy as np

from cwverify.common.arrays import Array

_PARTS, _ROUNDS = 8, 8  # so a jump is placed to 6e-8 of the space between two samples
_UNDEFINED = 1e100  # stands for NaN, so that the edge of a function's domain is a jump


def roughness(times: Array, values: Array, even: Array) -> Array:
    """How far each of `values` (M, K) is from the cubic through four other samples near it.

    Those four are among the evenly spaced `even`, which are some of the rising `times`.
    """
    values, rows = _defined(values), np.searchsorted(times, even)
    first = np.clip(np.searchsorted(even, times) - 2, 0, len(even) - 5)
    near = rows[first[:, None] + np.arange(5)]
    offsets = (times[near] - times[:, None]) / (even[1] - even[0])
    left_out = np.where((offsets == 0).any(axis=1), np.abs(offsets).argmin(1), 4)
    kept = np.arange(5) != left_out[:, None]
    near, offsets = near[kept].reshape(-1, 4), offsets[kept].reshape(-1, 4)
    weights = np.linalg.inv(offsets[..., None] ** np.arange(4))[:, 0]
    changes = values[near] - values[:, None]
    return np.asarray(np.abs(np.einsum("mj,mjk->mk", weights, changes)).max(axis=1))


def jumps(function: Callable[[Array], Array], lows: Array, highs: Array, least: float) -> Array:
    """The times just before and after each jump of more than `least` in these intervals."""
    for _ in range(_ROUNDS):
        if not len(lows):
            break
        grid = np.linspace(lows, highs, _PARTS + 1, axis=1)
        changes = np.diff(_defined(function(grid.ravel())).reshape(*grid.shape, -1), axis=1)
        excess = np.abs(changes - np.median(changes, axis=1, keepdims=True)).max(axis=2)
        rows = np.flatnonzero(excess.max(axis=1) > least)
        parts = excess[rows].argmax(axis=1)
        lows, highs = grid[rows, parts], grid[rows, parts + 1]
    return np.concatenate([lows, highs])


def _defined(values: Array) -> Array:
    return np.where(np.isfinite(values), values, _UNDEFINED)
