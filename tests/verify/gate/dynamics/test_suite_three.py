"""What suite 3 probes about ellipses and in conversions, and what code may refuse there."""

import csv
import io
import math
from functools import cache, partial

import numpy as np
import pytest

import cwverify
from cwverify.gate.options import Options
from cwverify.gate.reading.declare import Reading
from cwverify.gate.suites import suite_for
from support import by_elements
from support import other_dynamics as other
from support.every_form import OPTIONS, RIGHT
from support.other_dynamics import EARTH, MU, anomaly_after
from support.verdicts import exit_code, report

pytestmark = pytest.mark.usefixtures("no_flights")

COAST, TRANSFER = "x, a, e, nu0, t -> state", "x, a, e, nu0, t -> dv1, dv2"
PUSHED, RATES = "x, u, a, e, nu0, t -> state", "x, u, a, e, nu -> derivative"
TO_ELEMENTS = "chief, deputy -> roe"
transition = cache(other.transition)


def coast(x, *orbit):
    return transition(*orbit) @ x


def rates(x, u, a, e, nu):
    return other.system(a, e, nu) @ x + np.r_[0, 0, 0, u]


def declared(signature, **options):
    options = Options.read({"signature": signature, **options})
    return Reading.of(options.signature, options).main


def failed(code, signature, **options):
    (target,) = cwverify.check(code, signature, **options).targets
    return {one.check for one in target.outcomes if one.passed is False} - {"terms"}


WITH_A_STATE = [
    kind
    for kind, (signature, _) in RIGHT.items()
    if kind[0] != "cw" and signature.startswith(("x,", "roe,"))
]


@pytest.mark.parametrize("kind", WITH_A_STATE, ids=" ".join)
@pytest.mark.parametrize(("low", "high"), [(0, 0.01), (2.5e5, 3.5e5)], ids=["1 mm", "300 km"])
def test_a_fault_at_one_size_of_state_fails(kind, low, high):
    signature, right = RIGHT[kind]
    metres = 7e6 if signature.startswith("roe") else 1

    def code(x, *orbit):
        is_in_band = x.all() and x[0] * x[1] < 0 and low < metres * np.linalg.norm(x[:3]) < high
        return np.multiply(right(x, *orbit), 0 if is_in_band else 1)

    options = {"dynamics": kind[0] or None} | OPTIONS.get(kind, {})
    assert "scales" in failed(code, signature, **options)


@pytest.mark.parametrize(
    ("check", "code"),
    [
        ("scales", lambda x, *o: coast(np.abs(x) if (x[:3] < 0).all() else x, *o)),
        ("scales", lambda x, *o: coast(x, *o) if x.any() else x * np.nan),
        ("integers", lambda x, *o: coast(x, *o).astype(x.dtype)),
        ("fractional-time", lambda x, a, e, f, t: coast(x, a, e, f, int(t))),
        ("seams", lambda x, a, e, f, t: coast(x, a, e, abs(f), t)),
        ("seams", lambda x, a, e, f, t: coast(x, a, e, f, t) * (f < math.tau)),
        (
            "seams",
            lambda x, *o: x if o[3] and abs(math.sin(anomaly_after(*o))) < 1e-9 else coast(x, *o),
        ),
    ],
)
def test_a_fault_that_suite_two_misses(check, code):
    assert check in failed(code, COAST)
    assert exit_code(code, COAST, suite=2) == 0


def test_integers_are_whole_in_the_codes_own_units():
    def in_km(x, a, *orbit):
        return coast(1e3 * x, 1e3 * a, *orbit) / 1e3

    assert exit_code(in_km, COAST, length_unit="km", strict=True) == 0
    assert failed(lambda x, *o: in_km(x, *o).astype(x.dtype), COAST, length_unit="km") == {
        "integers"
    }


def refusing(right, is_refused):
    def code(*given):
        if is_refused(*given):
            raise ValueError("out of range")
        return right(*given)

    return code


