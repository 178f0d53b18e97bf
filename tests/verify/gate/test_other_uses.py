"""A wrong answer that was seen fails if the code offers that use, and else is not checked."""

import numpy as np
import pytest

import cwverify
from support import other_dynamics as other
from support.candidates import FLOW, convert, evaluate, frame, stm
from support.verdicts import exit_code, report

pytestmark = pytest.mark.usefixtures("no_flights")

STATE, THRUST = "x, n, t -> state", "x, u, n, t -> state"


def described(code, name="step", doc=None):
    def function(x, n, t):
        return code(x, n, t)

    function.__name__, function.__doc__ = name, doc
    return function


def scrambles_a_batch(x, n, t):
    return (stm(n, t) @ np.transpose(x)).reshape(np.shape(x))


def by_rows(x, n, t):
    return x @ stm(n, t).T


def by_columns(x, n, t):
    return stm(n, t) @ x


def repeats_the_first(x, n, t):
    return np.broadcast_to(stm(n, t) @ np.reshape(x, (-1, 6))[0], np.shape(x))


def guesses_the_layout(x, n, t):
    return stm(n, t) @ x if np.shape(x)[0] == 6 else by_rows(x, n, t)


OFFERS = [
    {"name": "step_batch"},
    {"doc": "Move an (N, 6) array."},
    {"doc": "x: 6-vector, or N x 6"},
    {"doc": "Takes a stack of relative states."},
]


@pytest.mark.parametrize("offer", OFFERS, ids=str)
def test_a_batch_that_is_offered_must_be_right(offer):
    assert exit_code(described(by_rows, **offer), STATE, strict=True) == 0
    for wrong in (scrambles_a_batch, repeats_the_first):
        assert exit_code(described(wrong, **offer), STATE) == 1
        assert "five states at once" in report(described(wrong, **offer), STATE)


