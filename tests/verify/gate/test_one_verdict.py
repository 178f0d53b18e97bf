"""The exit code, JUnit, GitHub's summary, pytest and the history all give the same verdict."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

import cwverify
from support.candidates import stm
from support.texts import DRIFT
from support.verdicts import exit_code, report

pytestmark = pytest.mark.usefixtures("no_flights")

RIGHT, JUNIT = "my_cw.py:stm", ("--junit", "junit.xml")


def in_junit(tag):
    return [one.get("message") for one in ElementTree.parse("junit.xml").iter(tag)]


def test_a_failed_baseline_fails_everywhere(cli, project, monkeypatch):
    project("cw.py", "from my_cw import stm")
    later = ("check", "cw.py:stm", "--tolerance", "1e-6")
    project("old.json", cli(*later, "--format", "json").out)
    project("cw.py", "from my_cw import rough as stm")
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "summary.md")

    assert cli(*later).code == 0
    Path("summary.md").unlink()
    outcome = cli(*later, "--baseline", "old.json", "--record", "runs.db", *JUNIT, "--format=json")
    assert (outcome.code, json.loads(outcome.out)["passed"]) == (1, False)
    assert in_junit("failure")
    assert Path("summary.md").read_text().startswith("### cwverify: FAIL")
    assert "FAIL" in cli("history", "runs.db").out.upper()


@pytest.mark.parametrize(
    "mistake",
    [["missing.py:stm"], [RIGHT, "--axes", "up"], [RIGHT, "--no-such-flag"], [RIGHT, "--suite=x"]],
)
def test_no_green_junit_file_outlives_a_run_that_could_not_start(cli, project, mistake):
    assert cli("check", RIGHT, *JUNIT).code == 0
    assert not in_junit("error")
    assert cli("check", *mistake, *JUNIT).code == 2
    assert in_junit("error")


def test_a_warning_on_a_pass_reaches_junit(cli, project):
    project("vague.py", "from my_cw import stm\ndef f(p, q): return stm(p, q)")
    assert cli("check", "vague.py:f", *JUNIT).code == 0
    assert any("guess" in message for message in in_junit("skipped"))


def test_a_warning_on_a_pass_reaches_pytest(assert_cw):
    with pytest.warns(UserWarning, match="guess"):
        assert_cw(lambda p, q: stm(p, q))


@pytest.mark.parametrize(
    "table",
    [
        "tool.cwverfy.targets.b",
        "tools.cwverify.targets.b",
        "cwverify.targets.b",
        "tool.cwverify.target.b",
        "tool.cwverify.tragets.b",
        "tool.CWverify.targets.b",
    ],
)
def test_a_misspelt_table_drops_no_target(cli, project, table):
    good, bad = f'target = "{RIGHT}"', 'target = "my_cw.py:wrong_sign"'
    project("pyproject.toml", f"[tool.cwverify.targets.a]\n{good}\n[{table}]\n{bad}")
    assert cli("check").code == 2


def test_a_cases_reference_values_gate_too(project):
    reference = '[reference]\nmax_position_error = { value = "1 km", tolerance = "1 m" }'
    case = project("mine.toml", f"{DRIFT.split('[limits]')[0]}\n{reference}")
    assert not cwverify.run(case).passed
    assert exit_code(stm, cases=[case]) == 1


@pytest.mark.parametrize(("size", "code"), [(1e-3, 0), (1e-6, 1)])
def test_a_known_failure_excuses_no_larger_error(size, code):
    def late_when_backward(n, t):
        return stm(n, t * (1 + 1e-5 * (t < 0)))

    assert exit_code(late_when_backward, known_failures=[f"negative-time = {size}"]) == code


def test_a_known_failure_with_no_size_is_a_warning():
    said = report(lambda n, t: stm(n, abs(t)), known_failures=["negative-time"])
    assert said.startswith("PASS")
    assert "negative-time = " in said
