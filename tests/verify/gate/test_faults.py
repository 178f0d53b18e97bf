"""Faults seen in published code and papers. Each fails, and is reported once, as what it is."""

import math
import re
import shlex

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import cwverify
from support.candidates import (
    FLOW,
    PHI,
    SYSTEM,
    blocks,
    burns,
    convert,
    evaluate,
    frame,
    in_axes,
    stm,
    system,
)
from support.verdicts import exit_code

MU, EARTH = 3.986004418e14, 6378137.0
FAULTS = {}


def fault(signature, kind, *words, **options):
    """Register wrong code, with the kind of its one cause and words that the report must have."""

    def register(code):
        FAULTS[code.__name__] = (code, signature, options, kind, words)
        return code

    return register


@fault("x, n, t -> state", "mirrored", "Coriolis", "in the axes +r,-t,-n")
def coriolis_signs_reversed(x, n, t):
    table = SYSTEM | {(3, 4): [(-2, "1", 1)], (4, 3): [(2, "1", 1)]}
    return expm(system(n, table) * t) @ x


@fault("x, n -> derivative", "mirrored", "Coriolis")
def coriolis_signs_reversed_in_the_equations(x, n):
    return system(n, SYSTEM | {(3, 4): [(-2, "1", 1)], (4, 3): [(2, "1", 1)]}) @ x


@fault("n, t -> stm", "axes", "--axes lvlh")
def undeclared_lvlh(n, t):
    return in_axes(stm(n, t), "+t,-n,-r")


@fault("n, t -> stm", "order", "--order x,vx,y,vy,z,vz")
def undeclared_interleaving(n, t):
    order = [0, 3, 1, 4, 2, 5]
    return stm(n, t)[np.ix_(order, order)]


@fault("n, t -> stm", "argument-order", '--signature "t, n -> stm"')
def time_first(t, n):
    return stm(n, t)


@fault("x, n, t -> state", "signature", '--signature "n, t, x -> state"')
def state_last(n, t, x):
    return np.dot(stm(np.max(n), t), x)


@fault("n, t -> stm", "transposed")
def columns_first(n, t):
    return stm(n, t).T


@fault("n, t -> blocks", "answer-order", "rv and vr")
def blocks_out_of_order(n, t):
    rr, rv, vr, vv = blocks(stm(n, t))
    return rr, vr, rv, vv


@fault("x, altitude, t -> state", "unit", "--length-unit km")
def undeclared_kilometres(x, altitude, t):
    return stm(math.sqrt(398600.4418 / (6378.137 + altitude) ** 3), t) @ x


@fault("n, t -> stm", "entry", "Phi[y, x]", "behaves as +6 t - 6 sin(nt)")
def time_for_angle(n, t):
    return stm(n, t, PHI | {(1, 0): [(6, "nt", -1), (-6, "sin", 0)]})


@fault("n, t -> stm", "entry", "Phi[z, vz] has the wrong power of n", "should be +sin(nt)/n")
def lost_division_by_n(n, t):
    return stm(n, t, PHI | {(2, 5): [(1, "sin", 0)]})


@fault("n, t -> stm", "entry", "Phi[x, y] is wrong", "should be 0")
def term_where_none_belongs(n, t):
    return stm(n, t, PHI | {(0, 1): [(1e-6, "sin", 0)]})


@fault("x, t -> state", "wrong-constant", "radius of 7275 km", altitude=405e3)
def radius_of_6870_km(x, t):
    return stm(math.sqrt(MU / (405e3 + 6870e3) ** 3), t) @ x


@fault("x, altitude, t -> state", "wrong-constant", "--body-radius 6371km")
def mean_earth_radius(x, altitude, t):
    return stm(math.sqrt(MU / (6371e3 + altitude) ** 3), t) @ x


@fault("radius, t -> stm", "wrong-constant", "adds 6378.137 km")
def radius_taken_as_altitude(radius, t):
    return stm(math.sqrt(MU / (EARTH + radius) ** 3), t)


