"""What suite 2 probes that suite 1 does not, and what code may refuse."""

import math

import numpy as np
import pytest

import cwverify
from support.candidates import FLOW, blocks, burns, convert, evaluate, stm
from support.verdicts import exit_code, report

pytestmark = pytest.mark.usefixtures("no_flights")

STM, STATE, BURNS = "n, t -> stm", "x, n, t -> state", "r, v, n, t -> dv1, dv2"


def failed_checks(code, signature=None, **options):
    (target,) = cwverify.check(code, signature, **options).targets
    return {outcome.check for outcome in target.outcomes if outcome.passed is False}


def in_the_same_array(x, n, t):
    after = np.zeros_like(x)
    after[:] = stm(n, t) @ x
    return after


def wrong_in_one_octant(chief, deputy):
    momentum = np.cross(chief[:3], chief[3:])
    flip = -1 if momentum[0] < 0 < momentum[1] and chief[2] < 0 else 1
    return convert(chief, deputy) * [1, flip, 1, 1, flip, 1]


GAPS = {
    "a floor on n": (lambda n, t: stm(max(n, 1e-5), t), STM, "orbits"),
    "a dead band in t": (lambda n, t: stm(n, t if abs(t) > 1e-3 else 0), STM, "tiny-time"),
    "time wraps in a fortnight": (
        lambda n, t: stm(n, math.fmod(t, 14 * 86400)),
        STM,
        "many-orbits",
    ),
    "a floor on the transfer": (
        lambda r, v, n, t: burns(r, v, n, max(t, 1.0)),
        BURNS,
        "tiny-time",
    ),
    "thrust that sums to zero": (
        lambda x, u, n, t: evaluate(FLOW, n, t) @ np.r_[x, u * bool(u.sum())],
        "x, u, n, t -> state",
        "thrust",
    ),
    "no burn to stay in place": (
        lambda r, v, n, t, rf: np.multiply(aimed(r, v, n, t, rf), not np.allclose(r, rf)),
        "r, v, n, t, rf -> dv1, dv2",
        "goal",
    ),
    "integers truncate": (in_the_same_array, STATE, "integers"),
    "one octant": (wrong_in_one_octant, "chief, deputy -> state", "orbits"),
}


@pytest.mark.parametrize("name", GAPS)
def test_a_fault_that_suite_one_misses(name):
    code, signature, check = GAPS[name]
    assert check in failed_checks(code, signature)


def aimed(r, v, n, t, rf=(0, 0, 0), vf=(0, 0, 0), sign=1):
    rr, rv, vr, vv = blocks(stm(n, t))
    leave = np.linalg.solve(rv, sign * np.asarray(rf) - rr @ r)
    return leave - v, np.asarray(vf) - (vr @ r + vv @ leave)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (
            lambda x, n, t, thrust=(0, 0, 0): evaluate(FLOW, n, t) @ np.r_[x, thrust],
            lambda x, n, t, thrust=(0, 0, 0): evaluate(FLOW, n, t) @ np.r_[x, 2 * np.r_[thrust]],
        ),
        (
            lambda r, v, n, t, r_final=(0, 0, 0): aimed(r, v, n, t, r_final),
            lambda r, v, n, t, r_final=(0, 0, 0): aimed(r, v, n, t, r_final, sign=-1),
        ),
        (lambda n, t, t0=0.0: stm(n, t - t0), lambda n, t, t0=0.0: stm(n, t + t0)),
        (
            lambda x, n, t, u=None: evaluate(FLOW, n, t) @ np.r_[x, [0] * 3 if u is None else u],
            lambda x, n, t, u=None: x if u is None else evaluate(FLOW, n, t) @ np.r_[x, u],
        ),
    ],
    ids=["thrust", "aim point", "start time", "without the thrust"],
)
def test_an_optional_argument_is_probed(right, wrong):
    right.__name__ = wrong.__name__ = "burns" if "r" in right.__code__.co_varnames else "coast"
    assert (exit_code(right), exit_code(wrong)) == (0, 1)


@pytest.mark.parametrize(("sign", "code"), [(1, 0), (-1, 1)])
def test_a_second_optional_acceleration_is_probed_too(sign, code):
    def coast(x, n, t, u=(0, 0, 0), disturbance=(0, 0, 0)):
        return evaluate(FLOW, n, t) @ np.r_[x, np.add(u, np.multiply(sign, disturbance))]

    assert exit_code(coast) == code


def test_a_scalar_acceleration_is_left_at_its_default():
    def coast(x, n, t, a_drag=0.0):
        return stm(n, t) @ x + evaluate(FLOW, n, t)[:, 7] * a_drag

    assert report(coast).startswith("PASS")
    assert "Not probed: a_drag" in report(coast)


def test_other_keywords_are_named():
    assert "Not probed: **more" in report(lambda n, t, **more: stm(n, t) + more.get("k", 0))


def by_its_first_step(x, n, times):
    step = stm(n, times[1] - times[0])
    return [np.linalg.matrix_power(step, k) @ x for k in range(len(times))]


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (by_its_first_step, "unevenly spaced"),
        (
            lambda x, n, t: np.squeeze([stm(n, time) @ x for time in np.cumsum(t)]),
            "an array of times",
        ),
        (lambda x, n, t: stm(n, t) @ x if x.ndim == 1 else x @ stm(n, t), "five states"),
        (lambda n, t0, t: stm(n, t - t0 if t < 1e8 else float(np.float32(t) - t0)), "start time"),
    ],
)
def test_a_silent_difference_in_another_way_of_calling_is_told(code, words):
    assert words in report(code)
    assert "no error" not in report(lambda x, n, t: x @ stm(n, t).T)


