"""Python as people keep it needs no wrapper, and a mistake in it still fails."""

import json
import sys

import pytest

pytestmark = pytest.mark.usefixtures("no_flights")

# SIGN is 1 in the right version, and -1 in the wrong one.
PRELUDE = """
import numpy as np
from my_cw import stm as exact
from support.candidates import FLOW, SYSTEM, evaluate

def phi(n, t):
    matrix = exact(n, t)
    matrix[5, 2] *= SIGN
    return matrix

def held(table, n, t=0.0):
    matrix = evaluate(table, n, t)
    matrix[5, 8] *= SIGN
    return matrix
"""
KEPT = {
    "a dataclass": """
        from dataclasses import dataclass, astuple
        @dataclass
        class State:
            x: float; y: float; z: float; vx: float; vy: float; vz: float
        def propagate(state: State, n, t):
            return State(*phi(n, t) @ astuple(state))
    """,
    "a named tuple": """
        from typing import NamedTuple
        class State(NamedTuple):
            position: np.ndarray
            velocity: np.ndarray
        def propagate(state: State, n, t):
            return State(*np.split(phi(n, t) @ np.r_[state.position, state.velocity], 2))
    """,
    "a dict": """
        def propagate(state, n, t):
            after = phi(n, t) @ np.r_[state["r"], state["v"]]
            return {"v": after[3:], "r": after[:3]}
    """,
    "named directions": """
        def propagate(x, n, t):
            r = phi(n, t)[:3] @ x * [1, 1, SIGN]
            return {"cross_track": r[2], "radial": r[0], "along_track": r[1]}
    """,
    "quantities": """
        import astropy.units as u
        def propagate(r, v, n, t):
            x = np.r_[r.to_value(u.km), v.to_value(u.km / u.s)]
            after = phi(n.to_value(u.rad / u.s), t.to_value(u.s)) @ x
            return after[:3] * u.km, after[3:] * u.km / u.s
    """,
    "an orbit object": """
        def propagate(x, mean_motion, t):
            return phi(mean_motion.n, t) @ x
    """,
    "a data frame": """
        import pandas as pd
        def propagate(x, n, times):
            rows = [[t, *phi(n, t) @ x] for t in times]
            return pd.DataFrame(rows, columns=["t", "x", "y", "z", "vx", "vy", "vz"])
    """,
    "long doubles": "def propagate(x, n, t): return (phi(n, t) @ x).astype(np.longdouble)",
    "a time beside the state": "def propagate(x, n, t): return t, phi(n, t) @ x",
    "stamped states": """
        def propagate(x, n, t):
            for k in range(4):
                yield k * t / 3, phi(n, k * t / 3) @ x
    """,
    "a column for each time, at times six": """
        def propagate(x, n, t):
            times = np.linspace(0, t, 6 if t == 1500 else 9)
            return np.transpose([phi(n, time) @ x for time in times])
    """,
    "a span of time": """
        def propagate(x, n, t_span):
            start, end = t_span
            return phi(n, end - start) @ x
    """,
    "in place": "def propagate(x, n, t): x[:] = phi(n, t) @ x",
    "in place, by halves": "def propagate(r, v, n, t): r[:], v[:] = np.split(phi(n, t) @ "
    "np.r_[r, v], 2)",
    "into out": "def propagate(x, n, t, out): out[:] = phi(n, t) @ x",
    "one block": "def phi_vr(n, t): return phi(n, t)[3:, :3]",
    "Bd alone": "def discrete_input_matrix(n, dt): return held(FLOW, n, dt)[:, 6:]",
    "a state-space system": """
        from scipy.signal import StateSpace
        def plant(n):
            return StateSpace(*np.hsplit(held(SYSTEM, n), [6]), np.eye(6), np.zeros((6, 3)))
    """,
    "sympy": """
        import sympy
        n = sympy.Symbol("n")
        A = sympy.zeros(6)
        A[:3, 3:] = sympy.eye(3)
        A[3, 0], A[3, 4], A[4, 3], A[5, 2] = 3 * n**2, 2 * n, -2 * n, -SIGN * n**2
        system = A
    """,
}


def write(project, body, sign):
    source = project("kept.py", body).read_text()
    project("kept.py", f"SIGN = {sign}\n{PRELUDE}\n{source}")
    names = ("propagate", "phi_vr", "discrete_input_matrix", "plant", "system")
    return f"kept.py:{next(name for name in names if name in body)}"


