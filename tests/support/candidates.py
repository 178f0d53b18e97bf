"""CW code in every form, built from tables of terms so that any one term can be made wrong.

A table maps (row, column) to terms (coefficient, function, power of n). Rows and columns count
x, y, z, vx, vy, vz, ux, uy, uz in rtn. Nothing here comes from cwverify.
"""

import math

import numpy as np

NAMES = ["x", "y", "z", "vx", "vy", "vz", "ux", "uy", "uz"]

PHI = {
    (0, 0): [(4, "1", 0), (-3, "cos", 0)],
    (0, 3): [(1, "sin", -1)],
    (0, 4): [(2, "1", -1), (-2, "cos", -1)],
    (1, 0): [(6, "sin", 0), (-6, "nt", 0)],
    (1, 1): [(1, "1", 0)],
    (1, 3): [(-2, "1", -1), (2, "cos", -1)],
    (1, 4): [(4, "sin", -1), (-3, "nt", -1)],
    (2, 2): [(1, "cos", 0)],
    (2, 5): [(1, "sin", -1)],
    (3, 0): [(3, "sin", 1)],
    (3, 3): [(1, "cos", 0)],
    (3, 4): [(2, "sin", 0)],
    (4, 0): [(-6, "1", 1), (6, "cos", 1)],
    (4, 3): [(-2, "sin", 0)],
    (4, 4): [(4, "cos", 0), (-3, "1", 0)],
    (5, 2): [(-1, "sin", 1)],
    (5, 5): [(1, "cos", 0)],
}
GAMMA = {
    (0, 6): [(1, "1", -2), (-1, "cos", -2)],
    (0, 7): [(2, "nt", -2), (-2, "sin", -2)],
    (1, 6): [(-2, "nt", -2), (2, "sin", -2)],
    (1, 7): [(4, "1", -2), (-4, "cos", -2), (-1.5, "nt2", -2)],
    (2, 8): [(1, "1", -2), (-1, "cos", -2)],
    (3, 6): [(1, "sin", -1)],
    (3, 7): [(2, "1", -1), (-2, "cos", -1)],
    (4, 6): [(-2, "1", -1), (2, "cos", -1)],
    (4, 7): [(4, "sin", -1), (-3, "nt", -1)],
    (5, 8): [(1, "sin", -1)],
}
FLOW = PHI | GAMMA
SYSTEM = {(k, k + 3): [(1, "1", 0)] for k in range(6)} | {
    (3, 0): [(3, "1", 2)],
    (3, 4): [(2, "1", 1)],
    (4, 3): [(-2, "1", 1)],
    (5, 2): [(-1, "1", 2)],
}
TRANSPORT = {(k, k): [(1, "1", 0)] for k in range(6)} | {
    (3, 1): [(1, "1", 1)],
    (4, 0): [(-1, "1", 1)],
}


def evaluate(table, n, t=0.0):
    u = n * t
    functions = {"1": 1.0, "nt": u, "nt2": u * u, "sin": math.sin(u), "cos": math.cos(u)}
    matrix = np.zeros((6, 9))
    for place, terms in table.items():
        matrix[place] = sum(c * functions[f] * n**p for c, f, p in terms)
    return matrix


def stm(n, t, table=PHI):
    return evaluate(table, n, t)[:, :6]


def system(n, table=SYSTEM):
    return evaluate(table, n)[:, :6]


def blocks(phi):
    return phi[:3, :3], phi[:3, 3:], phi[3:, :3], phi[3:, 3:]


def burns(r, v, n, t, table=PHI):
    rr, rv, vr, vv = blocks(stm(n, t, table))
    leave = np.linalg.solve(rv, -rr @ r)
    return leave - v, -(vr @ r + vv @ leave)


def frame(chief):
    r, h = chief[:3], np.cross(chief[:3], chief[3:])
    x, z = r / np.linalg.norm(r), h / np.linalg.norm(h)
    return np.array([x, np.cross(z, x), z]), np.linalg.norm(h) / (r @ r)