def test_an_optional_argument_that_is_not_probed_is_named():
    assert "Not probed: fudge" in report(lambda n, t, fudge=0.0: stm(n, t) + fudge)


@pytest.mark.parametrize(("late", "code"), [(0.0, 0), (1.0, 1)])
def test_each_row_of_a_trajectory_is_checked(late, code):
    def trajectory(x0, n, t):
        times = np.linspace(0, t, 9)
        times[4] += late
        return np.array([stm(n, time) @ x0 for time in times])

    assert exit_code(trajectory) == code


BUFFER = np.zeros((6, 6))


def burns_and_overwrites(r, v, n, t):
    dv1, dv2 = burns(r, v, n, t)
    v += dv1
    return dv1, dv2


def reuses_its_buffer(n, t):
    BUFFER[:] = stm(n, t)
    return BUFFER


STALE = """
from my_cw import stm
class Stale:
    def __init__(self, n):
        self.n, self.matrix = n, None

    def step(self, x, dt):
        self.matrix = stm(self.n, dt) if self.matrix is None else self.matrix
        return self.matrix @ x
"""


@pytest.mark.parametrize("code", [burns_and_overwrites, reuses_its_buffer])
def test_a_side_effect_fails(code):
    assert failed_checks(code) == {"side-effects"}


def test_an_object_must_answer_as_a_new_one(cli, project):
    project("model.py", STALE)
    outcome = cli("check", "model.py:Stale.step")
    assert outcome.code == 1
    assert "Failed checks: side-effects." in outcome.out


@pytest.mark.parametrize(("span", "code"), [("dt", 0), ("self.clock", 1)])
def test_an_object_that_holds_the_state_must_take_a_second_step(cli, project, span, code):
    project(
        "model.py",
        f"""
        from my_cw import stm
        class Chaser:
            def __init__(self, state, n):
                self.state, self.n, self.clock = state, n, 0.0
            def step(self, dt):
                self.clock += dt
                self.state = stm(self.n, {span}) @ self.state
                return self.state
        """,
    )
    assert cli("check", "model.py:Chaser.step").code == code


@pytest.mark.parametrize(
    ("method", "stores", "code"),
    [("step", "x[:]", 0), ("step", "_", 1), ("predict", "_", 0), ("propagate_to", "x[:]", 1)],
)
def test_a_methods_name_says_whether_its_object_moves_on(cli, project, method, stores, code):
    project(
        "model.py",
        f"""
        from my_cw import stm
        class Chaser:
            def __init__(self, state, n):
                self.x, self.n, self._ = 1.0 * state, n, None
            def {method}(self, t):
                self.{stores} = after = stm(self.n, t) @ self.x
                return after
        """,
    )
    assert cli("check", f"model.py:Chaser.{method}").code == code


def test_targeting_may_take_the_position_as_three_numbers():
    def required_velocity(x0, y0, z0, n, t):
        return burns(np.array([x0, y0, z0]), 0, n, t)[0]

    assert "x1, x2, x3, n, t -> v0" in report(required_velocity)
    assert exit_code(required_velocity) == 0


def test_a_cache_with_too_coarse_a_key_fails():
    cache = {}
    assert exit_code(lambda n, t: cache.setdefault((n, round(t, 3)), stm(n, t)).copy()) == 1


def unbound_backward(n, t):
    if t >= 0:
        matrix = stm(n, t)
    return matrix


def guarded(low, high):
    def code(n, t):
        if not low <= t <= high:
            raise ValueError("out of range")
        return stm(n, t)

    return code


def test_a_crash_is_no_refusal():
    assert exit_code(guarded(0, math.inf)) == 0
    assert exit_code(unbound_backward) == 1
    assert "UnboundLocalError" in report(unbound_backward)
    assert "test_suite_two.py, line" in report(unbound_backward)


@pytest.mark.parametrize("refusal", [None, (np.full(3, np.nan),) * 2])
def test_nothing_or_nan_at_a_singular_time_is_a_refusal(refusal):
    def code(r, v, n, t):
        return refusal if np.linalg.cond(stm(n, t)[:3, 3:]) > 1e8 else burns(r, v, n, t)

    assert exit_code(code, BURNS) == 0


def test_a_refusal_outside_suite_one_is_reported_and_does_not_fail():
    said = report(guarded(-math.inf, 2e6), STM)
    assert said.startswith("PASS")
    assert "Not checked" in said


def test_a_guard_needs_a_range_and_the_report_says_what_was_not_probed():
    assert exit_code(guarded(0, 20), STM) == 2
    said = report(guarded(0, 20), STM, range="t = 0 s .. 20 s")
    assert said.startswith("PASS")
    assert "t = 0 s .. 20 s" in said


def test_a_range_is_probed_to_its_end():
    assert exit_code(lambda n, t: stm(n, min(t, 19.0)), STM, range="t = 0 s .. 20 s") == 1


@pytest.mark.parametrize(
    "text", ["t = 20 s .. 0 s", "t = 0 .. 20", "t = 0 m .. 20 m", "e = 0 .. 1", "u = 0 N", "t"]
)
def test_a_range_that_means_nothing_could_not_run(text):
    assert exit_code(stm, STM, range=text) == 2


def test_a_state_that_cannot_be_passed_could_not_run():
    assert exit_code(lambda x, n, t: stm(n, t) @ x.as_vector(), STATE) == 2


def test_an_unchecked_output_may_be_anything():
    assert exit_code(lambda n, t: ("done", stm(n, t)), "n, t -> _, stm") == 0
