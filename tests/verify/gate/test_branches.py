"""Probes are steered to each branch: a fault behind one fails, and right code is green."""

import runpy
import sys
import textwrap

import pytest

import cwverify
from support import branched, candidates, tools
from support.every_form import RIGHT

FORMS, BRANCHES = [*branched.WINDOWS], [*branched.BRANCHES]
HEAD = """\
import logging, math, warnings
import numpy as np
from support.candidates import stm, system

def propagate(x, n, t, method="closed"):
    y = stm(n, t) @ x
"""


@pytest.fixture
def check(tmp_path):
    """The body starts at line 7, with the right answer in y."""

    def run(body, **options):
        file = tmp_path / "mine.py"
        file.write_text(f"{HEAD}{textwrap.indent(body, '    ')}\n    return y\n")
        function = runpy.run_path(str(file))["propagate"]
        return cwverify.check(function, "x, n, t, 'closed' -> state", **options).targets[0]

    return run


def test_the_table_has_every_form():
    assert set(FORMS) == set(RIGHT)


@pytest.mark.parametrize("number", range(len(BRANCHES)), ids=BRANCHES)
def test_a_fault_behind_each_kind_of_branch_fails(tmp_path, number):
    quick = [form for form in FORMS if form[0] not in ("elliptic", "nonlinear")]
    report = branched.report_on(tmp_path, quick[number % len(quick)], BRANCHES[number], 0.01)
    assert [one.check for one in report.outcomes if one.passed is False] == ["branches"]


@pytest.mark.parametrize(
    "body",
    [
        "if t == 3600: y = x",
        "if t in (17.5, 61.5): y = x",
        "if int(t // 60) == 52: y = x",
        "y = stm(n, min(t, 4e6)) @ x",
        "y[3:] = np.clip(y[3:], -9e3, 9e3)",
        "if 3130 < t < 3131 and 900 < x[1] < 901 and n < 5e-4: y = x",
        "late, far = 3130 < t < 3184, 900 < x[2] < 950\nif late and far: y = x",
        "if np.linalg.norm(x[:3] - [300, -200, 70]) < 5: y = x",
        "if 3130 < t < 3184: y = misspelt",
        "if 3130 < t < 3184: y = y * np.nan",
    ],
)
def test_a_fault_that_the_fixed_probes_miss_fails_only_from_suite_3(check, body):
    assert check(body, suite=2).passed
    assert not check(body).passed


def test_a_failure_names_the_probe_and_the_line(check):
    (cause,) = check("if 3130 < t < 3184:\n    y = x").causes
    assert cause.message.endswith("Look at line 8 of mine.py.")
    assert 3130 < float(cause.message.partition("t = ")[2].split()[0]) < 3184
    assert "expected" in cause.reproduce


@pytest.mark.parametrize(
    "body",
    [
        "if n <= 0 or not np.all(np.isfinite(x)):\n    why = 'bad'\n    raise ValueError(why)",
        "if abs(t) > 5e6: raise ValueError('too long')",
        "if np.linalg.norm(x[:3]) > 1e15: warnings.warn('far'); logging.info('far')",
        "if method == 'euler':\n    y = x + t * system(n) @ x\nelif x.ndim == 2:\n    y = y.T",
        "if method == 'closed':\n    return y\ny = 2 * y",
        "if n < 1e-12: y = np.r_[x[:3] + t * x[3:], x[3:]]",
        "if abs(n * t) < 1e-8: y = x + t * system(n) @ x",
        "if abs(t) < 1e-9 or np.linalg.norm(x) < 1e-12: y = x.copy()",
        "y = np.where(np.abs(y) < 1e-300, 0.0, y)",
        "try:\n    import math\nexcept ImportError:\n    y = x",
        "if t > 1e12:  # pragma: no cover\n    y = x",
    ],
)
def test_ordinary_right_code_is_green_under_strict(check, body):
    assert check(body, strict=True).passed


