"""A tolerance admits no wrong physics, advice leads to no false pass, and blame is right."""

import math
import re

import numpy as np
import pytest
from scipy.linalg import expm

import cwverify
from support.candidates import FLOW, PHI, SYSTEM, evaluate, stm
from support.steppers import SCHEMES, with_built_in_step
from support.verdicts import after_all_advice, exit_code, report

pytestmark = pytest.mark.usefixtures("no_flights")

STEPPER, STATED = "x, u -> state", {"mean_motion": 0.0011, "step": 0.1}
FREE_SPACE = {(k, k + 3): [(1, "1", 0)] for k in range(6)}
MU, EARTH = 3.986004418e14, 6378137.0


def stepper(scheme, table):
    return with_built_in_step(scheme, table, np.float64, 0.0011, 0.1)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_what_passes_an_integrator_does_not_pass_it_without_gravity(scheme):
    right, advice = after_all_advice(stepper(scheme, SYSTEM), STEPPER, **STATED)
    assert right.passed
    for stated in (advice, {"tolerance": 0.5}):
        assert exit_code(stepper(scheme, FREE_SPACE), STEPPER, **STATED, **stated) == 1


def test_the_scheme_and_its_truncation_error_are_reported_apart():
    said = report(stepper("euler", SYSTEM), STEPPER, **STATED, tolerance=0.01)
    assert said.startswith("PASS")
    assert "Euler" in said
    assert "truncation" in said


def test_a_wrong_equation_in_an_integrator_is_named():
    wrong = stepper("runge-kutta", SYSTEM | {(3, 0): [(2, "1", 2)]})
    assert "A[vx, x]" in report(wrong, STEPPER, **STATED, tolerance=0.01)


@pytest.mark.parametrize(
    ("name", "order", "code"), [("rk4", 1, 1), ("rk4", 3, 1), ("rk4", 4, 0), ("heun", 1, 1)]
)
def test_an_integrator_must_be_of_the_order_in_its_name(name, order, code):
    def step(x, n, dt):
        change = evaluate(SYSTEM, n)[:, :6] * dt
        powers = (np.linalg.matrix_power(change, k) / math.factorial(k) for k in range(order + 1))
        return sum(powers) @ x

    step.__name__ = f"{name}_step"
    assert exit_code(step, tolerance=0.01, range="t = 0 s .. 30 s") == code


def test_a_start_time_that_is_misused_is_one_cause():
    (cause,) = cwverify.check(lambda n, t0, t: stm(n, t + t0)).targets[0].causes
    assert "start time" in cause.message


def test_a_wrong_mu_is_not_a_wrong_radius():
    def code(altitude, t):
        return stm(math.sqrt(3.896e14 / (EARTH + altitude) ** 3), t)

    (target,) = cwverify.check(code).targets
    (cause,) = target.causes
    assert "mu 389600 km3/s2 and body radius 6378.137 km" in cause.message
    assert not cause.option


@pytest.mark.parametrize(
    ("mu", "radius"),
    [(3.986008e14, 6378135.0), (3.986004415e14, 6378136.3), (3.986004e14, 6378100.0)],
    ids=["WGS 72", "EGM96", "astropy"],
)
def test_the_usual_earths_pass(mu, radius):
    assert exit_code(lambda altitude, t: stm(math.sqrt(mu / (radius + altitude) ** 3), t)) == 0


def test_schweighart_sedwick_is_not_cw():
    def code(n, t):
        c = math.sqrt(1 + 5e-4)
        system = evaluate(SYSTEM, n * c)[:, :6]
        system[3, 0], system[5, 2] = (5 * c * c - 2) * n * n, -(3 * c * c - 2) * n * n
        return expm(system * t)

    said = report(code)
    assert "not CW" in said
    assert "integrator" not in said
    assert not after_all_advice(code)[0].passed


def test_two_matrices_side_by_side_are_a_layout():

    assert exit_code(lambda n, t: evaluate(FLOW, n, t), "n, t -> [Ad Bd]") == 0


@pytest.mark.parametrize(
    "shaped",
    [
        lambda x: (x[:3], x[3:]),
        lambda x: {"position": x[:3], "velocity": x[3:]},
        lambda x: x.reshape(6, 1),
        lambda x: x.reshape(2, 3),
        list,
    ],
)
def test_the_reproduce_line_gives_its_number_when_pasted(shaped):
    def coast(x, n, t):
        return shaped(stm(n, t, PHI | {(5, 2): [(1, "sin", 1)]}) @ x)

    (cause,) = cwverify.check(coast).targets[0].causes
    call, number = re.match(r"(.*) (?:is|gives) (\S+?),? ", cause.reproduce).groups()
    assert eval(call, {"coast": coast, "np": np}) == pytest.approx(float(number), rel=1e-3)
