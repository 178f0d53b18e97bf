"""The gate as a CI job: its configuration, its two verdicts, and what it writes."""

import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import cwverify
from support.candidates import PHI, burns, stm, system
from support.texts import DRAG, DRIFT, EXAMPLES, changed

HOSTILE = "=1+1<script>_%&"
TWO_TARGETS = """
    [tool.cwverify]
    signature = "n, t -> stm"
    suite = 1

    [tool.cwverify.targets.good]
    target = "my_cw.py:stm"

    [tool.cwverify.targets.other]
    target = "my_cw.py:{name}"
    {extra}
"""


def configure(project, name, extra=""):
    project("pyproject.toml", TWO_TARGETS.format(name=name, extra=extra))


@pytest.mark.parametrize(
    ("name", "extra", "code", "words"),
    [
        ("stm", "", 0, "2 functions passed"),
        ("wrong_sign", "", 1, "1 of 2 functions failed"),
        ("absent", "", 2, "1 of 2 functions could not be checked"),
        ("forward_only", "", 1, "Failed checks: terms, negative-time."),
        ("forward_only", 'known-failures = ["negative-time"]', 0, "apart from 1 known failure"),
        ("wrong_sign", 'known-failures = ["negative-time"]', 1, "wrong sign"),
        ("stm", 'known-failures = ["many-orbits"]', 0, "many-orbits now passes"),
        ("rough", "", 1, "float32"),
        ("rough", "tolerance = 1e-6", 0, "passes under the stated tolerance"),
        ("rough", "tolerances = { entries = 1e-6 }", 1, "Failed checks: orbits"),
    ],
)
def test_configured_targets(cli, project, no_flights, name, extra, code, words):
    configure(project, name, extra)
    outcome = cli("check")
    assert outcome.code == code
    assert "PASS  good" in outcome.out
    assert words in outcome.out


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ('known-failures = ["negative-tim"]', "negative-time"),
        ('known-failures = ["answers"]', "which it cannot"),
        ("tolerence = 1e-6", "tolerance"),
        ("tolerance = 1", "could fail"),
        ("tolerance = nan", "tolerance"),
        ("suite = 4", "not in this release"),
        ('signature = "n, t -> matrix"', "unknown"),
        ('axes = "+r,+r,+n"', "axes"),
        ('step = "10"', "has no unit"),
        ('exec = "./cw"', "Keep only one"),
        ("tolerance = ", "not valid TOML"),
    ],
)
def test_a_faulty_configuration_could_not_run(cli, project, extra, words):
    configure(project, "stm", extra)
    outcome = cli("check", "other")
    assert outcome.code == 2
    assert words in outcome.err


def test_no_target_is_no_pass(cli, project):
    project("pyproject.toml", "[tool.cwverify.targets]\n")
    outcome = cli("check")
    assert outcome.code == 2
    assert "nothing to check" in outcome.err


def test_excusing_every_check_is_no_pass():
    every = [o.check for o in cwverify.check(stm, "n, t -> stm").targets[0].outcomes][1:]
    off = np.triu(np.ones((6, 6)))
    result = cwverify.check(lambda n, t: stm(n, t) + off, "n, t -> stm", known_failures=every)
    assert not result.passed


def test_paths_start_from_the_configuration(cli, project, monkeypatch):
    configure(project, "stm")
    monkeypatch.chdir(project("deep/file.txt", "").parent)
    assert cli("check", "good").code == 0


def test_a_configured_tolerance_does_not_reach_other_code(cli, project):
    project("pyproject.toml", '[tool.cwverify]\ntarget = "my_cw.py:stm"\ntolerance = 1e-3')
    assert cli("check", "my_cw.py:rough").code == 1


# Values for exact CW, from mpmath.
FIGURES = {
    ("castello-b", "max_position_error"): 0.259727348,
    ("castello-e", "max_position_error"): 546.892186,
    ("dannemiller", "total_dv"): 16.5172865,
    ("dannemiller", "miss_position"): 418.869202,
    ("hohmann-cw", "total_dv"): 6.20578017,
    ("hohmann-cw", "miss_position"): 0.79472244,
}


@pytest.mark.parametrize(
    ("signature", "code", "flown"),
    [
        ("n, t -> stm", stm, FIGURES),
        ("x, n, t -> state", lambda x, n, t: stm(n, t) @ x, FIGURES),
        ("n -> A", system, FIGURES),
        ("r, v, n, t -> dv1, dv2", burns, [key for key in FIGURES if key[0] == "hohmann-cw"]),
    ],
)
def test_right_code_flies_the_core_cases_to_their_known_figures(signature, code, flown):
    found = {(row.case, row.metric): row.value for row in cwverify.check(code, signature).rows}
    assert [found[key] for key in flown] == pytest.approx([FIGURES[key] for key in flown], rel=1e-6)


