"""CW code with a fault behind a branch, and two-body motion by scipy to measure it against."""

import numpy as np
from scipy.integrate import solve_ivp

import cwverify

MU, RADIUS = 3.986004418e14, 6878137.0
N = (MU / RADIUS**3) ** 0.5
ASKED = {"altitude": "500km", "duration": "2000s", "tolerance": "1m", "truth": "kepler"}
FOOTBALL = np.array([1, 0, 0, 0, -2 * N, 0])


def phi(n, t):
    s, c, w = np.sin(n * t), np.cos(n * t), n * t
    return np.array(
        [
            [4 - 3 * c, 0, 0, s / n, 2 * (1 - c) / n, 0],
            [6 * (s - w), 1, 0, 2 * (c - 1) / n, (4 * s - 3 * w) / n, 0],
            [0, 0, c, 0, 0, s / n],
            [3 * n * s, 0, 0, c, 2 * s, 0],
            [6 * n * (c - 1), 0, 0, -2 * s, 4 * c - 3, 0],
            [0, 0, -n * s, 0, 0, c],
        ]
    )


def system(n):
    matrix = np.eye(6, k=3)
    matrix[3, 0], matrix[3, 4], matrix[4, 3], matrix[5, 2] = 3 * n * n, 2 * n, -2 * n, -n * n
    return matrix


def true_path(start, duration):
    def rates(_, x):
        pull = MU / np.linalg.norm([RADIUS + x[0], x[1], x[2]]) ** 3
        radial = 2 * N * x[4] + (N * N - pull) * (RADIUS + x[0])
        return [*x[3:], radial, -2 * N * x[3] + (N * N - pull) * x[1], -pull * x[2]]

    return solve_ivp(
        rates, (0, duration), start, "DOP853", dense_output=True, rtol=1e-12, atol=1e-10
    ).sol


def error_at(time, position, start):
    return np.linalg.norm(position[:3] - true_path(start, time)(time)[:3])


def off_where(is_wrong):
    """CW, with a mean motion that is 5% off wherever `is_wrong(t, x)`."""
    return lambda n, t, x: phi(1.05 * n if is_wrong(t, x) else n, t) @ x


def model_of(function, signature="n, t, x -> state", **options):
    return cwverify.own_model(function, signature, **options)


def blink(n, t):
    return phi(n, 0.0 if 1234.5 < t < 1234.6 else t)


def unstated_gap(n, t):
    """No number in it is near its window, which is from 1288 s to 1313 s."""
    return phi(n, 0.0 if 21**2 * 2.92 < t < 23**2 * 2.482 else t)


def drift_case(project, start, duration=2000):
    position, velocity = (" ".join(map(str, half)) for half in (start[:3], start[3:]))
    return project(
        "drift.toml",
        f'kind = "drift"\nposition = "{position} m"\nvelocity = "{velocity} m/s"\n'
        f'duration = "{duration} s"\n[orbit]\naltitude = "500 km"\n'
        '[limits]\nmax_position_error = "1 m"\n',
    )


def worst_error(case, model):
    result = cwverify.run(case, model=model, cross_check=False)
    return next(row for row in result.rows if row.metric == "max_position_error")
