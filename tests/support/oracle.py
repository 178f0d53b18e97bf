"""Two-body and CW answers at 50 digits. Nothing here comes from cwverify.

Two-body motion goes through each one's orbital elements and is then subtracted: a different route
from the product's, and one that only works with this many digits.
"""

import mpmath
import numpy as np

mp = mpmath.mp.clone()
mp.dps = 50


def number(value):
    """mpmath before 1.4 takes no integer of numpy's."""
    return mp.mpf(value.item() if isinstance(value, np.generic) else value)


def vector(values):
    return mp.matrix([mp.mpf(value) for value in values])


def dot(a, b):
    return (a.T * b)[0]


def cross(a, b):
    return mp.matrix(
        [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
    )


def floats(values):
    return np.array([float(value) for value in values])


def _root(function, slope, low, high):
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) < 0 else (low, middle)
    for _ in range(5):
        middle -= function(middle) / slope(middle)
    return middle


def conic(mu, r, v, t):
    """An inertial state after time t, on an ellipse or a hyperbola."""
    h = cross(r, v)
    apse = cross(v, h) / mu - r / mp.norm(r)
    e, p = mp.norm(apse), dot(h, h) / mu
    x_axis = apse / e if e > 1e-40 else r / mp.norm(r)
    y_axis = cross(h, x_axis) / mp.norm(h)
    start = mp.atan2(dot(r, y_axis), dot(r, x_axis))
    swept = mp.sqrt(mu * abs((1 - e * e) / p) ** 3) * t
    ratio = mp.sqrt(abs((1 - e) / (1 + e)))
    if e < 1:
        first = 2 * mp.atan2(ratio * mp.sin(start / 2), mp.cos(start / 2))
        mean = first - e * mp.sin(first) + swept
        last = _root(
            lambda x: x - e * mp.sin(x) - mean, lambda x: 1 - e * mp.cos(x), mean - 1, mean + 1
        )
        angle = 2 * mp.atan2(mp.sin(last / 2), ratio * mp.cos(last / 2))
    else:
        first = 2 * mp.atanh(ratio * mp.tan(start / 2))
        mean = e * mp.sinh(first) - first + swept
        last = _root(
            lambda x: e * mp.sinh(x) - x - mean, lambda x: e * mp.cosh(x) - 1, mp.mpf(-40), 40
        )
        angle = 2 * mp.atan(mp.tanh(last / 2) / ratio)
    cos, sin = mp.cos(angle), mp.sin(angle)
    position = p / (1 + e * cos) * (cos * x_axis + sin * y_axis)
    return position, mp.sqrt(mu / p) * ((e + cos) * y_axis - sin * x_axis)


def _frame(r, v):
    h = cross(r, v)
    radial, normal = r / mp.norm(r), h / mp.norm(h)
    return mp.matrix([list(radial), list(cross(normal, radial)), list(normal)]), h / dot(r, r)


def target_state(orbit):
    """The target's position and velocity at t = 0, with periapsis along x."""
    mu, a, e, nu = vector([orbit.mu, orbit.semi_major_axis, orbit.eccentricity, orbit.true_anomaly])
    p = a * (1 - e * e)
    r = p / (1 + e * mp.cos(nu)) * mp.matrix([mp.cos(nu), mp.sin(nu), 0])
    return r, mp.sqrt(mu / p) * mp.matrix([-mp.sin(nu), e + mp.cos(nu), 0])


def two_body_exact(orbit, state, t):
    """The rectilinear rtn state after time t, as six 50-digit numbers."""
    mu, (r, v) = mp.mpf(orbit.mu), target_state(orbit)
    axes, spin = _frame(r, v)
    offset = axes.T * vector(list(state)[:3])
    drift = axes.T * vector(list(state)[3:]) + cross(spin, offset)
    target, chaser = conic(mu, r, v, number(t)), conic(mu, r + offset, v + drift, number(t))
    axes, spin = _frame(*target)
    offset = chaser[0] - target[0]
    return [*(axes * offset), *(axes * (chaser[1] - target[1] - cross(spin, offset)))]


def two_body(orbit, state, t):
    return floats(two_body_exact(orbit, state, t))


def mean_motion(orbit):
    return mp.sqrt(mp.mpf(orbit.mu) / mp.mpf(orbit.semi_major_axis) ** 3)


def cw_exponential(n, t):
    """The top of exp([[A, B], [0, 0]] t): the transition matrix, then the thrust response."""
    n, system = mp.mpf(n), mp.zeros(9)
    for i in range(6):
        system[i, i + 3] = 1
    system[3, 0], system[3, 4], system[4, 3], system[5, 2] = 3 * n**2, 2 * n, -2 * n, -(n**2)
    return mp.expm(system * number(t))[:6, :]


def cw_matrices(n, t):
    both = np.array(cw_exponential(n, t).tolist(), dtype=float)
    return both[:, :6], both[:, 6:]


def size(state, n):
    return np.linalg.norm(np.asarray(state) / np.repeat([1, n], 3), axis=-1)


def relative_error(got, expected, start, n):
    """‖(Δr, Δv/n)‖ over the larger of the first and last ‖(r, v/n)‖."""
    return size(got - expected, n) / max(size(start, n), size(expected, n))
