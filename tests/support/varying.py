"""A linear model that changes with time and couples all three axes, with a closed-form solution."""

import numpy as np
from scipy.spatial.transform import Rotation

from cwverify.models import LinearModel

_AGES = np.array([900.0, 1500.0, 4000.0])
_TURN = np.kron(np.eye(2), Rotation.from_rotvec([0.3, -0.5, 0.7]).as_matrix())


class Varying(LinearModel):
    """q'' = 2q/(t + age)² along three tilted axes. Its solutions are (t + age)² and 1/(t + age)."""

    name = "varying"

    def transition(self, orbit, times):
        first, last = _solutions(_ages(orbit, 0.0)), _solutions(_ages(orbit, times))
        return _TURN @ last @ np.linalg.inv(first) @ _TURN.T

    def system(self, orbit, time=0.0):
        return _TURN @ (np.eye(6, k=3) + np.diag(2 / _ages(orbit, time) ** 2, k=-3)) @ _TURN.T


def _ages(orbit, times):
    return np.asarray(times)[..., None] + orbit.true_anomaly / orbit.mean_motion + _AGES


def _solutions(ages):
    blocks = [[ages**2, 1 / ages], [2 * ages, -1 / ages**2]]
    return np.block([[block[..., None] * np.eye(3) for block in row] for row in blocks])
