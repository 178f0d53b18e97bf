"""Each exact answer is held to the numerical derivative of a truth, in 60 digits.

The truth here is Kepler's solution for both spacecraft, from classical elements, and for J2 their
secular rates. It shares no formula with the references.
"""

import numpy as np
import pytest
from mpmath import mp, mpf

from cwverify.gate import registry
from cwverify.gate.forms.base import Conversion
from cwverify.gate.options import Options
from cwverify.gate.reading.declare import Reading
from cwverify.gate.suites import suite_for

STEP = mpf(10) ** -12
SETTINGS = ["0.001", "0.1-third", "0.45-fourth", "0.9-first"]


@pytest.fixture(autouse=True)
def _in_sixty_digits():
    with mp.workdps(60):
        yield


def vector(values):
    return np.array([mpf(float(one)) if isinstance(one, float) else one for one in values], object)


def length(v):
    return mp.sqrt(v @ v)


def turned(angle, first, second):
    matrix = np.eye(3).astype(object)
    matrix[first, first] = matrix[second, second] = mp.cos(angle)
    matrix[first, second], matrix[second, first] = -mp.sin(angle), mp.sin(angle)
    return matrix


def state_of(elements):
    a, e, i, node, argp, mean = elements
    anomaly = mp.findroot(lambda x: x - e * mp.sin(x) - mean, (mean - 1, mean + 1), "anderson")
    sin, cos, eta = mp.sin(anomaly), mp.cos(anomaly), mp.sqrt(1 - e * e)
    axes = (turned(node, 0, 1) @ turned(i, 1, 2) @ turned(argp, 0, 1))[:, :2]
    speed = 1 / mp.sqrt(a) / (1 - e * cos)
    return np.r_[axes @ [a * (cos - e), a * eta * sin], axes @ [-speed * sin, speed * eta * cos]]


def elements_of(state):
    r, v = state[:3], state[3:]
    h, a = np.cross(r, v), 1 / (2 / length(r) - v @ v)
    e_cos, e_sin = 1 - length(r) / a, r @ v / mp.sqrt(a)
    node, tilt = mp.atan2(h[0], -h[1]), mp.acos(h[2] / length(h))
    apse = (turned(node, 0, 1) @ turned(tilt, 1, 2)).T @ (np.cross(v, h) - r / length(r))
    mean = mp.atan2(e_sin, e_cos) - e_sin
    return vector([a, mp.hypot(e_cos, e_sin), tilt, node, mp.atan2(apse[1], apse[0]), mean])


def later(elements, time, bulge=0):
    a, e, i = elements[:3]
    n, eta, cos = a ** mpf(-1.5), mp.sqrt(1 - e * e), mp.cos(i)
    rate = bulge * n * 3 / (4 * a * a * eta**4)
    rates = [-2 * rate * cos, rate * (5 * cos**2 - 1), n + rate * eta * (3 * cos**2 - 1)]
    return elements + vector([0, 0, 0, *rates]) * time


def target_of(probe):
    e, half = mpf(probe.orbit.e), mpf(probe.orbit.nu0) / 2
    anomaly = 2 * mp.atan2(mp.sqrt(1 - e) * mp.sin(half), mp.sqrt(1 + e) * mp.cos(half))
    return vector(
        [
            mpf(1),
            e,
            probe.orbit.i,
            probe.orbit.raan,
            probe.orbit.argp,
            anomaly - e * mp.sin(anomaly),
        ]
    )


def axes_at(target, time):
    state = state_of(later(target, time))
    r, h = state[:3], np.cross(state[:3], state[3:])
    return np.array([v / length(v) for v in (r, np.cross(h, r), h)])


def by_time(function, time=0):
    return (function(time + STEP) - function(time - STEP)) / (2 * STEP)


def with_its_rate(position, time=0):
    return np.r_[position(time), by_time(position, time)]


def place(target, chaser, time):
    gap = state_of(later(chaser, time)) - state_of(later(target, time))
    return axes_at(target, time) @ gap[:3]


def relative(target, chaser, time=0):
    return with_its_rate(lambda t: place(target, chaser, t), time)


def inertial(target, state):
    def position(t):
        return state_of(later(target, t))[:3] + axes_at(target, t).T @ (state[:3] + state[3:] * t)

    return with_its_rate(position)


def flown(target, state, time):
    return relative(target, elements_of(inertial(target, state)), time)


def slope(function):
    steps = np.eye(6).astype(object) * mpf(10) ** -8
    return np.transpose([(function(step) - function(-step)) / (2 * steps[0, 0]) for step in steps])


def wrapped(angle):
    return angle - 2 * mp.pi * mp.nint(angle / (2 * mp.pi))


def differences(target, chaser, with_eta=False):
    (_, e, i, _, argp, _), gap = target, chaser - target
    turn = wrapped(gap[4]) + wrapped(gap[3]) * mp.cos(i)
    longitude = wrapped(gap[5] + turn * (mp.sqrt(1 - e * e) if with_eta else 1))
    ex, ey = (chaser[1] * f(chaser[4]) - e * f(argp) for f in (mp.cos, mp.sin))
    return vector([gap[0], longitude, ex, ey, gap[2], wrapped(gap[3]) * mp.sin(i)])