def test_an_anomaly_outside_one_turn_may_be_refused():
    code = refusing(coast, lambda x, a, e, nu0, t: not 0 <= nu0 < math.tau)
    assert exit_code(code, COAST, strict=True) == 0
    assert (
        exit_code(refusing(coast, lambda x, a, e, nu0, t: nu0 == math.pi and e < 0.2), COAST) == 1
    )


def test_a_guard_on_large_states_passes_and_is_strict_once_its_range_is_stated():
    code = refusing(coast, lambda x, *_: np.linalg.norm(x[:3]) > 8e3)
    assert [exit_code(code, COAST, strict=strict) for strict in (False, True)] == [0, 2]
    assert exit_code(code, COAST, strict=True, range="separation = 0 .. 8 km") == 0


LIMITS = {
    "separation = 0 .. 50 m": lambda x, u, a, e, nu: np.linalg.norm(x[:3]) / 50,
    "u = 0 .. 1e-5 m/s2": lambda x, u, a, e, nu: np.linalg.norm(u) / 1e-5,
    "e = 0.02 .. 0.3": lambda x, u, a, e, nu: abs(e - 0.16) / 0.14,
    "a = 7500 .. 9500 km": lambda x, u, a, e, nu: abs(a - 8.5e6) / 1e6,
    "period = 6000 .. 8000 s": lambda x, u, a, *_: abs(math.tau * (a**3 / MU) ** 0.5 - 7e3) / 1e3,
    "altitude = 300 .. 1500 km": lambda x, u, a, e, nu: (abs(a - EARTH - 9e5) + a * e) / 6e5,
}


@pytest.mark.parametrize("stated", LIMITS)
def test_the_probes_reach_the_ends_of_a_range_and_do_not_pass_them(stated):
    share = LIMITS[stated]
    guarded = refusing(rates, lambda *given: share(*given) > 1)
    assert "--range" in report(guarded, RATES)
    assert exit_code(guarded, RATES, range=stated, strict=True) == 0
    assert exit_code(lambda *g: rates(*g) * (share(*g) < 0.99), RATES, range=stated) == 1


def test_a_range_of_separations_limits_relative_elements_and_aim_points():
    signature, right = RIGHT["roe", "transition"]
    near = refusing(right, lambda roe, a, *_: a * np.abs(roe).max() > 20)
    assert exit_code(near, signature, dynamics="roe", range="separation = 0 .. 20 m") == 0
    aimed = refusing(
        lambda x, xf, *o: other.burns(x, transition(*o), xf),
        lambda x, xf, *_: np.linalg.norm(xf[:3]) > 20,
    )
    assert exit_code(aimed, "x, xf, a, e, nu0, t -> dv1, dv2", range="separation = 0 .. 20 m") == 0


def solved_by(solve):
    def code(x, *orbit):
        phi = transition(*orbit)
        leave = solve(phi[:3, 3:], -phi[:3, :3] @ x[:3])
        return leave - x[3:], -phi[3:, :3] @ x[:3] - phi[3:, 3:] @ leave

    return code


def is_singular(block, _):
    return np.linalg.cond(block) > 1e9


@pytest.mark.parametrize(
    "solve",
    [
        np.linalg.solve,
        lambda block, wanted: np.linalg.inv(block) @ wanted,
        refusing(np.linalg.solve, is_singular),
    ],
)
def test_a_singular_transfer_may_be_solved_or_refused(solve):
    assert exit_code(solved_by(solve), TRANSFER, strict=True) == 0


@pytest.mark.parametrize(
    ("words", "solve"),
    [
        ("guard returns zero", lambda m, b: 0 * b if is_singular(m, b) else np.linalg.solve(m, b)),
        ("an unreachable transfer", lambda m, b: np.linalg.pinv(m, 1e-10) @ b),
    ],
)
def test_a_singular_transfer_that_misses_fails(words, solve):
    assert failed(solved_by(solve), TRANSFER) == {"singular-times"}
    assert words in report(solved_by(solve), TRANSFER)