def test_the_figures_are_the_candidates_own():
    """With that sign wrong, the paper's plan costs 5.5730 m/s."""
    result = cwverify.check(lambda n, t: stm(n, t, PHI | {(5, 2): [(1, "sin", 1)]}), "n, t -> stm")
    assert "Effect: on hohmann-cw the plan would cost 5.57 m/s, not 6.21." in str(result)


@pytest.mark.parametrize(("limit", "code"), [("10 km", 0), ("1 um", 1)])
def test_a_users_case_gates_the_second_verdict(cli, project, limit, code):
    drift = (EXAMPLES / "drift.toml").read_text().split("[limits]")[0]
    project("drift.toml", f'{drift}\n[limits]\nmax_position_error = "{limit}"')
    outcome = cli("check", "my_cw.py:stm", "--case", "drift.toml", "--junit", "junit.xml")
    assert outcome.code == code
    assert outcome.out.startswith("PASS")
    assert ("did not meet a case's limits" in outcome.out) == bool(code)
    assert len(ElementTree.parse("junit.xml").findall(".//failure")) == code


def test_a_case_with_drag_is_refused(project):
    case = project("drag.toml", DRIFT + DRAG)
    with pytest.raises(cwverify.InputError, match="it has drag"):
        cwverify.check(stm, "n, t -> stm", cases=[case])


def test_an_edited_case_is_redefined_and_a_new_fault_is_worse(project, no_flights):
    def checked(code, case):
        return cwverify.check(code, "n, t -> stm", name="cw", cases=[project("mine.toml", case)])

    def moves(new):
        return {status for status, count in cwverify.diff(old, new).counts.items() if count}

    old = checked(stm, DRIFT)
    assert moves(checked(stm, changed(DRIFT, "100 0 0", "200 0 0"))) == {"same", "redefined"}
    assert "worse" in moves(checked(lambda n, t: stm(n, t * 1.000001), DRIFT))


def test_junit_and_github(cli, project, monkeypatch):
    configure(project, "wrong_sign", f'name = "{HOSTILE},\\n::error::```"')
    for name, value in {"ACTIONS": "true", "STEP_SUMMARY": "summary.md", "WORKSPACE": "."}.items():
        monkeypatch.setenv(f"GITHUB_{name}", value)
    outcome = cli("check", "--junit", "junit.xml", "--format", "json")
    assert (outcome.code, json.loads(outcome.out)["passed"]) == (1, False)

    assert json.loads(outcome.out)["targets"][1]["causes"][0]["entries"] == ["Phi[vz, z]"]

    good, bad = ElementTree.parse("junit.xml").getroot()
    assert (good.get("failures"), good.get("errors")) == ("0", "0")
    assert bad.get("name").startswith(HOSTILE)
    assert "Phi[vz, z]" in bad.find("testcase[@name='entries']/failure").get("message")

    (annotation,) = [line for line in outcome.err.splitlines() if line.startswith("::")]
    line = Path("my_cw.py").read_text().splitlines().index("def wrong_sign(n, t):") + 1
    assert annotation.startswith(f"::error file=my_cw.py,line={line},title=cwverify%3A =1+1")
    assert annotation.count("::") == 2
    assert Path("summary.md").read_text().startswith("### cwverify: FAIL\n\n````text\n")


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)


def test_the_pytest_plugin(project):
    configure(project, "wrong_sign")
    project(
        "test_mine.py",
        """
        import my_cw
        def test_right(assert_cw):
            assert_cw(my_cw.stm)
        def test_wrong(assert_cw):
            assert_cw(my_cw.forward_only, "n, t -> stm")
        """,
    )
    output = python("-m", "pytest", "--cwverify", "-q").stdout
    assert "2 failed, 2 passed" in output
    assert "drops the sign of a negative time" in output
    assert "Phi[vz, z] has the wrong sign" in output


def test_the_plugin_loads_nothing_unless_it_is_used(project):
    project(
        "test_mine.py",
        """
        import sys
        def test_light():
            ours = {name for name in sys.modules if name.startswith("cwverify")}
            assert ours == {"cwverify", "cwverify.ci", "cwverify.ci.pytest_plugin"}
        """,
    )
    assert "1 passed" in python("-m", "pytest", "-q").stdout


def test_the_gate_pays_for_no_heavy_library(project):
    done = python("-X", "importtime", "-m", "cwverify", "check", "my_cw.py:stm")
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "numpy" in loaded
    assert not loaded & {"numba", "pandas", "scipy", "astropy", "matplotlib", "boinor"}
