"""A file with no name after it."""

import json
import subprocess
import sys

import pytest

pytestmark = pytest.mark.usefixtures("no_flights")

OTHERS = """
import numpy as np
from my_cw import stm as _exact, wrong_sign as _wrong

def two_body(t, state):
    return np.r_[state[3:], -3.986e14 * state[:3] / (1 + np.linalg.norm(state[:3])) ** 3]

def rotate(theta):
    c, s = np.cos(theta), np.sin(theta)
    return np.array([[c, s, 0], [-s, c, 0], [0, 0, 1]])

def mean_motion(radius):
    return (3.986e14 / radius**3) ** 0.5

def store(x):
    open("made", "w")

def save_cw(n, t):
    store(_exact(n, t))

class RelativeState:
    @staticmethod
    def halves(x): return x[:3], x[3:]

def simulate(config): ...

def main(): ...
"""
LEFT_OUT = ("two_body", "rotate", "mean_motion", "save_cw", "simulate", "main")


def verdicts(cli, *arguments):
    outcome = cli("check", *arguments, "--format", "json")
    targets = json.loads(outcome.out)["targets"]
    found = {t["name"].partition(":")[2]: "error" if t["error"] else t["passed"] for t in targets}
    return outcome.code, found, " ".join(targets[-1]["remarks"])


def test_right_and_wrong_functions_are_found_and_the_others_are_listed(cli, project):
    more = "def transition(n, t): return _exact(n, t)\ndef coast(x, n, t): return _wrong(n, t) @ x"
    file = project("mine.py", OTHERS + more)
    code, found, said = verdicts(cli, "mine.py")
    assert (code, found) == (1, {"transition": True, "coast": False})
    assert all(name in said for name in LEFT_OUT)
    assert not file.with_name("made").exists()


def test_a_file_with_none_could_not_run(cli, project):
    project("mine.py", OTHERS)
    outcome = cli("check", "mine.py")
    assert outcome.code == 2
    assert "no relative-motion function was found" in outcome.err
    assert all(name in outcome.err for name in LEFT_OUT)


@pytest.mark.parametrize(
    "broken",
    [
        "def cw_step(x, n, dt): return undefined",
        "def step(x, dt): return _exact(0.0011, dt) @ x",
        "import nothing\ndef step(x, n, dt): return nothing.step(x, n, dt)",
    ],
)
def test_one_that_cannot_be_checked_is_not_passed_over(cli, project, broken):
    project(
        "mine.py", f"from my_cw import stm as _exact\ndef stm(n, t): return _exact(n, t)\n{broken}"
    )
    code, found, _ = verdicts(cli, "mine.py")
    assert (code, [*found.values()]) == (2, [True, "error"])


def test_a_built_in_orbit_is_stated_only_for_those_that_have_one(cli, project):
    project(
        "mine.py",
        """
        from my_cw import stm as _exact
        from support.candidates import system
        A = system(0.0011)
        def stm(n, t): return _exact(n, t)
        class Chaser:
            def step(self, x, dt): return stm(0.0011, dt) @ x
        """,
    )
    code, found, _ = verdicts(cli, "mine.py", "--mean-motion", "0.0011rad/s")
    assert (code, found) == (0, {"stm": True, "Chaser.step": True, "A": True})


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        (None, [], "no such file"),
        ("def stm(n, t:", [], "mine.py, line 1"),
        ("", ["--signature", "n, t -> stm"], "mine.py:NAME"),
    ],
)
def test_what_cannot_be_searched_could_not_run(cli, project, text, flags, words):
    if text is not None:
        project("mine.py", text)
    outcome = cli("check", "mine.py", *flags)
    assert outcome.code == 2
    assert words in outcome.err


RIGHT = "from my_cw import stm as _exact\ndef stm(n, t): return _exact(n, t)\n"
CLOSURE = """
def stepper(config):
    def step(x): return stm(config["n"], config["dt"]) @ x
    return step
"""


def test_what_cannot_be_checked_is_named_until_it_is_ignored(cli, project):
    project("mine.py", RIGHT + CLOSURE)
    outcome = cli("check", "mine.py")
    assert outcome.code == 2
    assert "--ignore mine.py:stepper" in " ".join(outcome.out.split())
    code, found, said = verdicts(cli, "mine.py", "--ignore", "./mine.py:stepper")
    assert (code, found, said.endswith("Ignored in mine.py: stepper.")) == (0, {"stm": True}, True)


def test_a_fault_is_a_failure_whatever_else_is_unchecked(cli, project):
    project("mine.py", RIGHT.replace("import stm", "import wrong_sign") + CLOSURE)
    assert verdicts(cli, "mine.py")[:2] == (1, {"stm": False, "stepper": "error"})


@pytest.mark.parametrize(("branch", "code"), [("fast=True", 0), ("fast=False", 2)])
def test_a_helper_is_accounted_for_only_if_it_ran(cli, project, branch, code):
    helper = "def quick(job): return _exact(*job)\n"
    caller = "def stm(n, t): return quick((n, t)) if fast else _exact(n, t)"
    project("mine.py", f"from my_cw import stm as _exact\n{branch}\n{helper}{caller}")
    assert cli("check", "mine.py").code == code