def test_a_large_batch_leaves_no_chunk_out():
    def in_chunks(x, n, t):
        moved = by_rows(x, n, t)
        if np.ndim(x) == 2 and len(x) > 256:
            moved[len(x) // 256 * 256 :] = 0
        return moved

    assert "a thousand states at once" in report(described(in_chunks, name="batch"), STATE)


def test_a_batch_that_is_not_offered_is_not_checked():
    code = described(scrambles_a_batch, doc="One state. Returns a (N, 6) array.")
    assert (exit_code(code, STATE), exit_code(code, STATE, strict=True)) == (0, 2)


def test_the_body_or_a_parameter_can_offer_a_batch():
    def in_its_body(x, n, t):
        rows = np.asarray(x)
        return scrambles_a_batch(np.atleast_2d(rows), n, t)

    def in_a_name(chasers, n, t):
        return scrambles_a_batch(chasers, n, t)

    assert exit_code(in_its_body, STATE) == exit_code(in_a_name, STATE) == 1


def test_a_batch_may_be_by_columns():
    for offer in ({"name": "step_many"}, {"doc": "x is 6 x N."}):
        assert exit_code(described(by_columns, **offer), STATE, strict=True) == 0


def test_a_stated_layout_holds_for_six_states_too():
    assert "six states at once" in report(described(guesses_the_layout, doc="x: (N, 6)"), STATE)


def test_each_pair_of_a_batch_has_its_own_frame():
    def convert_batch(chief, deputy, each):
        if np.ndim(chief) == 1:
            return convert(chief, deputy)
        gaps = (deputy - chief) + (chief if each else chief[0])
        return np.array([convert(chief[k * each], gaps[k]) for k in range(len(chief))])

    codes = [exit_code(convert_batch, f"chief, deputy, {each} -> state") for each in (1, 0)]
    assert codes == [0, 1]


def test_a_batch_about_an_ellipse_and_of_rotations():
    def ya_batch(x, a, e, nu0, t):
        return (other.transition(a, e, nu0, t) @ x.T).reshape(x.shape)

    def dcm_batch(chief):
        axes = [frame(one)[0] for one in np.atleast_2d(chief)]
        return axes[0] if chief.ndim == 1 else np.array(axes[::-1])

    assert (
        exit_code(ya_batch, "x, a, e, nu0, t -> state") == exit_code(dcm_batch, "chief -> dcm") == 1
    )


def stepping(doc, step_of):
    def history(x, n, times):
        rows = [stm(n, times[0]) @ x]
        for k in range(1, len(times)):
            rows.append(stm(n, step_of(times, k)) @ rows[-1])
        return np.array(rows)

    history.__doc__ = doc
    return history


def each_step(times, k):
    return times[k] - times[k - 1]


def first_step(times, k):
    return each_step(times, 1)


def within_a_percent(times, k):
    is_even = np.allclose(np.diff(times), first_step(times, k), rtol=0.01)
    return (first_step if is_even else each_step)(times, k)


@pytest.mark.parametrize(
    ("doc", "step_of", "code"),
    [
        (None, each_step, 0),
        (None, first_step, 1),
        ("The times need not be evenly spaced.", first_step, 1),
        ("For irregular or non-uniform times.", first_step, 1),
        (None, within_a_percent, 1),
        ("The times must be evenly spaced.", first_step, 0),
    ],
)
def test_an_array_of_times_may_be_uneven_unless_it_says_not(doc, step_of, code):
    assert exit_code(stepping(doc, step_of), strict=True) == code


@pytest.mark.parametrize(
    ("doc", "codes"),
    [("x is at times[0].", (0, 0)), ("x is at t = 0.", (1, 1)), (None, (0, 2))],
)
def test_whether_the_start_is_at_the_first_time_is_for_the_code_to_say(doc, codes):
    def history(x, n, times):
        return np.array([stm(n, time - times[0]) @ x for time in times])

    history.__doc__ = doc
    assert (exit_code(history), exit_code(history, strict=True)) == codes


@pytest.mark.parametrize(("order", "code"), [(1, 0), (-1, 1)])
@pytest.mark.parametrize("is_total", [False, True])
def test_a_sequence_of_commands(order, code, is_total):
    def rollout(x, commands, n, t):
        commands = np.reshape(commands, (-1, 3))
        for command in commands[::order]:
            x = evaluate(FLOW, n, t / len(commands) if is_total else t) @ np.r_[x, command]
        return x

    assert exit_code(rollout, THRUST, strict=True) == code


def history_from(first, extra, doc):
    def simulate(x0, n, dt, steps):
        return np.array([stm(n, k * dt) @ x0 for k in range(first, first + steps + extra)])

    simulate.__doc__ = doc
    return simulate


@pytest.mark.parametrize(
    ("first", "extra", "doc", "codes"),
    [
        (0, 1, "The history, including the initial state.", (0, 0)),
        (0, 1, None, (0, 0)),
        (1, 0, "The state after each step.", (0, 0)),
        (1, 0, "It excludes the start.", (0, 0)),
        (1, 0, None, (0, 2)),
        (1, 0, "Row j is the state at j*dt.", (1, 1)),
        (1, 0, "The first row is x0.", (1, 1)),
        (1, 1, None, (1, 1)),
        (0, 0, "The states, not including the initial one.", (1, 1)),
    ],
)
def test_the_first_row_of_a_trajectory_is_at_the_time_that_it_says(first, extra, doc, codes):
    code = history_from(first, extra, doc)
    assert (exit_code(code), exit_code(code, strict=True)) == codes


def test_it_can_be_a_known_failure():
    code = described(scrambles_a_batch, name="step_batch")
    assert cwverify.check(code, STATE, known_failures=["other-uses"]).passed


@pytest.mark.parametrize(("clock", "code"), [("right", 0), ("accumulates", 1), ("refuses", 2)])
def test_a_plan_of_burns_is_flown(clock, code):
    def coast(x, n, t, burns=()):
        """`burns` holds (time, dv) pairs."""
        now = 0.0
        for time, dv in burns:
            if clock == "refuses":
                raise NotImplementedError("no burns yet")
            x = stm(n, time - now) @ x + np.r_[0, 0, 0, dv]
            now = now + time if clock == "accumulates" else time
        return stm(n, t - now) @ x

    assert exit_code(coast, STATE, strict=True) == code


@pytest.mark.parametrize(("axes", "code"), [("ntj", 0), ("tnj", 0), ("mixed", 1)])
def test_many_states_and_many_times_keep_their_axes(axes, code):
    def cloud(states, n, times):
        """(N, 6) states, and an array of times."""
        states = np.atleast_2d(states)
        flown = np.einsum("tjk,nk->tnj", [stm(n, t) for t in times], states)
        if axes == "mixed":
            return flown.reshape(len(states), -1, 6)
        return np.einsum(f"tnj->{axes}", flown).squeeze()

    assert exit_code(cloud, STATE) == code
