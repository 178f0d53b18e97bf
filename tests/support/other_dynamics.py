"""Code for other dynamics, built from tables of terms so that any one term can be made wrong.

A table maps (row, column) to terms, as Python. Nothing here comes from cwverify.
"""

import math
from functools import cache

import numpy as np
from scipy.integrate import solve_ivp

MU, EARTH, J2 = 3.986004418e14, 6378137.0, 1.08262668e-3
STATE, ELEMENTS = "x y z vx vy vz".split(), "da dlambda dex dey dix diy".split()  # noqa: SIM905
INERTIAL = [name.upper() for name in STATE]


def table(entries):
    return {place: text.split(" + ") for place, text in entries.items()}


@cache
def _compiled(term):
    return compile(term, "", "eval")


def evaluate(terms, shape=(6, 6), **values):
    matrix = np.zeros(shape)
    for place, summed in terms.items():
        matrix[place] = sum(eval(_compiled(term), vars(math), values) for term in summed)
    return matrix


def mutants(terms, nudge=1e-5):
    """Every table with one term negated, dropped or scaled: (place, table)."""
    for place, summed in terms.items():
        for k in range(len(summed)):
            for factor in (-1, 0, 1 + nudge):
                yield (
                    place,
                    terms | {place: [*summed[:k], f"{factor}*({summed[k]})", *summed[k + 1 :]]},
                )


SYSTEM = table(
    {(k, k + 3): "1" for k in range(3)}
    | {(3, 0): "w*w + 2*g", (3, 1): "wdot", (3, 4): "2*w", (4, 0): "-wdot", (4, 1): "w*w + -g"}
    | {(4, 3): "-2*w", (5, 2): "-g"}
)


def polar(a, e, nu):
    """The radius, its rate, the angular rate and its rate."""
    p = a * (1 - e * e)
    r, climb = p / (1 + e * math.cos(nu)), math.sqrt(MU / p) * e * math.sin(nu)
    w = math.sqrt(MU * p) / r**2
    return r, climb, w, -2 * climb * w / r


def system(a, e, nu, terms=SYSTEM):
    r, _, w, wdot = polar(a, e, nu)
    return evaluate(terms, w=w, wdot=wdot, g=MU / r**3)


def mean_anomaly(e, nu):
    eccentric = math.atan2(math.sqrt(1 - e * e) * math.sin(nu), e + math.cos(nu))
    eccentric += math.tau * round((nu - eccentric) / math.tau)
    return eccentric - e * math.sin(eccentric)


