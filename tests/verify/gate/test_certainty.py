"""Exit code 1 needs certainty, and no advice contradicts what the code says of itself."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from support import other_dynamics as other
from support.candidates import in_axes, stm, system
from support.verdicts import after_all_advice, exit_code, report

pytestmark = pytest.mark.usefixtures("no_flights")

STM, RATES, STATE = "n, t -> stm", "x, n -> derivative", "x, n, t -> state"


@pytest.mark.parametrize(
    ("code", "signature"),
    [
        (lambda n, t: np.cos(np.arange(36.0).reshape(6, 6) + n * t), STM),
        (lambda x, n, t: np.sqrt(np.abs(x) + 3) * t, STATE),
        (lambda chief, x: np.tanh(x) + 1, "chief, x -> gap"),
    ],
)
def test_where_nothing_agrees_the_reading_is_doubted(code, signature):
    assert exit_code(code, signature) == 2
    assert "no entry agrees" in report(code, signature)


@pytest.mark.parametrize("code", [lambda n, t: -stm(n, t), lambda n, t: 3 * stm(n, t)])
def test_one_cause_for_every_entry_is_certain(code):
    assert exit_code(code, STM) == 1


def test_where_every_call_raises_the_reading_is_doubted():
    def wants_a_dict(orbit, t):
        raise ValueError("orbit must be a dict")

    assert exit_code(wants_a_dict, STM) == 2
    assert "every call raised an error, such as ValueError" in report(wants_a_dict, STM)


def test_the_order_in_which_no_call_raises_is_offered():
    def state_last(n, t, x):
        return stm(n, t) @ x

    assert exit_code(state_last, STATE) == 2
    assert 'It is right with: --signature "n, t, x -> state"' in report(state_last, STATE)


SLOW_IN_KILOMETRES = """
import time
from support.other_dynamics import transition

def ya_stm(a, e, nu0, t):
    while a < 1e6:
        time.sleep(1)
    return transition(a, e, nu0, {rate} * t)
"""


@pytest.mark.parametrize(("rate", "code"), [(1, 0), (1.000001, 1)])
def test_a_guessed_unit_that_hangs_is_not_held_against_the_code(cli, project, rate, code):
    project("slow.py", "import my_cw" + SLOW_IN_KILOMETRES.format(rate=rate))
    outcome = cli("check", "slow.py:ya_stm", "--timeout", "3s")
    assert outcome.code == code
    assert "endless" not in outcome.out + outcome.err


def test_a_hang_under_nothing_but_guesses_is_no_verdict(cli, project):
    project("slow.py", "import time\ndef f(p, q):\n    time.sleep(60)")
    outcome = cli("check", "slow.py:f", "--timeout", "1s")
    assert (outcome.code, "had to be guessed" in outcome.err) == (2, True)


def test_an_integration_of_no_length_may_raise_but_a_closed_form_may_not():
    def integrated(x, a, e, nu0, t):
        def rates(_, y):
            return np.r_[other.system(a, e, y[6]) @ y[:6], other.polar(a, e, y[6])[2]]

        ends = [t][: bool(t)]  # it has no row for a flight of no length
        path = solve_ivp(rates, (0, t), np.r_[x, nu0], "DOP853", ends, rtol=1e-10, atol=1e-12)
        return np.array(path.y)[:6, -1]

    options = {"range": "t = 0 s .. 60 s", "tolerance": 1e-6, "suite": 2}
    assert "It refuses zero time" in report(integrated, "x, a, e, nu0, t -> state", **options)
    assert exit_code(integrated, "x, a, e, nu0, t -> state", **options) == 0
    assert exit_code(lambda n, t: stm(n, t) * (math.sin(n * t) / math.sin(n * t)), STM) == 1


def with_doc(code, doc):
    def function(x, n):
        return code(x, n)

    function.__doc__ = doc
    return function


def in_other_axes(axes):
    return lambda x, n: in_axes(system(n), axes) @ x


INTERLEAVED = [0, 3, 1, 4, 2, 5]


def interleaved(x, n):
    return system(n)[np.ix_(INTERLEAVED, INTERLEAVED)] @ x


@pytest.mark.parametrize(
    ("code", "doc", "is_advised"),
    [
        (in_other_axes("+t,-n,-r"), None, True),
        (in_other_axes("+t,-n,-r"), "x along the velocity, z nadir.", True),
        (in_other_axes("+t,-n,-r"), "x: radial, y: in-track, z: cross-track", False),
        (in_other_axes("+t,-n,-r"), "In the RIC frame.", False),
        (interleaved, "state = [x, vx, y, vy, z, vz]", True),
        (interleaved, "state = [x, y, z, xdot, ydot, zdot]", False),
    ],
)
def test_no_flag_is_advised_that_the_docstring_contradicts(code, doc, is_advised):
    assert after_all_advice(with_doc(code, doc), RATES)[0].passed == is_advised


def test_mirrored_axes_are_named_only_if_the_docstring_allows_them():
    mirrored = in_other_axes("+r,-t,-n")
    assert "+r,-t,-n" in report(with_doc(mirrored, None), RATES)
    said = report(with_doc(mirrored, "x radial outward; y in-track and forward"), RATES)
    assert "mirror image" in said
    assert "+r,-t,-n" not in said


@pytest.mark.parametrize(
    ("doc", "code"),
    [
        ("x radial, y along-track, z normal.", 0),
        ("x along-track, y cross-track, z radial.", 2),
        ("Here x is radial and y in-track. The paper has x in-track and y radial.", 0),
    ],
)
def test_code_that_is_right_in_other_axes_than_it_promises_is_no_pass(doc, code):
    assert exit_code(with_doc(lambda x, n: system(n) @ x, doc), RATES) == code


SLOW = """
import time
from my_cw import stm

def slow(n, t):
    time.sleep(0.2)
    return stm(n, t)
"""


def test_code_that_is_only_slow_is_not_called_wrong(cli, project):
    project("slow.py", SLOW)
    outcome = cli("check", "slow.py:slow", "--signature", STM, "--timeout", "3s")
    assert outcome.code == 2
    assert "still answering" in outcome.err
