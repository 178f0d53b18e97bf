"""The thesis's flights, one at a time and step by step, with nothing from cwverify."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import expm

RADIUS = 6778137.0
N = np.sqrt(3.986004418e14 / RADIUS**3)
START = np.array([2.5, 1.3, 0, 0, 0, 0])
GOAL = np.array([0, -0.4, 0, 0.4 * np.pi / 30, 0, 0])
SYSTEM = np.eye(9, k=3)  # position, velocity and a held command
SYSTEM[3, 0], SYSTEM[3, 4], SYSTEM[4, 3], SYSTEM[5, 2] = 3 * N * N, 2 * N, -2 * N, -N * N


def zem_zev(left, state, goal):
    r, v = state[..., :3], state[..., 3:]
    return 6 * (goal[..., :3] - r - left * v) / left**2 - 2 * (goal[..., 3:] - v) / left


def held(waypoints, time, end, step, splits=1, start=START, goal=GOAL):
    """The Δv (N,) and states (N, M, 6) of ZEM/ZEV flights, with `splits` samples a step."""
    advance, states = expm(SYSTEM * step / splits)[:6].T, [np.tile(start, (len(waypoints), 1))]
    dv = np.zeros(len(waypoints))
    for now in np.arange(0, end, step):
        aim, left = (waypoints, time - now) if now < time else (goal, end - now)
        command = zem_zev(left, states[-1], aim)
        dv += step * np.linalg.norm(command, axis=1)
        for _ in range(splits):
            states.append(np.hstack([states[-1], command]) @ advance)
    return dv, np.stack(states, axis=1)


def continuous(law, end):
    """The Δv and last state under two-body motion, for `law(time to go, state)`, up to `end`."""

    def rates(time, flight):
        (x, y, _), v, u = flight[:3], flight[3:6], law(150 - time, flight[:6])
        tide = -N * N * np.expm1(-1.5 * np.log1p((2 * RADIUS * x + x * x + y * y) / RADIUS**2))
        pull = [2 * N * v[1] + tide * (RADIUS + x), -2 * N * v[0] + tide * y, 0]
        return [*v, *(pull + u), np.linalg.norm(u)]

    last = solve_ivp(rates, (0, end), [*START, 0], "DOP853", rtol=1e-11, atol=1e-14).y[:, -1]
    return last[6], last[:6]