@fault("period, t -> stm", "wrong-constant", "0.159155 times")
def frequency_for_mean_motion(period, t):
    return stm(1 / period, t)


@fault("n, t -> stm", "ignored-input", "orbit that it is given is ignored")
def orbit_ignored(n, t):
    return stm(0.0011, t)


@fault("radius, mu, t -> stm", "ignored-input", "mu that it is given is ignored")
def mu_ignored(radius, mu, t):
    return stm(math.sqrt(MU / radius**3), t)


@fault("x, u, n, t -> state", "ignored-input", "Thrust is ignored")
def thrust_ignored(x, u, n, t):
    return stm(n, t) @ x


@fault("x, n, t -> state", "ignored-input", "time that it is given is ignored", "10 s")
def step_ignored(x, n, t):
    return stm(n, 10.0) @ x


@fault("r, v, n, t -> r, v", "ignored-input", "input velocity is ignored")
def velocity_ignored(r, v, n, t):
    return np.split(stm(n, t)[:, :3] @ r, 2)


@fault("x, n -> state", "wrong-time", "step is 5 s", step=10)
def another_step(x, n):
    return stm(n, 5.0) @ x


@fault("n, t -> Ad, Bd", "entry", "Bd[x, ux] has the wrong sign")
def thrust_sign(n, t):
    return np.hsplit(evaluate(FLOW | {(0, 6): [(-1, "1", -2), (1, "cos", -2)]}, n, t), [6])


@fault("n, t -> Ad, Bd", "entry", "Bd[z, uz]", "behaves as +sin(nt)/n,")
def thrust_written_as_velocity(n, t):
    return np.hsplit(evaluate(FLOW | {(2, 8): [(1, "sin", -1)]}, n, t), [6])


@fault("n, t -> Ad, Bd", "thrust-response", "B t")
def thrust_as_an_impulse(n, t):
    return stm(n, t), np.eye(6, 3, k=-3) * t


@fault("x, u, n -> derivative", "mass", "--mass 12kg")
def force_for_acceleration(x, u, n):
    mass = 12
    return evaluate(SYSTEM, n) @ np.r_[x, u / mass]


@fault("n -> A", "kinematic-rows", "top left")
def identity_in_the_wrong_corner(n):
    return np.vstack([np.eye(3, 6), system(n)[3:]])


@fault("n, t -> stm", "equations", "A[vx, x]", "should be +3 n^2")
def exponential_of_a_wrong_system(n, t):
    return expm(system(n, SYSTEM | {(3, 0): [(2, "1", 2)]}) * t)


@fault("r, v, n, t -> r, v", "not-cw", "r + v t")
def straight_line(r, v, n, t):
    return r + v * t, v


@fault("x, n, t -> state", "nonlinear", "not linear")
def clamped(x, n, t):
    return np.clip(stm(n, t) @ x, -1e5, 1e5)


@fault("r, n, t -> v0", "singular-guard", "0.5, 1 and 1.5 orbits", "misses by 1000 m")
def zero_at_singular_times(r, n, t):
    return np.zeros(3) if abs(math.sin(n * t)) < 1e-6 else burns(r, 0, n, t)[0]


@fault("r, n, t -> v0", "unreachable", "gives no error")
def least_squares_for_unreachable(r, n, t):
    rr, rv, _, _ = blocks(stm(n, t))
    return np.linalg.lstsq(rv, -rr @ r, rcond=1e-10)[0]


@fault("r, v, n, t -> v0", "answer-meaning", "the burn in place of")
def burn_for_velocity(r, v, n, t):
    return burns(r, v, n, t)[0]


@fault("r, v, n, t -> dv1, dv2", "scale", "arrival part of the answer has the wrong sign")
def arrival_velocity_for_burn(r, v, n, t):
    first, second = burns(r, v, n, t)
    return first, -second


@fault("x, n, t -> state", "wrong-time", "drops the sign")
def negative_time_made_positive(x, n, t):
    return stm(n, abs(t)) @ x


