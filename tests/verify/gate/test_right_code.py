"""No false alarm: right code passes in every shape and convention, declared or worked out."""

import itertools
import math
import re
import shlex
from collections import namedtuple
from dataclasses import dataclass

import astropy.units as un
import numpy as np
import pytest
from scipy.linalg import expm

import cwverify
from cwverify.reports.builders import document_of
from support.candidates import (
    PHI,
    SYSTEM,
    axes_matrix,
    blocks,
    burns,
    convert,
    evaluate,
    forms,
    in_axes,
    stm,
    system,
)

pytestmark = pytest.mark.usefixtures("no_flights")

MU = 3.986004418e14
PLANAR, INTERLEAVED = [0, 1, 3, 4], [0, 3, 1, 4, 2, 5]
EVERY_AXES = [
    ",".join(map("".join, zip(signs, order, strict=True)))
    for order in itertools.permutations("rtn")
    for signs in itertools.product("+-", repeat=3)
]
Relative = namedtuple("Relative", "position velocity")
SHAPES = {}


def shape(signature, **options):
    def register(code):
        SHAPES[code.__name__] = code, signature, options
        return code

    return register


def flow_by_expm(n, t):
    return expm(np.vstack([evaluate(SYSTEM, n), np.zeros((3, 9))]) * t)[:6]


@dataclass
class State:
    velocity: np.ndarray
    position: np.ndarray


@shape("n, t -> stm")
def exponential(n, t):
    return expm(system(n) * t)


@shape("t, n -> stm")
def nested_lists(dt, omega):
    return stm(omega, dt).tolist()


@shape("n, t -> stm")
def numpy_matrix(n, t):
    return stm(n, t).view(np.matrix)


@shape("radius, mu, t -> stm")
def from_radius_and_mu(a, mu, t):
    return stm(math.sqrt(mu / a**3), t)


@shape("period, t -> blocks")
def named_blocks(period, t):
    return dict(
        zip(
            ("Phi_rr", "Phi_rv", "Phi_vr", "Phi_vv"), blocks(stm(math.tau / period, t)), strict=True
        )
    )


@shape("x, t, n -> state")
def one_row(state, t, n):
    return (stm(n, t) @ state).reshape(1, 6)


@shape("x, n, t -> state")
def columns_only(x0, n, t):
    assert x0.shape == (6, 1)
    return stm(n, t) @ x0


@shape("x, n, t -> state")
def array_of_times(x0, n, times):
    return np.array([stm(n, t) @ x0 for t in times])


@shape("x, n, t -> state")
def refuses_negative_time(x, n, t):
    if t < 0:
        raise ValueError("time must not be negative")
    return stm(n, t) @ x


@shape("x, n, t -> state")
def talkative(x, n, t):
    print("propagating")
    return stm(n, t) @ x


@shape("t, n, r, v -> r, v")
def named_tuple(t, n, r0, v0):
    return Relative(*np.split(stm(n, t) @ np.r_[r0, v0], 2))


@shape("r, v, n, t -> r, v")
def velocity_field_first(r, v, n, t):
    return State(*np.split(stm(n, t) @ np.r_[r, v], 2)[::-1])


@shape("r, v, n, t -> r, v")
def with_units(r, v, n, t):
    state = stm(n, t) @ np.r_[r, v]
    return state[:3] * un.m, state[3:] * un.m / un.s


@shape("r, v, altitude, t -> r, v", length_unit="km")
def kilometres(r, v, alt, dts):
    n = math.sqrt(398600.4415 / (6378.1363 + alt) ** 3)
    return tuple(np.split(stm(n, dts) @ np.r_[r, v], 2))


@shape("x1, x2, x3, x4, x5, x6, n, t -> position")
def six_scalars(x0, y0, z0, vx0, vy0, vz0, n, t):
    return tuple(stm(n, t)[:3] @ [x0, y0, z0, vx0, vy0, vz0])


@shape("x1, x2, x3, x4, n, t -> state", order="x,vx,y,vy")
def planar_scalars(x, xdot, y, ydot, n, t):
    return (stm(n, t) @ [x, y, 0, xdot, ydot, 0])[[0, 3, 1, 4]]


@shape("n, t -> stm", order="x,y,vx,vy")
def planar(n, t):
    return stm(n, t)[np.ix_(PLANAR, PLANAR)]


@shape("t, x, n, u -> derivative")
def for_an_integrator(t, x, n, u=(0, 0, 0)):
    return evaluate(SYSTEM, n) @ np.r_[x, u]


@shape("n -> A, B")
def state_space(n):
    return tuple(np.hsplit(evaluate(SYSTEM, n), [6]))


@shape("n, t -> Ad, Bd")
def discretised_by_expm(n, dt):
    return tuple(np.hsplit(flow_by_expm(n, dt), [6]))