@pytest.mark.parametrize(("use", "code"), [("[quick]", 2), ("quick((1, 1))", 0)])
def test_a_constant_accounts_only_for_what_it_calls(cli, project, use, code):
    helper = f"def quick(job): return _exact(*job)\nTABLE = {use}\n"
    caller = "def stm(n, t): return len(TABLE) * _exact(n, t) / len(TABLE)"
    project("mine.py", f"from my_cw import stm as _exact\n{helper}{caller}")
    assert cli("check", "mine.py").code == code


def test_a_fault_that_uncouples_the_axes_does_not_hide_a_function(cli, project):
    wrong = """
def motion(t, x, altitude):
    k = (3.986004418e14 / (6378137 + altitude) ** 3) ** 0.5
    return [*x[3:], 3 * k * k * x[0], 0, -k * k * x[2]]
"""
    project("mine.py", RIGHT + wrong)
    code, found, _ = verdicts(cli, "mine.py")
    assert (code > 0, found["motion"] is not True) == (True, True)


def test_code_with_only_the_shape_of_dynamics_neither_passes_nor_fails(cli, project):
    project("mine.py", RIGHT + "def propagate(x, dt): return [*(x[:3] + dt * x[3:]), *x[3:]]")
    code, found, _ = verdicts(cli, "mine.py", "--period", "90min")
    assert (code, found) == (2, {"stm": True, "propagate": "error"})


def test_a_matrix_that_a_dataclass_builds_is_checked(cli, project):
    plant = """
        import dataclasses
        from my_cw import wrong_sign
        @dataclasses.dataclass
        class Plant:
            n: float
            dt: float
            def __post_init__(self): self.Phi = wrong_sign(self.n, self.dt)
    """
    project("mine.py", plant)
    assert verdicts(cli, "mine.py")[:2] == (1, {"Plant.Phi": False})


@pytest.mark.parametrize("entry", ["mine.py:steper", "my_cw.py:stm", "stepper"])
def test_an_ignore_that_matches_nothing_is_an_error(cli, project, entry):
    project("mine.py", RIGHT + CLOSURE)
    outcome = cli("check", "mine.py", "--ignore", "mine.py:stepper", "--ignore", entry)
    assert (outcome.code, "matches nothing" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("table", "code"),
    [
        ("", 2),
        ('[tool.cwverify.ignore]\n"mine.py:stepper" = "Only for the demo"', 0),
        ('[tool.cwverify.ignore]\n"mine.py:stepper" = " "', 2),
        ('[tool.cwverify.targets.wrapped]\ntarget = "wrapper.py:step"', 0),
    ],
)
def test_the_settings_account_for_a_function_by_a_reason_or_a_wrapper(cli, project, table, code):
    project("mine.py", RIGHT + CLOSURE)
    project("wrapper.py", "import mine\ndef step(x, n, dt): return mine.stepper(locals())(x)")
    project("pyproject.toml", f'[tool.cwverify.targets.all]\ntarget = "mine.py"\n{table}')
    assert cli("check", "all").code == code


def test_the_pytest_plugin_agrees(project):
    project("mine.py", RIGHT + CLOSURE)
    project("pyproject.toml", '[tool.cwverify]\ntarget = "mine.py"')
    command = [sys.executable, "-m", "pytest", "--cwverify"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, "mine.py:stepper" in done.stdout) == (1, True)


@pytest.mark.parametrize(("default", "code"), [("None", 2), ("{}", 2), ("False", 0)])
def test_a_feature_that_is_switched_off_is_not_spoken_for(cli, project, default, code):
    body = f"def cw_stm(n, t, options={default}):\n    return stm(n, t)\n"
    project("sim.py", f"from my_cw import stm\n{body}")
    assert cli("check", "sim.py").code == code
    assert cli("check", "sim.py:cw_stm").code == 0


HOLDS_A_MATRIX = """
import numpy as np
from my_cw import stm

def cw_stm(n, t):
    return stm(n, t)

class Predictor:
    def __init__(self):
        step = cw_stm(0.0011, 30.0)
        self.table, self.label = step, "coarse"

    def lookahead(self, sample, count):
        return np.linalg.matrix_power(self.table, count + 1).dot(sample)
"""
STEPS_BY_A_HELPER = """
import numpy as np

def derivative(x, n):
    return np.r_[x[3:], 3 * n**2 * x[0] + 2 * n * x[4], -2 * n * x[3], -(n**2) * x[2]]

def _midpoint_step(x, n, dt):
    return x + dt * derivative(x + dt / 2 * derivative(x, n), n)

def propagate(x, n, t):
    matrix = np.transpose([_midpoint_step(unit, n, t / 2**20) for unit in np.eye(6)])
    return np.linalg.matrix_power(matrix, 2**20) @ x
"""


def test_what_a_constructor_stored_makes_a_method_relative_motion(cli, project):
    project("sim.py", HOLDS_A_MATRIX)
    outcome = cli("check", "sim.py")
    assert outcome.code == 2
    assert "lookahead It may be relative motion" in " ".join(outcome.out.split())


def test_one_step_of_an_integrator_is_judged_by_the_whole(cli, project):
    project("sim.py", STEPS_BY_A_HELPER)
    assert cli("check", "sim.py", "--tolerance", "1e-4").code == 0
    assert cli("check", "sim.py:_midpoint_step", "--tolerance", "1e-4").code == 1
