"""Matrix functions for the gate. scipy has them, but the light install has no scipy."""

import math

import numpy as np

from cwverify.common.arrays import Array

_TERMS = 18  # full precision for a norm of one half


def taylor(matrices: Array, order: int) -> Array:
    """The exponential's series up to this power: one step of a Runge-Kutta method of that order."""
    identity = np.eye(matrices.shape[-1])
    total = identity
    for power in range(order, 0, -1):
        total = identity + matrices @ total / power
    return total


def exponential(matrices: Array) -> Array:
    """exp of each square matrix, by scaling and squaring."""
    largest = float(np.abs(matrices).sum(axis=-1).max(initial=0.0))
    squarings = max(0, math.frexp(largest)[1] + 1)
    total = taylor(np.ldexp(matrices, -squarings), _TERMS)
    for _ in range(squarings):
        total = total @ total
    return total


def logarithm(matrix: Array) -> Array | None:
    """log of a matrix near the identity, or None if it is too far from it."""
    step = matrix - np.eye(len(matrix))
    if not np.abs(step).sum(axis=-1).max() < 0.7:
        return None
    total = np.zeros_like(step)
    for power in range(100, 0, -1):
        total = step @ (np.eye(len(step)) / power - total)
    return total
