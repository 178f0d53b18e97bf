"""Code for other dynamics gets CW's ways in, rules and reports."""

import csv
import hashlib
import io
import math
import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import cwverify
from support import other_dynamics as other
from support.candidates import axes_matrix, in_axes, stm
from support.other_dynamics import MU, anomaly_after, mean_anomaly, polar, transition, true_anomaly
from support.verdicts import after_all_advice, exit_code, report

pytestmark = pytest.mark.usefixtures("no_flights")

FORMS = other.forms({})
STM, J2_STM = "a, e, nu0, t -> stm", "a, e, i, argp, t -> stm"
J2, NONLINEAR = {"dynamics": "roe-j2"}, {"dynamics": "nonlinear"}


def between(a, e, nu0, nu):
    return (mean_anomaly(e, nu) - mean_anomaly(e, nu0)) / math.sqrt(MU / a**3)


def orbit_of(chief):
    r, v = np.linalg.norm(chief[:3]), np.linalg.norm(chief[3:])
    h = np.linalg.norm(np.cross(chief[:3], chief[3:]))
    cos, sin = h * h / MU / r - 1, h / MU * (chief[:3] @ chief[3:]) / r
    return 1 / (2 / r - v * v / MU), math.hypot(cos, sin), math.atan2(sin, cos)


def ten_states(state):
    radius, _, rdot, rate = state[6:]
    own = [rdot, rate, radius * rate**2 - MU / radius**2, -2 * rdot * rate / radius]
    return np.r_[other.nonlinear(state[:6], radius, rdot, rate), own]


def twelve_states(state):
    r, climb, rate, _ = polar(*orbit_of(state[6:]))
    return np.r_[other.nonlinear(state[:6], r, climb, rate), state[9:], -MU * state[6:9] / r**3]


def unscaled_solutions(a, e, t):
    nu = anomaly_after(a, e, 0, t)
    return np.linalg.solve(other.scaling(a, e, nu), other.scaled(a, e, 0, t)[0])


def from_curvilinear(state, radius):
    (h, s, c), (dh, ds, dc) = np.split(state, 2)
    cos, sin, level, tilt = (f(x / radius) for x in (s, c) for f in (math.cos, math.sin))
    up = np.array([level * cos, level * sin, tilt])
    turn = ds * level * np.array([-sin, cos, 0]) + dc * np.array([-tilt * cos, -tilt * sin, level])
    return np.r_[(radius + h) * up - [radius, 0, 0], dh * up + (radius + h) / radius * turn]


WAYS = {
    "n, e, mean0, t -> stm": lambda n, e, m, t: transition(
        np.cbrt(MU / n**2), e, true_anomaly(e, m), t
    ),
    "p, e, nu0[deg], t[min] -> stm": lambda p, e, f, t: transition(
        p / (1 - e * e), e, math.radians(f), 60 * t
    ),
    "a, e, nu0, nu -> stm": lambda a, e, f0, f: transition(a, e, f0, between(a, e, f0, f)),
    "h, e, nu0, nu, t -> stm": lambda h, e, f0, f, t: transition(
        h * h / MU / (1 - e * e), e, f0, t
    ),
    "a, e, t0, t -> stm": lambda a, e, t0, t: transition(a, e, anomaly_after(a, e, 0, t0), t - t0),
    "x, chief, t -> state": lambda x, chief, t: transition(*orbit_of(chief), t) @ x,
    "x, [a, e, i, raan, argp, nu0], t -> r, v": lambda x, o, t: np.split(
        transition(o[0], o[1], o[5], t) @ x, 2
    ),
    "x, a, e, nu0, t -> trajectory": lambda x, a, e, f, t: [
        transition(a, e, f, s) @ x for s in np.linspace(0, t, 4)
    ],
    "a, e, t -> fundamental": unscaled_solutions,
    "t, x, u, a, e, nu0 -> derivative": lambda t, x, u, a, e, f: (
        other.system(a, e, anomaly_after(a, e, f, t)) @ x + np.r_[0, 0, 0, u]
    ),
    "x, xf, a, e, nu0, t -> dv1, dv2": lambda x, xf, *o: other.burns(x, transition(*o), xf),
    "e, nu0, nu -> stm; coordinates scaled": lambda e, f0, f: np.matmul(
        *other.scaled(1e7, e, f0, between(1e7, e, f0, f))
    ),
    "e, nu, clock -> fundamental; coordinates scaled": other.fundamental,
    "[x, radius, nu, rdot, rate] -> derivative; dynamics nonlinear": ten_states,
    "[x, chief] -> derivative; dynamics nonlinear": twelve_states,
    "roe, n, t -> roe; dynamics roe": lambda roe, n, t: (
        other.evaluate(other.KEPLERIAN, n=n, t=t) @ roe
    ),
    "a, e, i, argp, mu, j2, t -> stm; dynamics roe-j2": lambda a, e, i, w, mu, j2, t: other.oblate(
        a, e, i, w, t, mu=mu, j2=j2
    ),
    "x, a, lat -> roe[m]": lambda x, a, lat: a * np.linalg.solve(other.elements_to_rtn(a, lat), x),
    "a, lat -> to_rtn": other.elements_to_rtn,
    "curvilinear, radius -> state": from_curvilinear,
    "rc, vc, r, v -> rd, vd": lambda rc, vc, r, v: np.split(
        other.to_inertial(np.r_[rc, vc], np.r_[r, v]), 2
    ),
}