@fault("x, n, t -> state", "wrong-time", "whole seconds")
def time_cut_to_seconds(x, n, t):
    return stm(n, int(t)) @ x


@fault("n, t -> stm", "wrong-time", "wraps nt")
def angle_wrapped(n, t):
    return stm(n, t % (math.tau / n))


@fault("n, t -> stm", "tiny-time", "very short times")
def small_angle_branch(n, t):
    return np.eye(6) if abs(n * t) < 1e-4 else stm(n, t)


@fault("n, t -> stm", "error", "ZeroDivisionError", "zero-time")
def division_by_time(n, t):
    return stm(n, t * t / t)


@fault("chief, deputy -> state", "frame-rate", "left out")
def frame_rate_left_out(chief, deputy):
    return ((deputy - chief).reshape(2, 3) @ frame(chief)[0].T).ravel()


@fault("chief, deputy -> state", "frame-rate", "sqrt(mu/r^3)")
def circular_frame_rate(chief, deputy):
    r, v = (deputy - chief).reshape(2, 3) @ frame(chief)[0].T
    return np.r_[r, v - np.cross([0, 0, math.sqrt(MU / np.linalg.norm(chief[:3]) ** 3)], r)]


@fault("chief, deputy -> state", "along-track", "is the velocity")
def along_track_as_velocity(chief, deputy):
    axes, rate = frame(chief)
    gap, spin = deputy - chief, axes[2] * rate
    axes[1] = chief[3:] / np.linalg.norm(chief[3:])
    return np.r_[axes @ gap[:3], axes @ (gap[3:] - np.cross(spin, gap[:3]))]


@fault("chief, deputy -> state", "argument-order", '"deputy, chief -> state"')
def deputy_first(deputy, chief):
    return convert(chief, deputy)


@fault("chief, deputy -> state", "transposed")
def rotation_transposed(chief, deputy):
    axes, rate = frame(chief)
    r, v = (deputy - chief).reshape(2, 3) @ axes
    return np.r_[r, v - np.cross([0, 0, rate], r)]


@fault("x, n, t -> state", "in-place", "overwrites the state")
def updated_in_place(x, n, t):
    for k, row in enumerate(stm(n, t)):
        x[k] = row @ x
    return x


@fault("n, t -> stm", "elementwise", "expm")
def exp_for_expm(n, t):
    return np.exp(system(n) * t)


@fault("n, t -> stm", "rounded", "array of integers")
def integer_array(n, t):
    return stm(n, t).astype(int)


@fault("radius, mu, t -> stm", "wrong-constant", "n = 7596.06")
def speed_for_mean_motion(radius, mu, t):
    return stm(math.sqrt(mu / radius), t)


@fault("x, n -> acceleration", "nonlinear", "nonlinear gravity", dynamics="cw")
def exact_gravity(x, n):
    r = x[:3] + np.array([(MU / n**2) ** (1 / 3), 0, 0])
    frame_terms = [2 * n * x[4] + n * n * r[0], -2 * n * x[3] + n * n * r[1], 0]
    return frame_terms - MU * r / np.linalg.norm(r) ** 3


@fault("n, t -> stm", "float32", "--tolerance")
def single_precision(n, t):
    return stm(np.float32(n), np.float32(t)).astype(np.float32)


@fault("n, t -> stm", "rounded", "5 significant digits", "17 digits")
def five_digits(n, t):
    return [float(f"{value:.5g}") for value in stm(n, t).flat]


@fault("n, t -> stm", "rounded", "4 decimal places", "17 digits")
def four_decimals(n, t):
    return np.round(stm(n, t), 4)


@fault("x, n -> state", "integrator", "Euler (order 1), in one step", "--tolerance", step=10)
def one_euler_step(x, n):
    return x + 10 * system(n) @ x


