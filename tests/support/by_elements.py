"""Right code that goes by way of classical elements, or integrates. Nothing here is cwverify's."""

import math

import numpy as np
from scipy.integrate import solve_ivp

from support.other_dynamics import MU, mean_anomaly, polar, to_inertial


def by_arctan(start, end, normal):
    return math.atan2(np.cross(start, end) @ normal, start @ end) % math.tau


def by_arccos(start, end, normal):
    """As the textbooks have it. It loses half its digits at 0 and π."""
    cosine = start @ end / np.linalg.norm(start) / np.linalg.norm(end)
    angle = math.acos(np.clip(cosine, -1, 1))
    return angle if np.cross(start, end) @ normal >= 0 else math.tau - angle


def elements_of(state, angle=by_arctan):
    """a, e, i, the node, the argument of perigee and the mean anomaly, each from 0 to 2π."""
    r, v, (east, _, north) = state[:3], state[3:], np.eye(3)
    h = np.cross(r, v)
    normal, node = h / np.linalg.norm(h), np.cross(north, h)
    apse = np.cross(v, h) / MU - r / np.linalg.norm(r)
    e, a = np.linalg.norm(apse), 1 / (2 / np.linalg.norm(r) - v @ v / MU)
    apse = apse if e > 1e-14 else node
    angles = angle(east, node, north), angle(node, apse, normal), angle(apse, r, normal)
    return a, e, math.acos(normal[2]), *angles[:2], mean_anomaly(e, angles[2])


def wrapped(angle):
    return (angle + math.pi) % math.tau - math.pi


def relative_elements(chief, deputy, wrap=wrapped, angle=by_arctan, fold=wrapped):
    (a, e, i, node, w, m), other = elements_of(chief, angle), elements_of(deputy, angle)
    turn = wrap(other[3] - node)
    ex, ey = (other[1] * f(other[4]) - e * f(w) for f in (math.cos, math.sin))
    longitude = fold(other[4] + other[5] - w - m + turn * math.cos(i))
    return np.array([other[0] / a - 1, longitude, ex, ey, other[2] - i, turn * math.sin(i)])


def relative_state(chief, deputy):
    columns = np.transpose([to_inertial(chief, 1e7 * one) - chief for one in np.eye(6)]) / 1e7
    return np.linalg.solve(columns, deputy - chief)


def flown(x, u, a, e, nu0, t, *, is_linear, rtol=1e-12, atol=1e-13):
    """Under a thrust that is held along the target's axes."""

    def rates(_, state):
        px, py, pz, vx, vy, vz, nu = state
        r, _, w, wdot = polar(a, e, nu)
        gravity = MU / r**3 * np.array([2 * px, -py, -pz])
        if not is_linear:
            weaker = -math.expm1(-1.5 * math.log1p((px * (2 * r + px) + py * py + pz * pz) / r**2))
            gravity = MU / r**3 * (weaker * np.array([r + px, py, pz]) - [px, py, pz])
        frame = [2 * w * vy + wdot * py + w * w * px, -2 * w * vx - wdot * px + w * w * py, 0]
        return [vx, vy, vz, *(gravity + frame + u), w]

    start = np.r_[x, nu0].astype(float)
    return solve_ivp(rates, (0, t), start, "DOP853", rtol=rtol, atol=atol).y[:6, -1] if t else x
