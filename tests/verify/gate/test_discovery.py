"""A file with no name after it."""

import json

import pytest

pytestmark = pytest.mark.usefixtures("no_flights")

OTHERS = """
import numpy as np
from my_cw import stm as _exact, wrong_sign as _wrong

def two_body(t, state):
    return np.r_[state[3:], -3.986e14 * state[:3] / (1 + np.linalg.norm(state[:3])) ** 3]

def free_flight(x, dt):
    return np.r_[x[:3] + dt * x[3:], x[3:]]

def rotate(theta):
    c, s = np.cos(theta), np.sin(theta)
    return np.array([[c, s, 0], [-s, c, 0], [0, 0, 1]])

def mean_motion(radius):
    return (3.986e14 / radius**3) ** 0.5

def store(x):
    open("made", "w")

def save_cw(n, t):
    store(_exact(n, t))
    return _exact(n, t)

def simulate(config): ...

def main(): ...
"""
LEFT_OUT = ("two_body", "free_flight", "rotate", "mean_motion", "save_cw", "simulate", "main")


def verdicts(cli, *arguments):
    outcome = cli("check", *arguments, "--format", "json")
    targets = json.loads(outcome.out)["targets"]
    found = {t["name"].partition(":")[2]: "error" if t["error"] else t["passed"] for t in targets}
    return outcome.code, found, " ".join(targets[-1]["warnings"])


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