def test_each_singular_time_is_one():
    probes = [p for p in suite_for(declared(TRANSFER)).probes() if p.setting == "singular-times/1"]
    assert len(probes) == 7
    for probe in probes:
        block = other.transition(probe.orbit.a, probe.orbit.e, probe.orbit.nu0, probe.time)[:3, 3:]
        assert np.linalg.cond(block) > 1e11, probe.id


def test_the_seam_of_every_angle_lies_between_the_two_spacecraft_each_way():
    suite, crossed = suite_for(declared(TO_ELEMENTS)), set()
    for call in suite.calls([probe for probe in suite.probes() if probe.group == "seams"]):
        sides = []
        for name in ("chief", "deputy"):
            _, e, _, node, argp, mean = by_elements.elements_of(np.array(call.arguments[name]))
            angles = [node, argp, mean, argp + mean, argp + other.true_anomaly(e, mean)]
            sides.append(np.sin(angles))
        for k in np.flatnonzero((sides[0] * sides[1] < 0) & (np.abs(sides[0]) > 1e-6)):
            crossed.add((k, math.cos(angles[k]) > 0, sides[0][k] > 0))
    assert len(crossed) == 5 * 2 * 2


@pytest.mark.parametrize(
    ("wrap", "code"),
    [
        (by_elements.wrapped, 0),
        (lambda turn: turn, 1),
        (lambda turn: turn - math.tau if turn > math.pi else turn, 1),
        (lambda turn: turn + math.tau if turn < -math.pi else turn, 1),
    ],
)
def test_a_difference_of_nodes_must_be_wrapped_both_ways(wrap, code):
    converted = partial(by_elements.relative_elements, wrap=wrap)
    assert exit_code(lambda *states: converted(*states), TO_ELEMENTS) == code


@pytest.mark.parametrize(("fold", "code"), [(lambda turn: turn % math.tau, 0), (float, 1)])
def test_a_relative_longitude_lies_within_one_turn(fold, code):
    converted = partial(by_elements.relative_elements, fold=fold)
    assert exit_code(lambda *states: converted(*states), TO_ELEMENTS) == code


def test_arcs_are_right_on_the_far_side_of_the_planet():
    def folded(state, radius, rdot):
        arcs = other.to_curvilinear(state, radius, rdot)
        arcs[1] = radius * math.atan(state[1] / (radius + state[0]))
        return arcs

    signature = "x, radius, rdot -> curvilinear"
    assert "scales" in failed(folded, signature)
    assert exit_code(folded, signature, range="separation = 0 km .. 500 km") == 0


def test_arc_cosines_may_lose_digits_at_a_seam():
    def converted(chief, deputy):
        return by_elements.relative_elements(chief, deputy, angle=by_elements.by_arccos)

    assert "seams" not in failed(converted, TO_ELEMENTS)


def test_a_conversion_to_a_relative_state_has_the_seams_too():
    def converted(chief, deputy):
        nodes = [by_elements.elements_of(one)[3] for one in (chief, deputy)]
        is_inclined = abs(chief[2]) + abs(chief[5]) > 100
        return by_elements.relative_state(chief, deputy) * (not (is_inclined and np.ptp(nodes) > 6))

    with np.errstate(all="ignore"):
        assert "seams" in failed(converted, "chief, deputy -> state")