def true_anomaly(e, mean):
    eccentric = math.pi + math.tau * (mean // math.tau)
    for _ in range(20):
        eccentric -= (eccentric - e * math.sin(eccentric) - mean) / (1 - e * math.cos(eccentric))
    nu = math.atan2(math.sqrt(1 - e * e) * math.sin(eccentric), math.cos(eccentric) - e)
    return nu + math.tau * round((eccentric - nu) / math.tau)


def anomaly_after(a, e, nu0, t):
    return true_anomaly(e, mean_anomaly(e, nu0) + math.sqrt(MU / a**3) * t)


# Solutions of the scaled equations, with k = 1 + e cos f and J = t h/p^2.
SOLUTIONS = table(
    {(0, 0): "1 + -1.5*e*k*sin(f)*J", (0, 1): "k*sin(f)", (0, 2): "k*cos(f)"}
    | {
        (1, 0): "-1.5*k*k*J",
        (1, 1): "cos(f) + k*cos(f)",
        (1, 2): "-sin(f) + -k*sin(f)",
        (1, 3): "1",
    }
    | {(2, 4): "sin(f)", (2, 5): "cos(f)", (5, 4): "cos(f)", (5, 5): "-sin(f)"}
    | {(3, 0): "-1.5*e*J*(cos(f)+e*cos(2*f)) + -1.5*e*sin(f)/k", (3, 1): "cos(f) + e*cos(2*f)"}
    | {(3, 2): "-sin(f) + -e*sin(2*f)", (4, 0): "3*e*J*k*sin(f) + -1.5", (4, 1): "-2*k*sin(f)"}
    | {(4, 2): "e + -2*k*cos(f)"}
)


def fundamental(e, nu, clock, terms=SOLUTIONS):
    return evaluate(terms, e=e, f=nu, k=1 + e * math.cos(nu), J=clock)


def scaling(a, e, nu, slope=1):
    k = 1 + e * math.cos(nu)
    return np.kron([[k, 0], [-slope * e * math.sin(nu), k / polar(a, e, nu)[2]]], np.eye(3))


def scaled(a, e, nu0, t, terms=SOLUTIONS):
    """Its two factors."""
    clock = t * math.sqrt(MU / (a * (1 - e * e)) ** 3)
    last = fundamental(e, anomaly_after(a, e, nu0, t), clock, terms)
    return last, np.linalg.inv(fundamental(e, nu0, 0))


# Each entry of the transition matrix is a sum over the solutions that its row and column share.
TRANSITION = {
    (row, column): [
        f"L[{row}][{k}]*R[{k}][{column}]" for k in range(6) if (k > 3) == (row % 3 == 2)
    ]
    for row in range(6)
    for column in range(6)
    if (row % 3 == 2) == (column % 3 == 2)
}


@cache
def _factors(a, e, nu0, t):
    last, first = scaled(a, e, nu0, t)
    left = np.linalg.solve(scaling(a, e, anomaly_after(a, e, nu0, t)), last)
    return left.tolist(), (first @ scaling(a, e, nu0)).tolist()


def transition(a, e, nu0, t, terms=TRANSITION):
    left, right = _factors(a, e, nu0, t)
    return evaluate(terms, L=left, R=right)


def integrated(a, e, nu0, t, terms=SYSTEM):
    units = np.repeat([1, math.sqrt(MU / a**3)], 3)

    def rates(_, y):
        matrix = system(a, e, y[0], terms) * units / units[:, None]
        return np.r_[polar(a, e, y[0])[2], (matrix @ y[1:].reshape(6, 6)).ravel()]

    end = solve_ivp(rates, (0, t), np.r_[nu0, np.eye(6).ravel()], "DOP853", rtol=1e-9, atol=1e-10)
    return end.y[1:, -1].reshape(6, 6) * units[:, None] / units


def burns(x, phi, goal=(0,) * 6):
    leave = np.linalg.solve(phi[:3, 3:], goal[:3] - phi[:3, :3] @ x[:3])
    return leave - x[3:], goal[3:] - phi[3:, :3] @ x[:3] - phi[3:, 3:] @ leave


NONLINEAR = table(
    {(0, 0): "vx", (1, 0): "vy", (2, 0): "vz", (5, 0): "-MU*z/d**3"}
    | {(3, 0): "2*w*vy + wdot*y + w*w*x + MU/r**2 + -MU*r/d**3 + -MU*x/d**3"}
    | {(4, 0): "-2*w*vx + -wdot*x + w*w*y + -MU*y/d**3"}
)


def nonlinear(state, r, climb, w, terms=NONLINEAR):
    values = dict(zip(STATE, state, strict=True), r=r, w=w, wdot=-2 * climb * w / r, MU=MU)
    return evaluate(terms, (6, 1), d=math.hypot(r + state[0], *state[1:3]), **values)[:, 0]


KEPLERIAN = table({(k, k): "1" for k in range(6)} | {(1, 0): "-1.5*n*t"})
OBLATE = KEPLERIAN | table(
    {(1, 0): "-1.5*n*t + -3.5*K*E*P", (1, 2): "K*xi*F*G*P", (1, 3): "K*yi*F*G*P", (1, 4): "-K*F*S"}
    | {(2, 0): "3.5*K*yf*Q", (2, 2): "cos(K*Q) + -4*K*xi*yf*G*Q", (2, 4): "5*K*yf*S"}
    | {(2, 3): "-sin(K*Q) + -4*K*yi*yf*G*Q", (3, 2): "sin(K*Q) + 4*K*xi*xf*G*Q"}
    | {(3, 0): "-3.5*K*xf*Q", (3, 3): "cos(K*Q) + 4*K*yi*xf*G*Q", (3, 4): "-5*K*xf*S"}
    | {(5, 0): "3.5*K*S", (5, 2): "-4*K*xi*G*S", (5, 3): "-4*K*yi*G*S", (5, 4): "2*K*T"}
)
OTHER_LAMBDA = OBLATE | table(
    {(1, 0): "-1.5*n*t + -7*K*eta*P", (1, 2): "7*K*xi*P/eta", (1, 3): "7*K*yi*P/eta"}
    | {(1, 4): "-7*K*eta*S"}
)


def oblate(a, e, i, argp, t, terms=OBLATE, final=lambda first, drift: first + drift, mu=MU, j2=J2):
    n, eta, cos2 = math.sqrt(mu / a**3), math.sqrt(1 - e * e), math.cos(i) ** 2
    drift = 0.75 * j2 * (EARTH / a) ** 2 * n * t / eta**4
    last = final(argp, drift * (5 * cos2 - 1))
    values = {"xi": e * math.cos(argp), "yi": e * math.sin(argp), "n": n, "t": t, "eta": eta}
    values |= {"xf": e * math.cos(last), "yf": e * math.sin(last), "K": drift, "E": 1 + eta}
    values |= {"F": 4 + 3 * eta, "G": eta**-2, "P": 3 * cos2 - 1, "Q": 5 * cos2 - 1}
    return evaluate(terms, S=math.sin(2 * i), T=1 - cos2, **values)


CIRCULAR_MAP = table(
    {(0, 0): "1", (0, 2): "-cos(u)", (0, 3): "-sin(u)", (1, 1): "1", (1, 2): "2*sin(u)"}
    | {(1, 3): "-2*cos(u)", (2, 4): "sin(u)", (2, 5): "-cos(u)", (3, 2): "n*sin(u)"}
    | {(3, 3): "-n*cos(u)", (4, 0): "-1.5*n", (4, 2): "2*n*cos(u)", (4, 3): "2*n*sin(u)"}
    | {(5, 4): "n*cos(u)", (5, 5): "n*sin(u)"}
)


def elements_to_rtn(a, lat, terms=CIRCULAR_MAP):
    return a * evaluate(terms, u=lat, n=math.sqrt(MU / a**3))


TO_INERTIAL = table(
    {(row, k): f"Q[{row % 3}][{k % 3}]" for row in range(6) for k in range(6) if row // 3 == k // 3}
    | {(row + 3, 0): f"w*Q[{row}][1]" for row in range(3)}
    | {(row + 3, 1): f"-w*Q[{row}][0]" for row in range(3)}
)


def to_inertial(chief, x, terms=TO_INERTIAL):
    r, h = chief[:3], np.cross(chief[:3], chief[3:])
    axes = np.transpose([v / np.linalg.norm(v) for v in (r, np.cross(h, r), h)])
    return chief + evaluate(terms, Q=axes.tolist(), w=np.linalg.norm(h) / (r @ r)) @ x


TO_CURVILINEAR = table(
    {(0, 0): "d + -r", (1, 0): "r*atan2(y,o)", (2, 0): "r*asin(z/d)"}
    | {(3, 0): "o*od/d + y*vy/d + z*vz/d + -rd"}
    | {(4, 0): "r*o*vy/p**2 + -r*y*od/p**2 + rd*atan2(y,o)"}
    | {(5, 0): "r*vz*p/d**2 + -r*z*o*od/p/d**2 + -r*z*y*vy/p/d**2 + rd*asin(z/d)"}
)


def to_curvilinear(state, radius, rdot, terms=TO_CURVILINEAR):
    values = dict(zip(STATE, state, strict=True), r=radius, rd=rdot, o=radius + state[0])
    values |= {"od": rdot + state[3], "p": math.hypot(values["o"], state[1])}
    return evaluate(terms, (6, 1), d=math.hypot(values["p"], state[2]), **values)[:, 0]


def forms(terms):
    """For each form: its options, the right table, its names, and code from `terms`."""
    states, elements = (STATE, STATE), (ELEMENTS, ELEMENTS)
    return {
        "a, e, nu -> A": ({}, SYSTEM, states, lambda *o: system(*o, terms)),
        "x, a, e, nu -> derivative": ({}, SYSTEM, states, lambda x, *o: system(*o, terms) @ x),
        "a, e, nu0, t -> stm": ({}, TRANSITION, states, lambda *o: transition(*o, terms)),
        "x, a, e, nu0, t -> state": (
            *({}, TRANSITION, states),
            lambda x, *o: transition(*o, terms) @ x,
        ),
        "x, a, e, nu0, t -> dv1, dv2": (
            *({}, TRANSITION, states),
            lambda x, *o: burns(x, transition(*o, terms)),
        ),
        "x, radius, rdot, rate -> derivative": (
            *({"dynamics": "nonlinear"}, NONLINEAR, (STATE, None)),
            lambda *given: nonlinear(*given, terms),
        ),
        "n, t -> stm": (
            *({"dynamics": "roe"}, KEPLERIAN, elements),
            lambda n, t: evaluate(terms, n=n, t=t),
        ),
        "a, e, i, argp, t -> stm": (
            *({"dynamics": "roe-j2"}, OBLATE, elements),
            lambda *o: oblate(*o, terms),
        ),
        "roe, a, lat -> state": (
            *({}, CIRCULAR_MAP, (STATE, ELEMENTS)),
            lambda roe, *o: elements_to_rtn(*o, terms) @ roe,
        ),
        "chief, x -> deputy": (
            {},
            TO_INERTIAL,
            (INERTIAL, STATE),
            lambda *s: to_inertial(*s, terms),
        ),
        "x, radius, rdot -> curvilinear": (
            *({}, TO_CURVILINEAR, (STATE, None)),
            lambda *given: to_curvilinear(*given, terms),
        ),
    }
