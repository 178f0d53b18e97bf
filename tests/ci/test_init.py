"""From a project's files to its settings and its CI job."""

import re
import tomllib
from pathlib import Path

import pytest
import yaml

pytestmark = pytest.mark.usefixtures("no_flights")

WORKFLOW, SETTINGS = Path(".github/workflows/cwverify.yml"), Path("pyproject.toml")


@pytest.fixture(autouse=True)
def _with_a_model(project):
    project(".git/HEAD", "")
    project("src/cw.py", "import my_cw\ndef stm(n, t_minutes): return my_cw.stm(n, 60 * t_minutes)")


def targets():
    return tomllib.loads(SETTINGS.read_text("utf-8-sig"))["tool"]["cwverify"]["targets"]


def confirm():
    SETTINGS.write_text(re.sub(r"(?m)^# ([a-z-]+ = )", r"\1", SETTINGS.read_text()))


def test_targets_are_pinned_and_a_job_is_written(cli):
    outcome = cli("init", "src/cw.py", "--source", "git+file:///cwverify@v1")
    assert outcome.code == 0
    whole = {"target": "src/cw.py", "suite": 3, "strict": True}
    pinned = whole | {"target": "src/cw.py:stm", "signature": "n, t[min] -> stm"}
    assert targets() == {"stm": pinned, "cw-py": whole}
    assert (
        yaml.safe_load(WORKFLOW.read_text())["env"]["CWVERIFY_SOURCE"] == "git+file:///cwverify@v1"
    )
    assert cli("check").code == 0


def test_the_job_speaks_for_what_was_left_out_and_for_what_is_added_later(cli, project):
    right = Path("src/cw.py").read_text() + "\ndef run(job): return stm(job.n, job.t)\n"
    project("src/cw.py", right)
    assert "--ignore src/cw.py:run" in cli("init", "src/cw.py").out
    assert cli("check").code == 2
    reason = '[tool.cwverify.ignore]\n"src/cw.py:run" = "It only unpacks a job"\n'
    SETTINGS.write_text(SETTINGS.read_text() + reason)
    assert cli("check").code == 0
    project("src/cw.py", right + "def transition(n, t): return my_cw.wrong_sign(n, t)")
    assert cli("check").code == 1


def test_wrong_functions_are_added_too(cli):
    cli("init", "my_cw.py")
    assert {"stm", "wrong_sign", "forward_only", "rough", "my_cw-py"} == targets().keys()
    assert cli("check").code == 1


@pytest.mark.parametrize(
    "old",
    [
        b'[project]\nname = "mine"  # kept\n\n[tool.other]\nx = [ 1,2 ]',
        b'\xef\xbb\xbf[project]\r\nname = "m\xc3\xafne"\r\n',
        b'[tool.cwverify.targets.stm]\ntarget = "my_cw.py:stm"\n[tool.other]\n',
        b'[[tool.cwverify.targets]]\ntarget = "my_cw.py:stm"\n',
        b"[tool.cwverify]\ntimeout = '30 s'\n",
    ],
)
def test_what_was_in_the_settings_stays(cli, old):
    SETTINGS.write_bytes(old)
    assert cli("init", "src/cw.py").code == 0
    new = SETTINGS.read_bytes()
    assert new.startswith(old)
    assert new.count(b"\r\n") in (0, new.count(b"\n"))
    assert cli("check").out.count("PASS") == 1 + 2 * (b"my_cw" in old)


@pytest.mark.parametrize(
    "old",
    [
        b'[tool.cwverify]\ntarget = "my_cw.py:wrong_sign"\n',
        b'[tool.cwverify]\ntargets = { a = { target = "my_cw.py:stm" } }\n',
        b"[project\n",
    ],
)
def test_settings_that_it_would_harm_are_left_alone(cli, old):
    SETTINGS.write_bytes(old)
    assert cli("init", "src/cw.py").code == 2
    assert SETTINGS.read_bytes() == old
    assert not WORKFLOW.exists()


def test_a_second_run_changes_nothing(cli):
    cli("init", "src/cw.py")
    WORKFLOW.write_text("mine")
    before = SETTINGS.read_bytes()
    outcome = cli("init", "src/cw.py")
    assert (outcome.code, SETTINGS.read_bytes(), WORKFLOW.read_text()) == (0, before, "mine")
    assert "already a target" in outcome.out


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ("def stm(t): return my_cw.stm(0.00113, t)", "n = 0.00113 rad/s"),
        ("def stm(n): return my_cw.stm(n, 7.5)", "a step of 7.5 s"),
        ("def stm(p, q): return my_cw.stm(p, q)", "is a guess"),
    ],
)
def test_what_the_code_only_implies_waits_to_be_confirmed(cli, project, code, shown):
    project("own.py", f"import my_cw\n{code}")
    assert shown in cli("init", "own.py").out
    assert cli("check").code == 2
    confirm()
    outcome = cli("check")
    assert (outcome.code, "guessed" in outcome.out) == (0, False)


def test_a_stated_orbit_is_pinned(cli, project):
    project("own.py", "import my_cw\ndef stm(t): return my_cw.stm(0.00113, t)")
    cli("init", "own.py", "src/cw.py", "--period", "90min")
    assert [one.get("period") for one in targets().values()] == ["90min", "90min", None, "90min"]
    assert cli("check").code == 1


def test_paths_start_from_the_settings(cli, monkeypatch):
    SETTINGS.write_text("")
    monkeypatch.chdir("src")
    assert cli("init", "../my_cw.py:stm").code == 0
    monkeypatch.chdir("..")
    assert targets()["stm"]["target"] == "my_cw.py:stm"
    assert WORKFLOW.exists()


def test_a_gitlab_pipeline_is_added_to_and_not_replaced(cli, project):
    project(".gitlab-ci.yml", "build: {script: make}")
    assert "include: {local: .gitlab/cwverify.yml}" in cli("init", "src/cw.py").out
    assert Path(".gitlab-ci.yml").read_text() == "build: {script: make}"
    assert "cwverify" in yaml.safe_load(Path(".gitlab/cwverify.yml").read_text())


@pytest.mark.parametrize("arguments", [["src/cw.py", "gone.py"], ["src/cw.py", "--ci", "jenkins"]])
def test_nothing_is_written_unless_all_can_be(cli, arguments):
    assert cli("init", *arguments).code == 2
    assert not SETTINGS.exists()