@pytest.mark.parametrize(
    ("body", "lines"),
    [
        ("if t > 1e12:\n    y = x\n    y = 2 * y", "lines 8 to 9"),
        ("y = np.where(t > 1e12, x, y)", "line 7"),
        ("is_late = t > 1e12\nif is_late:\n    y = x", "line 7"),
        ("y = x if t > 1e12 else y", "line 7"),
    ],
)
def test_a_pass_names_what_was_not_reached(check, body, lines):
    report = check(body)
    assert report.passed
    assert f"Not reached by any probe: {lines} of mine.py." in report.unchecked[0]
    with pytest.raises(cwverify.InputError, match="Not reached"):
        check(body, strict=True)


def test_a_refusal_among_ordinary_inputs_is_a_gap_in_the_pass(check):
    report = check("if 3130 < t < 3184: raise ValueError('no')")
    assert report.passed
    assert "It has no answer to" in report.unchecked[0]


def test_a_stated_range_bounds_the_probes_and_what_must_be_reached(check):
    body = "if t > 2000 or np.linalg.norm(x[:3]) > 800:\n    y = x"
    assert check(body, range="t = 0 s .. 2000 s, separation = 0 m .. 800 m", strict=True).passed
    assert not check(body, range="t = 0 s .. 2001 s, separation = 0 m .. 800 m").passed


def test_a_range_of_separation_bounds_relative_elements_on_every_orbit():
    def drift(roe, a, t, mu):
        is_far = a * abs(roe).max() > 5000
        return roe if is_far else RIGHT["roe", "transition"][1](roe, a, t, mu)

    options = {"dynamics": "roe", "range": "separation = 0 m .. 5 km"}
    assert cwverify.check(drift, "roe, a, t, mu -> roe", **options).targets[0].passed


def test_the_code_is_left_as_it_was_and_the_probes_are_the_same_each_time():
    calls = []

    def stm(n, t):
        calls.append(repr((n, t)))
        return candidates.stm(n, t if t != 77.5 else 77.5)

    code = stm.__code__
    cwverify.check(stm, "n, t -> stm")
    first, calls[:] = calls[:], []
    cwverify.check(stm, "n, t -> stm")
    assert calls == first
    assert "(0.0011, 77.5)" in calls
    assert stm.__code__ is code


MATLAB = """function A = f(n, x)
A = [zeros(3) eye(3); 3*n^2 0 0 0 2*n 0; 0 0 0 -2*n 0 0; 0 0 -n^2 0 0 0] * x;
near = 1.7e3;
if norm(x(1:3)) > near && norm(x(1:3)) < 1750, A = FACTOR * A; end
end
"""
JAVASCRIPT = """export function f(n, [x, y, z, vx, vy, vz]) {
  const k = Math.abs(vy + 7.5) < 0.02 ? FACTOR : 1;
  return [vx, vy, vz, 3 * n * n * x + 2 * k * n * vy, -2 * n * vx, -n * n * z];
}"""
PYTHON = """def f(n, s):
    x, y, z, vx, vy, vz = s
    k = FACTOR if 7.5 < vy + vx < 7.6 else 1
    return [vx, vy, vz, 3 * n * n * x + 2 * k * n * vy, -2 * n * vx, -n * n * z]
"""


@pytest.mark.parametrize(
    ("program", "target", "text"),
    [("octave-cli", "f.m", MATLAB), ("node", "f.mjs:f", JAVASCRIPT), ("", "f.py:f", PYTHON)],
    ids=["matlab", "javascript", "python"],
)
@pytest.mark.parametrize("factor", [1, 1.01])
def test_code_in_a_process_of_its_own(tmp_path, program, target, text, factor):
    tools.require(program or sys.executable)
    (tmp_path / target.partition(":")[0]).write_text(text.replace("FACTOR", str(factor)))
    result = cwverify.check(str(tmp_path / target), "n, x -> derivative", strict=True)
    assert result.targets[0].passed == (factor == 1)
