"""The usual ways to step linear equations through time, each as a matrix.

`step` takes M·h, where M is [A, B] with rows of zeros for the held thrust, in `rtn`.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numerics.matrix_functions import exponential, taylor

_EYE = np.eye(9)
_R, _V = [0, 1, 2], [3, 4, 5]


class Scheme(NamedTuple):
    """One method of integration."""

    name: str
    order: int
    step: Callable[[Array], Array]

    def matrix(self, change: Array, count: int) -> Array:
        """After `count` equal steps that together span M·t."""
        return np.linalg.matrix_power(self.step(change / count), count)

    def count_for(self, change: Array, found: Array) -> int:
        """The steps whose error is as large as that of `found` (6, 9), NaN where unseen."""
        exact, shown = exponential(change)[:6], ~np.isnan(found)
        error, count = np.linalg.norm((found - exact)[shown]), 1
        for _ in range(4):  # the error falls as count to the power -order
            ratio = np.linalg.norm((self.matrix(change, count)[:6] - exact)[shown]) / error
            count = int(
                np.clip(np.nan_to_num(np.round(count * ratio ** (1 / self.order)), nan=1), 1, 1e8)
            )
        return count


def _in_turn(*updates: tuple[list[int], float]) -> Callable[[Array], Array]:
    """Each group of components moves by its share of the step, from the values so far."""

    def step(change: Array) -> Array:
        total = _EYE.copy()
        for rows, share in updates:
            total[rows] += share * change[rows] @ total
        return total

    return step


def _with_half_a_t_squared(change: Array) -> Array:
    total = _EYE + change
    total[_R] += (change @ change)[_R] / 2
    return total


def _velocity_verlet(change: Array, guess: float) -> Array:
    """The second acceleration needs a velocity, which is `guess` of a step ahead."""
    ahead = _with_half_a_t_squared(change)
    ahead[_V] = _EYE[_V] + guess * change[_V]
    ahead[_V] = _EYE[_V] + (change[_V] + change[_V] @ ahead) / 2
    return ahead


def _implicit(change: Array, weight: float) -> Array:
    return np.asarray(np.linalg.solve(_EYE - weight * change, _EYE + (1 - weight) * change))


_ONE_BY_ONE = [
    [[3], [4], [5], _R],
    [[4], [3], [5], _R],
    [_R, [3], [4], [5]],
    [[3], [0], [4], [1], [5], [2]],
    [[0], [3], [1], [4], [2], [5]],
]
EXACT = Scheme("the exact solution", 99, exponential)
SCHEMES = [
    Scheme("Euler", 1, partial(taylor, order=1)),
    Scheme("semi-implicit Euler", 1, _in_turn((_V, 1), (_R, 1))),
    Scheme("midpoint or Heun", 2, partial(taylor, order=2)),
    Scheme("Runge-Kutta", 4, partial(taylor, order=4)),
    Scheme("Runge-Kutta", 3, partial(taylor, order=3)),
    Scheme("trapezoidal", 2, partial(_implicit, weight=0.5)),
    Scheme("backward Euler", 1, partial(_implicit, weight=1.0)),
    Scheme("semi-implicit Euler", 1, _in_turn((_R, 1), (_V, 1))),
    Scheme("constant acceleration", 1, _with_half_a_t_squared),
    Scheme("leapfrog", 1, _in_turn((_R, 0.5), (_V, 1), (_R, 0.5))),
    *(Scheme("velocity Verlet", 1, partial(_velocity_verlet, guess=g)) for g in (0.0, 0.5)),
    Scheme("velocity Verlet", 2, partial(_velocity_verlet, guess=1.0)),
    *(
        Scheme("Euler, component by component", 1, _in_turn(*((r, 1) for r in rows)))
        for rows in _ONE_BY_ONE
    ),
]


def with_plain_thrust(matrix: Array, change: Array) -> Iterator[Array]:
    """The matrix, with each of the usual approximations to its response to thrust."""
    held = np.zeros((9, 9))
    held[:3, 3:6] = change[:3, 3:6]
    for response in (change, change + held @ change / 2, matrix @ change):
        yield np.hstack([matrix[:, :6], response[:, 6:]])


def nearest_polynomial(change: Array, found: Array, weights: Array) -> Array:
    """I + M t + c₂ (M t)² + c₃ (M t)³ + c₄ (M t)⁴, with coefficients that an integrator could have.

    Any Runge-Kutta method with any steps gives one, since M⁵ = -M³ for CW.
    """
    powers = np.array([np.linalg.matrix_power(change, k) for k in (2, 3, 4)])
    shown = ~np.isnan(found)
    basis = (powers[:, :6] * weights)[:, shown].T
    scale = np.abs(basis).max(axis=0) + 1e-300
    fitted = (
        np.linalg.lstsq(basis / scale, ((found - (_EYE + change)[:6]) * weights)[shown], None)[0]
        / scale
    )
    if not shown[:, 6:].any():  # without thrust, M⁴ is a multiple of M², so c₂ takes both
        angle = change[0, 3]
        fitted = np.array([fitted[0] - fitted[2] * angle**2, fitted[1], 0.0])
    most = np.array([1 / math.factorial(k) for k in (2, 3, 4)])
    kept = np.clip(fitted, 0.0, most * [1.0, 1.55, 3.1])
    return np.asarray(_EYE + change + np.tensordot(kept, powers, 1))
