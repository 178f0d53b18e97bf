"""Integrators of any table of equations, as simulators write them.

Nothing here comes from cwverify.
"""

import numpy as np

from support.candidates import evaluate


def euler(rates, x, h):
    return x + h * rates(x)


def semi_implicit(rates, x, h):
    x = x + h * rates(x) * np.array([0, 0, 0, 1, 1, 1], x.dtype)
    return x + h * rates(x) * np.array([1, 1, 1, 0, 0, 0], x.dtype)


def runge_kutta(rates, x, h):
    a = rates(x)
    b = rates(x + h / 2 * a)
    c = rates(x + h / 2 * b)
    return x + h / 6 * (a + 2 * b + 2 * c + rates(x + h * c))


SCHEMES = {"euler": euler, "semi-implicit": semi_implicit, "runge-kutta": runge_kutta}


def step(scheme, table, kind, x, u, n, h):
    """One step, with every number of this `kind`."""
    system, x, u = (np.asarray(one, kind) for one in (evaluate(table, n), x, u))
    return SCHEMES[scheme](lambda s: system @ np.concatenate([s, u]), x, kind(h))


def with_built_in_step(scheme, table, kind, n, h):
    return lambda x, u: step(scheme, table, kind, x, u, n, h)


def with_any_step(scheme, table, kind):
    return lambda x, u, n, dt: step(scheme, table, kind, x, u, n, dt)