def spoiled(code):
    def wrong(*arguments):
        answer = np.array(code(*arguments))
        answer.flat[-1] *= 1.0001
        answer.flat[0] *= 1.0001
        return answer

    return wrong


@pytest.mark.parametrize("way", WAYS)
def test_each_way_to_state_it(way):
    signature, _, option = way.partition("; ")
    options = dict([option.split()]) if option else {}
    assert exit_code(WAYS[way], signature, **options) == 0, report(WAYS[way], signature, **options)
    assert exit_code(spoiled(WAYS[way]), signature, **options) == 1


@pytest.mark.parametrize("signature", FORMS)
def test_a_sheet_gets_the_verdict_of_the_function(cli, project, signature):
    options, terms, *_ = FORMS[signature]
    flags = ["--signature", signature, *(f"--{key}={value}" for key, value in options.items())]
    heading, *rows = csv.reader(io.StringIO(cli("probes", *flags).out))
    names = [re.sub(r"[1-9]\d*$", "", name) for name in heading]
    for table, code in ((terms, 0), (next(other.mutants(terms))[1], 1)):
        lines = [heading]
        for row in rows:
            given = {
                n: np.squeeze([float(v) for k, v in zip(names, row, strict=True) if k == n])
                for n in dict.fromkeys(names[1:])
                if n != "out"
            }
            answer = other.forms(table)[signature][3](
                *(v if v.ndim else float(v) for v in given.values())
            )
            lines.append([*row[: heading.index("out1")], *map(repr, np.ravel(answer).tolist())])
        project("answers.csv", "\n".join(map(",".join, lines)))
        assert cli("check", "answers.csv", *flags).code == code


@pytest.mark.parametrize(("suite", "released"), [(2, "74df66ea9dc2483b"), (3, "fe2cbadafe123acd")])
def test_the_probes_never_change(cli, suite, released):
    digest = hashlib.sha256()
    for signature, (options, *_) in FORMS.items():
        flags = [f"--suite={suite}", *(f"--{key}={value}" for key, value in options.items())]
        for name, *row in [
            *csv.reader(io.StringIO(cli("probes", "--signature", signature, *flags).out))
        ][1:]:
            digest.update(
                " ".join([name, *(f"{round(float(v), 6) + 0:.6g}" for v in row if v)]).encode()
            )
    assert digest.hexdigest()[:16] == released


def ya_stm(a_km, ecc, f0_deg, dt):
    return transition(1e3 * a_km, ecc, math.radians(f0_deg), dt)


def th_rates(t, state, a, e, theta):
    return other.system(a, e, theta) @ state


def rtn2eci(state_chief, state_rel):
    return other.to_inertial(state_chief, state_rel)


def roe_to_rtn(roe, a, u):
    return other.elements_to_rtn(a, u) @ roe


@pytest.mark.parametrize(
    ("code", "pinned"),
    [
        (ya_stm, '"a[km], e, nu0[deg], t -> stm"'),
        (th_rates, '"t, x, a, e, nu -> derivative"'),
        (rtn2eci, '"chief, x -> deputy"'),
        (roe_to_rtn, '"roe, a, lat -> state"'),
    ],
)
def test_a_signature_is_read_from_the_names(code, pinned):
    said = report(code)
    assert said.startswith("PASS")
    assert pinned in said
    assert "guessed" not in said


def test_degrees_that_are_used_as_radians_fail():
    def ya_stm(a, e, f0_deg, dt):
        return transition(a, e, f0_deg, dt)

    assert exit_code(ya_stm) == 1