def inverse(matrix):
    return np.array((mp.matrix(matrix.tolist()) ** -1).tolist(), object)


def assert_agrees(signature, setting, expected, label="", **options):
    declared = Options.read({"signature": signature, **options})
    declaration = Reading.of(declared.signature, declared).main
    probes = [s for s in suite_for(declaration).probes() if s.setting == f"eccentricity/{setting}"]
    probe = next(one for one in probes if one.label.startswith(label))
    got = declaration.reference.formulas()[-1](probe)
    right = np.array(expected(target_of(probe), probe), float)
    assert np.abs((got[:, :6] if got.ndim > 1 else got) - right).max() < 1e-9 * np.abs(right).max()


def transition(target, probe):
    return slope(lambda state: flown(target, state, mpf(probe.angle)))


def scaled_transition(target, probe):
    def scaled(chaser, time):
        radius = lambda t: length(state_of(later(target, t))[:3])  # noqa: E731
        state = with_its_rate(lambda t: place(target, chaser, t) / radius(t), time)
        return np.r_[state[:3], state[3:] * radius(time) ** 2 / mp.sqrt(1 - target[1] ** 2)]

    first, last = (slope(lambda d, t=t: scaled(target + d, t)) for t in (0, mpf(probe.angle)))
    return last @ inverse(first)


def rate_of(target, state):
    chaser, step = elements_of(inertial(target, state)), mpf(10) ** -8
    return (relative(target, chaser, step) - relative(target, chaser, -step)) / (2 * step)


def system(target, probe):
    near = slope(lambda d: relative(target, target + d))
    rates = slope(lambda d: rate_of(target, relative(target, target + d)))
    return rates @ inverse(near)


def drift(bulge, with_eta=False):
    def matrix(target, probe):
        size = mpf(probe.orbit.j2 * (probe.orbit.body_radius / probe.orbit.a) ** 2) * bulge
        first, last = (
            slope(
                lambda d, t=t: differences(
                    *(later(x, t, size) for x in (target, target + d)), with_eta
                )
            )
            for t in (0, mpf(probe.angle))
        )
        return last @ inverse(first)

    return matrix


def elements_map(with_eta):
    def matrix(target, probe):
        elements = slope(lambda d: differences(target, target + d, with_eta))
        return slope(lambda d: relative(target, target + d)) @ inverse(elements)

    return matrix


def curvilinear(target, probe):
    chaser = elements_of(inertial(target, vector(probe.unit_inputs[:6].tolist())))

    def arcs(time):
        radius = length(state_of(later(target, time))[:3])
        x, y, z = place(target, chaser, time) + vector([radius, 0, 0])
        distance = mp.sqrt(x * x + y * y + z * z)
        return vector([distance - radius, radius * mp.atan2(y, x), radius * mp.asin(z / distance)])

    return with_its_rate(arcs)


def of_its_state(function):
    return lambda target, probe: function(target, vector(probe.unit_inputs[:6].tolist()), probe)


J2, NONLINEAR = {"dynamics": "roe-j2"}, {"dynamics": "nonlinear"}
REFERENCES = [
    ("a, e, nu0, t -> stm", transition, {}),
    ("a, e, nu0, t -> stm", scaled_transition, {"coordinates": "scaled"}),
    ("a, e, nu -> A", system, {}),
    ("x, chief -> derivative", of_its_state(lambda t, x, _: rate_of(t, x)), NONLINEAR),
    ("x, chief, t -> state", of_its_state(lambda t, x, s: flown(t, x, mpf(s.angle))), NONLINEAR),
    ("a, e, t -> stm", drift(0), {"dynamics": "roe"}),
    ("a, e, i, argp, t -> stm", drift(1), J2),
    ("a, e, i, argp, t -> stm", drift(1, True), J2 | {"variant": "eta-lambda"}),
    ("chief -> to_rtn", elements_map(False), {}),
    ("chief -> to_rtn", elements_map(True), {"variant": "eta-lambda"}),
    (
        "chief, deputy -> roe",
        of_its_state(lambda t, x, _: differences(t, elements_of(inertial(t, x)))),
        {},
    ),
    ("chief, x -> gap", of_its_state(lambda t, x, _: inertial(t, x) - state_of(t)), {}),
    ("chief -> dcm", lambda target, _: axes_at(target, 0), {}),
    ("x, chief -> curvilinear", curvilinear, {}),
]


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize(("signature", "truth", "options"), REFERENCES)
def test_a_reference(signature, truth, options, setting):
    is_matrix = signature.endswith(("stm", "A", "to_rtn", "dcm"))
    # Its largest states would leave the narrowest ellipse's chaser on a hyperbola.
    number = 1 if signature.endswith("roe") else 2 if setting.startswith("0.9") else 3
    label = "matrix" if is_matrix else f"mixed{number}"
    assert_agrees(signature, setting, truth, label, **options)


def test_every_kind_has_one():
    declared = [Options.read({"signature": text, **more}) for text, _, more in REFERENCES]
    held = {Reading.of(one.signature, one).main.reference.name for one in declared}
    conversions = {form.name for form in registry.form_classes() if issubclass(form, Conversion)}
    # These two are about circles, and the tables of terms in `support.candidates` hold them.
    assert held | {"cw", "to-relative"} == {*registry.DYNAMICS, *conversions}
