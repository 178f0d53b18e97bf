"""Right code for every form under every kind of dynamics that has it, and for every conversion.

Each takes μ, so that each can be given a wrong default for it. Nothing here comes from cwverify.
"""

import math
from functools import cache

import numpy as np
from scipy.integrate import solve_ivp

from support import candidates as cw
from support import other_dynamics as other
from support.other_dynamics import MU


def rate(a, mu):
    return math.sqrt(mu / a**3)


def in_time_of(matrix, mu):
    """A map of states about Earth, for a planet about which the same orbit takes another time."""
    units = np.repeat([1, math.sqrt(mu / MU)], 3)
    return matrix * units[:, None] / units


def elliptic_stm(a, e, nu0, t, mu):
    return in_time_of(other.transition(a, e, nu0, t * math.sqrt(mu / MU)), mu)


def nonlinear_rates(x, radius, mu):
    units = np.repeat([1, math.sqrt(mu / MU)], 3)
    return other.nonlinear(x / units, radius, 0, rate(radius, MU)) * units * units[3]


@cache
def _nonlinear_coast(x, radius, t, mu):
    def rates(_, state):
        n, (px, py, pz, vx, vy, vz) = rate(radius, mu), state
        pull = mu / math.hypot(radius + px, py, pz) ** 3
        ax = 2 * n * vy + (n * n - pull) * (radius + px)
        return [vx, vy, vz, ax, -2 * n * vx + (n * n - pull) * py, -pull * pz]

    return solve_ivp(rates, (0, t), x, "DOP853", rtol=1e-11, atol=1e-9).y[:, -1] if t else x


def keplerian(a, t, mu):
    return other.evaluate(other.KEPLERIAN, n=rate(a, mu), t=t)


def elements_to_rtn(roe, a, lat, mu):
    return a * other.evaluate(other.CIRCULAR_MAP, u=lat, n=rate(a, mu)) @ roe


# (dynamics, form): its signature, and its code. A conversion has no dynamics.
RIGHT = {
    ("cw", "transition"): ("radius, t, mu -> stm", lambda r, t, mu: cw.stm(rate(r, mu), t)),
    ("cw", "system"): ("x, radius, mu -> derivative", lambda x, r, mu: cw.system(rate(r, mu)) @ x),
    ("cw", "targeting"): (
        "r, v, radius, t, mu -> dv1, dv2",
        lambda r, v, radius, t, mu: cw.burns(r, v, rate(radius, mu), t),
    ),
    ("elliptic", "transition"): (
        "[a, e, nu0], t, mu -> stm",
        lambda orbit, t, mu: elliptic_stm(*orbit, t, mu),
    ),
    ("elliptic", "system"): (
        "x, a, e, nu, mu -> derivative",
        lambda x, a, e, nu, mu: in_time_of(other.system(a, e, nu), mu) * math.sqrt(mu / MU) @ x,
    ),
    ("elliptic", "targeting"): (
        "x, a, e, nu0, t, mu -> dv1, dv2",
        lambda x, *orbit: other.burns(x, elliptic_stm(*orbit)),
    ),
    ("nonlinear", "transition"): (
        "x, radius, t, mu -> state",
        lambda x, *orbit: np.array(_nonlinear_coast(tuple(x), *orbit)),
    ),
    ("nonlinear", "system"): ("x, radius, mu -> derivative", nonlinear_rates),
    ("roe", "transition"): ("roe, a, t, mu -> roe", lambda roe, *orbit: keplerian(*orbit) @ roe),
    ("roe", "system"): ("a, mu -> A", lambda a, mu: keplerian(a, 1.0, mu) - np.eye(6)),
    ("roe-j2", "transition"): (
        "roe, a, e, i, argp, t, mu -> roe",
        lambda roe, *orbit: other.oblate(*orbit[:-1], mu=orbit[-1]) @ roe,
    ),
    ("", "to-relative"): ("chief, deputy, mu -> state", lambda c, d, mu: cw.convert(c, d)),
    ("", "dcm"): ("chief, mu -> dcm", lambda chief, mu: cw.frame(chief)[0]),
    ("", "inertial"): ("chief, x, mu -> deputy", lambda c, x, mu: other.to_inertial(c, x)),
    ("", "curvilinear"): (
        "x, radius, rdot, mu -> curvilinear",
        lambda x, radius, rdot, mu: other.to_curvilinear(x, radius, rdot),
    ),
    ("", "relative-elements"): ("roe, a, lat, mu -> state", elements_to_rtn),
}
# An integrator is right only to its tolerance.
OPTIONS = {("nonlinear", "transition"): {"tolerance": 1e-6}}