def rescaled(first, last):
    def code(a, e, nu0, t):
        ends = (
            other.scaling(a, e, nu0, first),
            other.scaling(a, e, anomaly_after(a, e, nu0, t), last),
        )
        return np.linalg.solve(ends[1], np.matmul(*other.scaled(a, e, nu0, t)) @ ends[0])

    return code


def oblate(**changes):
    return lambda *orbit: other.oblate(*orbit, **changes)


def changed(terms, place, text):
    return terms | other.table({place: text})


NO_SPIN = {k: v for k, v in other.TO_INERTIAL.items() if "w" not in v[0]}
SECOND_ORDER = changed(other.SYSTEM, (4, 3), "-2*w + wdot*wdot/w**3")
MISTAKES = {
    "never scaled by 1 + e cos": (lambda *o: np.matmul(*other.scaled(*o)), STM, {}),
    "e sin ν term of the scaled velocity is dropped, at the end": (rescaled(1, 0), STM, {}),
    "right at e = 0, and wrong at first order in e": (rescaled(0, 0), STM, {}),
    "right about ellipses, but off by": (
        *(lambda a, e, f, t: transition(a, e, f, t if e else -t), STM, {}),
    ),
    "It ignores the eccentricity": (lambda a, e, f, t: transition(a, 0.0, f, t), STM, {}),
    "A[vy, vx] is wrong: it is right at e = 0, and wrong at second order in e": (
        *(lambda *o: other.system(*o, SECOND_ORDER), "a, e, nu -> A", {}),
    ),
    "In the equations that it solves, A[vx, y] is wrong": (
        lambda *o: other.integrated(*o, changed(other.SYSTEM, (3, 1), "-wdot")),
        *(STM, {"tolerance": 1e-5}),
    ),
    "In the transition matrix behind its burns, Phi[vx, x] is wrong": (
        lambda x, *o: other.burns(x, transition(*o, changed(other.TRANSITION, (3, 0), "0"))),
        *("x, a, e, nu0, t -> dv1, dv2", {}),
    ),
    "It is linearized": (
        lambda x, *o: other.system(*o) @ x,
        "x, a, e, nu -> derivative",
        NONLINEAR,
    ),
    "3/2 κ E P, where 7/2": (
        *(oblate(terms=changed(other.OBLATE, (1, 0), "-1.5*n*t + -1.5*K*E*P")), J2_STM, J2),
    ),
    "η where the mean motion n belongs": (
        *(oblate(terms=changed(other.OBLATE, (1, 0), "-1.5*eta*t + -3.5*K*E*P")), J2_STM, J2),
    ),
    "Add the initial one": (oblate(final=lambda first, drift: drift), J2_STM, J2),
    "It has no J2 terms": (oblate(j2=0.0), J2_STM, J2),
    "lacks ω × ρ": (lambda *s: other.to_inertial(*s, NO_SPIN), "chief, x -> deputy", {}),
}


@pytest.mark.parametrize("words", MISTAKES)
def test_a_known_mistake_is_named_and_no_advice_passes_it(words):
    code, signature, options = MISTAKES[words]
    assert words in report(code, signature, **options)
    target, _ = after_all_advice(code, signature, **options)
    assert not target.passed


def test_no_tolerance_hides_a_j2_term():
    wrong = oblate(terms=changed(other.OBLATE, (5, 2), "-4.01*K*xi*G*S"))
    assert exit_code(wrong, J2_STM, **J2, tolerance=0.5) == 1


@pytest.mark.parametrize(
    ("code", "variant"),
    [
        (lambda a, e, *rest: other.oblate(a, 0.0, *rest), "near-circular"),
        (oblate(terms=other.OTHER_LAMBDA), "eta-lambda"),
        (oblate(final=lambda first, drift: first), "frozen"),
    ],
)
def test_a_variant_passes_only_when_it_is_declared(code, variant):
    assert f"declare it: --variant {variant}" in report(code, J2_STM, **J2)
    assert f"Warning: As the variant {variant}" in report(code, J2_STM, **J2, variant=variant)
    assert exit_code(other.oblate, J2_STM, **J2, variant=variant) == 1


@pytest.mark.parametrize(("j2", "code"), [(1.08263e-3, 0), (1.0826e-3, 0), (1.0862e-3, 1)])
def test_the_usual_constants_of_earth_pass(j2, code):
    assert exit_code(oblate(j2=j2, mu=3.986e14), J2_STM, **J2) == code