@pytest.mark.parametrize("name", KEPT)
def test_right_code_passes_and_wrong_code_fails(cli, project, name):
    right = cli("check", write(project, KEPT[name], 1))
    assert right.code == 0, right.out + right.err
    wrong = cli("check", write(project, KEPT[name], -1))
    assert wrong.code == 1, wrong.out + wrong.err


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("A,B", "A, B = np.hsplit(held(SYSTEM, 0.0011), [6])"),
        (
            "Plant.A,B",
            """
            class Plant:
                def __init__(self):
                    self.A, self.B = np.hsplit(held(SYSTEM, 0.0011), [6])
            """,
        ),
    ],
)
@pytest.mark.parametrize(("sign", "code"), [(1, 0), (-1, 1)])
def test_two_constants(cli, project, name, body, sign, code):
    project("kept.py", f"SIGN = {sign}\n{PRELUDE}\n{project('kept.py', body).read_text()}")
    assert cli("check", f"kept.py:{name}", "--mean-motion", "0.0011rad/s").code == code


@pytest.mark.parametrize(
    "nuisance",
    [
        "import no_such_package",
        "altitude = float(input('Altitude? '))",
        "raise SystemExit('usage: script.py FILE')",
        "data = open('missing.csv').read()",
        "import matplotlib.pyplot as plt\nopen('made', 'w')\nplt.show()",
        "while True: pass",
    ],
)
def test_only_what_a_function_needs_is_run_and_the_report_says_so(cli, project, nuisance):
    script = project(
        "script.py",
        f"from my_cw import stm as exact\nGAIN = 2\n{nuisance}\nGAIN -= 1\n"
        "def stm(n, t): return GAIN * exact(n, t)",
    )
    outcome = cli("check", "script.py:stm")
    assert outcome.code == 0
    assert "Only the statements that it needs were run" in outcome.out
    assert not script.with_name("made").exists()


def test_a_method_needs_none_of_another_methods_imports(cli, project):
    project(
        "model.py",
        """
        import no_such_plotter
        from my_cw import stm
        class Model:
            def __init__(self, n): self.n = n
            def matrix(self, t): return stm(self.n, t)
            def step(self, x, dt): return self.matrix(dt) @ x
            def draw(self): no_such_plotter.draw()
        """,
    )
    assert cli("check", "model.py:Model.step").code == 0


def test_a_relative_import_needs_no_init_file(cli, project):
    project("src/core.py", "from my_cw import stm")
    project("src/cw.py", "from . import core\ndef stm(n, t): return core.stm(n, t)")
    assert cli("check", "src/cw.py:stm").code == 0


@pytest.mark.parametrize(("last", "code"), [("stm", 0), ("wrong_sign", 1)])
def test_a_notebook_is_read_in_order_without_its_magics(cli, project, last, code):
    cells = [
        ("code", "%matplotlib inline\n!pip install numpy\nimport my_cw"),
        ("markdown", "def transition(n, t): this is prose"),
        ("code", "def transition(n, t): return 0"),
        ("code", "%%bash\nls -l | wc &&"),
        ("code", f"def transition(n, t):\n    return my_cw.{last}(n, t)"),
    ]
    book = {"cells": [{"cell_type": kind, "source": text.splitlines(True)} for kind, text in cells]}
    project("work.ipynb", json.dumps(book))
    assert cli("check", "work.ipynb:transition").code == code


def test_an_error_names_its_file_and_line(cli, project):
    project("broken.py", "def stm(n, t):\n    s = n * t\n    return sine(s)")
    assert "name 'sine' is not defined (broken.py, line 3)" in cli("check", "broken.py:stm").err


def test_a_literal_is_passed_as_it_is(cli, project):
    project("modes.py", "from my_cw import stm\ndef f(n, t, mode): return {'3d': stm}[mode](n, t)")
    assert cli("check", "modes.py:f", "--signature", 'n, t, mode="3d" -> stm').code == 0


def test_a_job_may_name_the_python_of_targets_that_name_none(cli, project, monkeypatch):
    monkeypatch.setenv("CWVERIFY_PYTHON", "./no-such-python")
    assert "no-such-python" in cli("check", "my_cw.py:stm").err
    assert cli("check", "my_cw.py:stm", "--python", sys.executable).code == 0