def convert(chief, deputy, table=TRANSPORT):
    axes, rate = frame(chief)
    return evaluate(table, rate)[:, :6] @ ((deputy - chief).reshape(2, 3) @ axes.T).ravel()


def forms(table):
    """For each form: its options, the right table, and code that is built from `table`."""
    fixed = {"mean_motion": 0.0011, "step": 10.0}
    return {
        "n, t -> stm": ({}, PHI, lambda n, t: stm(n, t, table)),
        "t, n -> blocks": ({}, PHI, lambda t, n: blocks(stm(n, t, table))),
        "r, v, n, t -> r, v": (
            {},
            PHI,
            lambda r, v, n, t: np.split(stm(n, t, table) @ np.r_[r, v], 2),
        ),
        "x, n, t -> position": ({}, _rows(PHI, 0), lambda x, n, t: stm(n, t, table)[:3] @ x),
        "x, u, n, t -> state": ({}, FLOW, lambda x, u, n, t: evaluate(table, n, t) @ np.r_[x, u]),
        "n, t -> Ad, Bd": ({}, FLOW, lambda n, t: np.hsplit(evaluate(table, n, t), [6])),
        "x, u -> state": (fixed, FLOW, lambda x, u: evaluate(table, 0.0011, 10.0) @ np.r_[x, u]),
        "t, x, n, u -> derivative": (
            {},
            SYSTEM,
            lambda t, x, n, u: evaluate(table, n) @ np.r_[x, u],
        ),
        "x, u, n -> acceleration": (
            {},
            _rows(SYSTEM, 1),
            lambda x, u, n: evaluate(table, n)[3:] @ np.r_[x, u],
        ),
        "n -> A, B": ({}, SYSTEM, lambda n: np.hsplit(evaluate(table, n), [6])),
        "r, n, t -> v0": ({}, _rows(PHI, 0), lambda r, n, t: burns(r, 0, n, t, table)[0]),
        "r, v, n, t -> dv1, dv2": ({}, PHI, lambda r, v, n, t: burns(r, v, n, t, table)),
        "chief, deputy -> state": (
            {},
            TRANSPORT,
            lambda chief, deputy: convert(chief, deputy, table),
        ),
    }


def _rows(table, half):
    return {place: terms for place, terms in table.items() if place[0] // 3 == half}


_SWAP = {"sin": "cos", "cos": "sin"}
MUTATIONS = {
    "negated": lambda c, f, p: (-c, f, p),
    "dropped": lambda c, f, p: (0, f, p),
    "times n": lambda c, f, p: (c, f, p + 1),
    "over n": lambda c, f, p: (c, f, p - 1),
    "sine and cosine swapped": lambda c, f, p: (c, _SWAP.get(f, f), p),
}


def mutants(table, nudge=1e-6):
    """Every distinct table with one term, or one whole entry, changed: (place, how, table)."""
    for place, terms in table.items():
        seen = [terms]
        for how, mutate in (
            MUTATIONS | {"scaled": lambda c, f, p: (c * (1 + nudge), f, p)}
        ).items():
            for chosen in [*([k] for k in range(len(terms))), range(len(terms))]:
                changed = [mutate(*term) if k in chosen else term for k, term in enumerate(terms)]
                if changed not in seen:
                    seen.append(changed)
                    yield place, how, table | {place: changed}


def axes_matrix(axes):
    """From rtn to axes such as "+t,-n,-r"."""
    return np.array([int(f"{a[0]}1") * np.eye(3)["rtn".index(a[1])] for a in axes.split(",")])


def in_axes(matrix, axes):
    """A map of states, or of states and thrust, as code in other axes would hold it."""
    turn = np.kron(np.eye(3), axes_matrix(axes))
    rows, columns = matrix.shape
    return turn[:rows, :rows] @ matrix @ turn[:columns, :columns].T
