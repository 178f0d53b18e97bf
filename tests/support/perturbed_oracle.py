"""J2 and drag at 40 digits: both inertial orbits by Bulirsch-Stoer extrapolation, then subtracted.

Nothing here comes from cwverify but the constants, which are read from an `Orbit`.
"""

from decimal import Decimal, localcontext

import numpy as np

from support import oracle
from support.oracle import mp

LEVELS = 12


def _rates(orbit, coefficient):
    mu, bulge = Decimal(orbit.mu), Decimal(orbit.oblateness) * 3 / 2

    def rates(state):
        x, y, z, u, v, w = state
        square = x * x + y * y + z * z
        pull, brake = -mu / (square * square.sqrt()), 0
        flat = pull * (1 + bulge / square * (1 - 5 * z * z / square))
        polar = pull * (1 + bulge / square * (3 - 5 * z * z / square))
        if coefficient:
            air = orbit.drag
            height = square.sqrt() - Decimal(orbit.surface) - Decimal(air.reference_altitude)
            density = Decimal(air.density) * (-height / Decimal(air.scale_height)).exp()
            brake = density * (u * u + v * v + w * w).sqrt() / (2 * Decimal(coefficient))
        return np.array(
            [u, v, w, flat * x - brake * u, flat * y - brake * v, polar * z - brake * w]
        )

    return rates


def _step(rates, state, span):
    table = []
    for level in range(1, LEVELS + 1):
        h = span / (2 * level)
        before, now = state, state + h * rates(state)
        for _ in range(2 * level - 1):
            before, now = now, before + 2 * h * rates(now)
        row = [now]
        for k, older in enumerate(table, 1):
            row.append(row[-1] + (row[-1] - older) / ((Decimal(level) / (level - k)) ** 2 - 1))
        table = row
    return table[-1]


def _path(orbit, coefficient, start, times):
    rates, state, clock = _rates(orbit, coefficient), np.array([Decimal(str(x)) for x in start]), 0
    for time in map(Decimal, times):
        while clock != time:
            radius = float(sum(state[:3] ** 2)) ** 0.5
            reach = Decimal(round(0.3 * (radius**3 / orbit.mu) ** 0.5))
            following = max(clock - reach, min(clock + reach, time))
            state, clock = _step(rates, state, following - clock), following
        yield oracle.vector(map(str, state[:3])), oracle.vector(map(str, state[3:]))


def _turn(angle, i, j):
    matrix = mp.eye(3)
    matrix[i, i] = matrix[j, j] = mp.cos(angle)
    matrix[j, i], matrix[i, j] = mp.sin(angle), -mp.sin(angle)
    return matrix


def perturbed(orbit, state, times, drag=False):
    """Rectilinear rtn states (M, 6)."""
    tilt = _turn(orbit.raan, 0, 1) * _turn(orbit.inclination, 1, 2)
    r, v = (tilt * _turn(orbit.argument_of_periapsis, 0, 1) * x for x in oracle.target_state(orbit))
    axes, spin = oracle._frame(r, v)
    offset = axes.T * oracle.vector(state[:3])
    drift = axes.T * oracle.vector(state[3:]) + oracle.cross(spin, offset)
    flown = []
    with localcontext(prec=40):
        targets = _path(orbit, drag and orbit.drag.target_ballistic_coefficient, [*r, *v], times)
        start = [*(r + offset), *(v + drift)]
        chasers = _path(orbit, drag and orbit.drag.chaser_ballistic_coefficient, start, times)
        for target, chaser in zip(targets, chasers, strict=True):
            axes, spin = oracle._frame(*target)
            offset = chaser[0] - target[0]
            drift = chaser[1] - target[1] - oracle.cross(spin, offset)
            flown.append(oracle.floats([*(axes * offset), *(axes * drift)]))
    return np.array(flown)


def radii(orbit, start, times):
    """One spacecraft's distances from the centre under J2, from an inertial state."""
    with localcontext(prec=40):
        return np.array([float(mp.norm(r)) for r, _ in _path(orbit, None, start, times)])