@shape("x, u -> state", mean_motion="0.001027 rad/s", step="1 s", mass="12 kg")
def environment_step(state, force):
    return flow_by_expm(0.001027, 1.0) @ np.r_[state, force / 12]


@shape("x, t -> state", altitude="400 km")
def built_in_orbit(x, t):
    return stm(math.sqrt(MU / 6778137.0**3), t) @ x


@shape("r, v, n, t -> dv1, dv2")
def targeting_by_expm(r, v, n, tof):
    rr, rv, vr, vv = blocks(expm(system(n) * tof))
    leave, _, rank, _ = np.linalg.lstsq(rv, -rr @ r, rcond=1e-9)
    if rank < 3:
        raise ValueError("singular transfer")
    return leave - v, -(vr @ r + vv @ leave)


@shape("rc, vc, rd, vd -> r, v")
def conversion_in_halves(r_target, v_target, r_chaser, v_chaser):
    return tuple(np.split(convert(np.r_[r_target, v_target], np.r_[r_chaser, v_chaser]), 2))


@pytest.mark.parametrize("name", SHAPES)
def test_a_shape_passes_as_declared(name):
    code, signature, options = SHAPES[name]
    result = cwverify.check(code, signature, **options)
    assert result.passed, result


@pytest.mark.parametrize("name", SHAPES)
def test_a_shape_is_worked_out_and_the_pin_passes(name):
    code, _, options = SHAPES[name]
    built_in = {k: v for k, v in options.items() if k not in ("order", "length_unit")}
    result = cwverify.check(code, **built_in)
    assert result.passed, result
    words = shlex.split(
        re.split("Pin (?:it|them) with: ", document_of(result).text(1))[1].splitlines()[0]
    )
    pinned = {k[2:]: v for k, v in zip(words[::2], words[1::2], strict=True)}
    assert cwverify.check(code, **pinned, **built_in).passed


@pytest.mark.parametrize("axes", EVERY_AXES)
def test_every_convention_of_axes(axes):
    turn = axes_matrix(axes)
    codes = {
        "n, t -> Ad, Bd": lambda n, t: np.hsplit(in_axes(flow_by_expm(n, t), axes), [6]),
        "x, u, n -> derivative": lambda x, u, n: in_axes(evaluate(SYSTEM, n), axes) @ np.r_[x, u],
        "r, v, n, t -> dv1, dv2": lambda r, v, n, t: burns(r @ turn, v @ turn, n, t) @ turn.T,
        "chief, deputy -> r, v": lambda c, d: convert(c, d).reshape(2, 3) @ turn.T,
    }
    for signature, code in codes.items():
        result = cwverify.check(code, signature, axes=axes)
        assert result.passed, result


@pytest.mark.parametrize(
    "order", [INTERLEAVED, [3, 4, 5, 0, 1, 2], [0, 1, 3, 4, 2, 5], [0, 3, 1, 4]]
)
def test_other_orders_of_the_state(order):
    names = ",".join(np.array(["x", "y", "z", "vx", "vy", "vz"])[order])
    result = cwverify.check(
        lambda x, n, t: stm(n, t)[np.ix_(order, order)] @ x, "x, n, t -> state", order=names
    )
    assert result.passed, result


@pytest.mark.parametrize("radius", [6378.137, 6378.1363, 6378.14, 6378])
@pytest.mark.parametrize("mu", [398600.4418, 398600.4415, 398600])
def test_a_recognised_earth_passes_and_is_named(mu, radius):
    result = cwverify.check(
        lambda h, t: stm(math.sqrt(mu / (radius + h) ** 3), t),
        "altitude, t -> stm",
        length_unit="km",
    )
    assert result.passed
    assert re.search(rf"mu = {mu} km3/s2 .* radius = {radius} km", " ".join(str(result).split()))


@pytest.mark.parametrize("signature", forms(PHI))
def test_feet_are_as_good_as_metres(signature):
    options, table, _ = forms({})[signature]
    code = forms(table)[signature][2]
    assert cwverify.check(code, signature, length_unit="ft", **options).passed


def test_a_pass_says_what_it_cannot_tell():
    report = " ".join(str(cwverify.check(exponential)).split())
    assert "x and y both flipped; z flipped; the length unit" in report


def test_axes_are_never_guessed():
    result = cwverify.check(lambda n, t: in_axes(stm(n, t), "+r,-t,-n"))
    assert not result.passed
    assert result.targets[0].causes[0].kind == "mirrored"


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (built_in_orbit, "orbit is built in.*--altitude.*altitude 400 km"),
        (lambda x, n: stm(n, 7.0) @ x, "step is built in.*--step.*a step of 7 s"),
        (lambda *anything: 0, "cannot be worked out without parameter names"),
        (lambda n, t: "matrix", "could not be worked out: a trial call returned 'matrix'"),
    ],
)
def test_what_cannot_be_worked_out_is_asked_for(code, words):
    with pytest.raises(cwverify.InputError, match=words):
        cwverify.check(code)