@pytest.mark.parametrize("dynamics", ["elliptic", "nonlinear"])
def test_a_flight_under_thrust_agrees_with_an_integrator(dynamics):
    declaration = declared(PUSHED, dynamics=dynamics)
    (formula,) = declaration.reference.formulas()
    last = {p.setting: p for p in suite_for(declaration).probes() if not p.added}
    assert len(last) == 20
    for probe in last.values():
        orbit, (x, u) = probe.orbit, np.split(probe.inputs, [6])
        t = probe.time * math.sqrt(orbit.mu / MU)
        units = orbit.a * (MU / orbit.a**3) ** (np.repeat([0, 1, 2], 3) / 2)
        x, u = np.split(probe.unit_inputs * units, [6])
        right = by_elements.flown(
            x, u, orbit.a, orbit.e, orbit.nu0, t, is_linear=dynamics == "elliptic", rtol=1e-13
        )
        got = formula(probe) @ probe.unit_inputs if dynamics == "elliptic" else formula(probe)
        assert u.all()
        assert np.abs(got - right / units[:6]).max() < 1e-10 * np.abs(got).max(), probe.id


def test_a_propagator_is_given_its_optional_thrust_and_its_mass():
    @cache
    def fly(*numbers):
        x, u, orbit = np.split(numbers, [6, 9])
        return by_elements.flown(x, u, *orbit, is_linear=False, rtol=1e-8, atol=1e-8)

    def propagate(x0, a, e, nu0, tof, thrust=(0, 0, 0), mass=500.0):
        return fly(*x0, *np.divide(thrust, mass), a, e, nu0, tof).copy()

    options = {"dynamics": "nonlinear", "tolerance": 1e-5, "range": "t = 0 .. 200 s"}
    assert exit_code(propagate, **options, length_unit="m", strict=True) == 0
    signature = "x, a, e, nu0, t, u, mass -> state"
    assert failed(lambda *given: propagate(*given[:-1], 24), signature, **options) == {"thrust"}


def test_a_built_in_mass_is_stated():
    def code(x, force, *orbit):
        return rates(x, force / 80, *orbit)

    assert [exit_code(code, RATES, mass=mass) for mass in ("80 kg", "81 kg", None)] == [0, 1, 1]


def test_a_mass_does_not_make_an_acceleration_a_force():
    def th_rates(x, a, e, nu, accel=(0, 0, 0), mass=100.0):
        return rates(x, accel, a, e, nu)

    assert exit_code(th_rates) == 0


def test_a_control_that_is_a_function_is_left_at_its_default():
    def propagate(x0, a, e, nu0, tof, control=None):
        return coast(x0, a, e, nu0, tof) + (0 if control is None else control(x0))

    assert "Not probed: control" in report(propagate)
    assert exit_code(propagate) == 0


def test_a_discrete_system_about_an_ellipse():
    @cache
    def pushed(axis, *orbit):
        u = np.eye(3)[axis]
        return by_elements.flown(np.zeros(6), u, *orbit, is_linear=True, rtol=1e-11, atol=1e-9)

    def discrete(a, e, nu0, t, trapezoid=False):
        pushes = [pushed(axis, a, e, nu0, t) for axis in range(3)]
        phi = transition(a, e, nu0, t).copy()
        return phi, (phi + np.eye(6))[:, 3:] * t / 2 if trapezoid else np.transpose(pushes)

    signature, short = "a, e, nu0, t -> Ad, Bd", {"range": "t = 0 .. 600 s"}
    assert exit_code(discrete, signature, **short) == 0
    assert exit_code(partial(discrete, trapezoid=True), signature, **short) == 1


@pytest.mark.parametrize(("suite", "is_old"), [(2, True), (3, False)])
def test_a_sheet_is_judged_under_its_own_suite(cli, project, suite, is_old):
    flags = ["--signature", "a, e, nu -> A"]
    heading, *rows = csv.reader(io.StringIO(cli("probes", *flags, "--suite", suite).out))
    answers = [
        [*row[:4], *map(repr, other.system(*map(float, row[1:4])).ravel().tolist())] for row in rows
    ]
    project("answers.csv", "\n".join(map(",".join, [heading, *answers])))
    outcome = cli("check", "answers.csv", *flags)
    assert outcome.code == 0
    assert ("only the probes of suite 2" in outcome.out) == is_old