@fault("x, n, t -> state", "integrator", "Runge-Kutta (order 4), in 20 equal steps")
def runge_kutta(x, n, t):
    a, h = system(n), t / 20
    for _ in range(20):
        k1 = a @ x
        k2 = a @ (x + h / 2 * k1)
        k3 = a @ (x + h / 2 * k2)
        x = x + h / 6 * (k1 + 2 * k2 + 2 * k3 + a @ (x + h * k3))
    return x


@fault("n, t -> stm", "integrator", "order 2", "steps of about 10 s")
def heun_with_a_fixed_step(n, t):
    count = max(1, round(abs(t) / 10))
    step = system(n) * t / count
    return np.linalg.matrix_power(np.eye(6) + step + step @ step / 2, count)


@fault("x, n, t -> state", "integrator", "adaptive integrator")
def adaptive_integrator(x, n, t):
    a = system(n)
    return solve_ivp(lambda _, y: a @ y, (0, t), x, rtol=1e-5).y[:, -1]


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_named_once(name):
    code, signature, options, kind, words = FAULTS[name]
    result = cwverify.check(code, signature, **options)
    (target,) = result.targets
    assert not result.passed
    assert [cause.kind for cause in target.causes][:1] == [kind], result
    assert len(target.causes) == 1, result
    assert target.causes[0].reproduce
    for word in words:
        assert word in " ".join(str(result).split())


DECLARABLE = [name for name, entry in FAULTS.items() if any("--" in word for word in entry[4])]


@pytest.mark.usefixtures("no_flights")
@pytest.mark.parametrize("name", DECLARABLE)
def test_the_option_that_a_failure_offers_makes_it_pass(name):
    code, signature, options, _, _ = FAULTS[name]
    words = shlex.split(cwverify.check(code, signature, **options).targets[0].causes[0].option)
    offered = {k[2:].replace("-", "_"): v for k, v in zip(words[::2], words[1::2], strict=True)}
    assert cwverify.check(code, **{"signature": signature} | options | offered).passed


@pytest.mark.parametrize("name", ["time_for_angle", "thrust_ignored", "frame_rate_left_out"])
def test_the_reproducing_call_gives_what_it_says(name):
    code, signature, options, _, _ = FAULTS[name]
    text = cwverify.check(code, signature, **options).targets[0].causes[0].reproduce
    call, given, expected = re.fullmatch(r"(.*) gives (\S+), expected (\S+)", text).groups()
    assert eval(call) == pytest.approx(float(given), rel=1e-5, abs=1e-12)
    assert float(expected) != pytest.approx(float(given), rel=1e-5)


@pytest.mark.parametrize(
    "code",
    [
        lambda n, dt: (stm(n, dt), np.eye(6, 3, k=-3) * dt),
        lambda n: (system(n), -np.eye(6, 3, k=-3)),
        lambda n, t: {"A": stm(n, t), "B": np.zeros((6, 3))},
        lambda x, n, t: (stm(n, t)[:3] @ x, x[3:]),
        lambda x, n, t: {"position": stm(n, t)[:3] @ x, "velocity": x[3:]},
        lambda r, n, t: (burns(r, 0, n, t)[0], -burns(r, 0, n, t)[1]),
        lambda chief, deputy: (convert(chief, deputy)[:3], (deputy - chief)[3:]),
    ],
)
def test_a_right_first_part_does_not_pass_for_a_wrong_whole(code):
    assert exit_code(code) != 0


def test_what_a_stated_signature_leaves_unchecked_is_said():
    result = cwverify.check(lambda n, t: (stm(n, t), np.zeros((6, 3))), "n, t -> stm")
    assert result.passed
    assert "It returns 18 numbers more than the signature names, unchecked." in str(result)


def test_two_faults_are_both_named():
    def code(n, t):
        return in_axes(stm(n, t, PHI | {(5, 2): [(1, "sin", 1)]}), "+t,-n,-r")

    axes, entry = cwverify.check(code, "n, t -> stm").targets[0].causes
    assert (axes.option, entry.entries) == ("--axes lvlh", ("Phi[vy, y]",))
