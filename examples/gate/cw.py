"""CW in Python. Check it with: cwverify check cw.py:stm"""

import numpy as np


def stm(n: float, t: float) -> np.ndarray:
    """The transition matrix for x, y, z, vx, vy, vz, with x radial and y along-track."""
    s, c = np.sin(n * t), np.cos(n * t)
    return np.array(
        [
            [4 - 3 * c, 0, 0, s / n, 2 * (1 - c) / n, 0],
            [6 * (s - n * t), 1, 0, -2 * (1 - c) / n, (4 * s - 3 * n * t) / n, 0],
            [0, 0, c, 0, 0, s / n],
            [3 * n * s, 0, 0, c, 2 * s, 0],
            [-6 * n * (1 - c), 0, 0, -2 * s, 4 * c - 3, 0],
            [0, 0, -n * s, 0, 0, c],
        ]
    )


def misprinted(n: float, t: float) -> np.ndarray:
    """The same with one sign wrong, as a paper prints it."""
    phi = stm(n, t)
    phi[5, 2] = n * np.sin(n * t)
    return phi
