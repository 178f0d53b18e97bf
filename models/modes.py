"""What a model's equations s' = A·s + B·u allow: their modes, drift and controllability."""

import numpy as np

from cwverify.common.arrays import Array, state_units
from cwverify.common.errors import InputError
from cwverify.frames.orbit import Orbit
from cwverify.models.base import LinearModel
from cwverify.models.interval_matrices import IntervalMatrices

_ZERO = 1e-7  # of n. Rounding can split a repeated eigenvalue by the root of its own size


class Modes:
    """The model about a circular orbit. In SI, A spans so many orders that its rank is moot."""

    def __init__(self, orbit: Orbit, model: LinearModel) -> None:
        if not IntervalMatrices(orbit, model).is_time_invariant:
            raise InputError(f"{model.name} changes with time, so it has no modes. Use, say, cw.")
        self._rate, self._units = orbit.mean_motion, state_units(orbit.mean_motion)
        self._system = model.system(orbit) * self._units / self._units[:, None] / self._rate

    def eigenvalues(self) -> Array:
        """The real and imaginary parts (6, 2) in 1/s, in order of frequency."""
        roots = np.linalg.eigvals(self._system)
        parts = np.column_stack([roots.real, roots.imag])[np.argsort(roots.imag)]
        return np.where(np.abs(parts) < _ZERO, 0.0, self._rate * parts)

    def rank(self, power: int = 1) -> int:
        """The rank of A, or of a power of it. It falls with the power if there is a drift."""
        return _rank(np.linalg.matrix_power(self._system, power))

    def controllability_rank(self, directions: Array) -> int:
        """The rank of [B, AB, … A⁵B], for thrust along these `rtn` rows. Six is full control."""
        inputs = np.vstack([np.zeros_like(directions.T), directions.T])
        return _rank(
            np.hstack([np.linalg.matrix_power(self._system, k) @ inputs for k in range(6)])
        )

    def drift_rate(self, state: Array) -> float:
        """The mean along-track speed in m/s, which CW puts at -3(vy + 2n·x)."""
        from scipy.linalg import null_space

        # What is left of a state without its oscillations lies in the null space of A².
        square = self._system @ self._system
        right, left = null_space(square, _ZERO), null_space(square.T, _ZERO)
        steady = right @ np.linalg.solve(left.T @ right, left.T @ (state / self._units))
        return self._rate * float(self._system[1] @ steady)


def _rank(matrix: Array) -> int:
    return int(np.linalg.matrix_rank(matrix, tol=_ZERO))