def test_a_rounded_mu_is_found_where_it_moves_only_the_nonlinear_terms():
    def rates(x, n):
        scale = np.cbrt(MU / 3.986e14)
        return other.nonlinear(x * scale, np.cbrt(MU / n**2), 0, n) / scale

    assert "Detected mu = 398600 km3/s2" in report(rates, **NONLINEAR)


def test_other_axes_are_named():
    axes = "+t,-n,-r"
    assert np.linalg.det(axes_matrix(axes)) > 0
    target, advice = after_all_advice(lambda *o: in_axes(transition(*o), axes), STM)
    assert (target.passed, advice) == (True, {"axes": "lvlh"})


def test_a_nonlinear_integrator_passes_under_the_advised_tolerance():
    def coast(x, radius, t):
        rate = math.sqrt(MU / radius**3)
        rates = lambda _, state: other.nonlinear(state, radius, 0, rate)  # noqa: E731
        return solve_ivp(rates, (0, t), x, "DOP853", rtol=1e-8, atol=1e-9).y[:, -1]

    target, advice = after_all_advice(coast, "x, radius, t -> state", **NONLINEAR)
    assert target.passed
    assert advice.keys() <= {"tolerance"}


def exact_rates(x, radius):
    return other.nonlinear(x, radius, 0, math.sqrt(MU / radius**3))


@pytest.mark.parametrize(
    ("code", "flag"),
    [
        (exact_rates, "--dynamics nonlinear"),
        (lambda n, t: other.evaluate(other.KEPLERIAN, n=n, t=t), "--dynamics roe"),
        (lambda a, e, i, argp, t: other.oblate(a, e, i, argp, t), "--dynamics roe-j2"),
    ],
)
def test_right_code_of_another_kind_is_told_its_flag(code, flag):
    assert exit_code(code) == 2
    assert report(code).endswith(flag)
    assert exit_code(code, dynamics=flag.split()[1]) == 0


def test_stated_as_cw_it_fails():
    assert exit_code(exact_rates, dynamics="cw") == 1


def test_on_a_circle_a_is_the_radius():
    assert exit_code(lambda a, t: stm(math.sqrt(MU / a**3), t), "a, t -> stm") == 0


def test_code_that_refuses_every_ellipse_does_not_pass():
    assert exit_code(lambda a, e, f, t: None if e else transition(a, e, f, t), STM) == 1


def test_a_start_at_periapsis_is_said_to_be_all_that_was_probed():
    assert "away from periapsis" in report(lambda a, e, t: transition(a, e, 0, t), "a, e, t -> stm")


@pytest.mark.parametrize(
    ("signature", "options", "words"),
    [
        ("n, t -> stm", {"dynamics": "elliptic"}, "need the eccentricity"),
        ("a, i, t -> stm", J2, "--variant near-circular"),
        ("a, e, t -> stm", J2, "needs the inclination"),
        ("roe, n, t -> roe", {}, "Say --dynamics roe"),
        ("e, nu0, t -> stm", {}, "its orbit is built in"),
        (STM, {"variant": "frozen"}, 'no variant "frozen"'),
        (STM, {"suite": 1}, "suite 1 has only CW"),
        (STM, {"dynamics": "cw"}, "more than CW does"),
        (STM, NONLINEAR, "cannot return stm"),
        ("x, u, a, e, nu0, t -> dv1", {}, "Leave u out"),
        ("x, u, a, e, nu0, t -> state", {"suite": 2}, "Use suite 3"),
        ("a, e, nu0, t, mass -> stm", {}, "has no u or B"),
        ("n, t -> stm", {"range": "e = 0 .. 0.1"}, "range limits e"),
        (STM, {"range": "e = 0 .. 2"}, "from 0 to 1"),
        ("n, t -> stm", {"coordinates": "curvilinear"}, "applies to conversions"),
    ],
)
def test_what_cannot_be_judged_could_not_run(signature, options, words):
    with pytest.raises(cwverify.InputError, match=words):
        cwverify.check(transition, signature, **options)


@pytest.mark.parametrize(("share", "code"), [(1, 0), (0, 1)])
def test_a_burn_by_name_is_no_velocity(share, code):
    def intercept_burn(state, a, e, f0, tof):
        phi = transition(a, e, f0, tof)
        if np.linalg.cond(phi[:3, 3:]) > 1e6:
            raise ValueError("singular transfer")
        return np.linalg.solve(phi[:3, 3:], -phi[:3, :3] @ state[:3]) - share * state[3:]

    assert exit_code(intercept_burn) == code
