"""The examples in four languages pass, fail with a sign changed, and run from the CI templates."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from support.texts import EXAMPLES, ROOT
from support.tools import require

LANGUAGES = {
    "python": (sys.executable, "cw.py", "-n * s, 0", "n * s, 0", "Phi[vz, z] has the wrong sign"),
    "c": ("cc", "cw.c", "-n * s * x[2]", "n * s * x[2]", "Phi[vz, z] has the wrong sign"),
    "octave": ("octave-cli", "cw_stm.m", "3 * n^2", "-3 * n^2", "A[vx, x] has the wrong sign"),
    "javascript": ("node", "cw.mjs", "-n * c * z", "n * c * z", "z, z] has the wrong sign"),
}


@pytest.fixture(autouse=True)
def _in_a_copy_of_the_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES / "gate", tmp_path / "gate"))


@pytest.mark.parametrize("language", LANGUAGES)
def test_an_example(cli, language):
    tool, source, right, wrong, blame = LANGUAGES[language]
    require(tool)

    def check():
        if language == "c":
            subprocess.run(["cc", "-Wall", "-Werror", "-o", "cw", "cw.c", "-lm"], check=True)
        return cli("check", language)

    assert check().code == 0
    Path(source).write_text(Path(source).read_text().replace(right, wrong))
    outcome = check()
    assert outcome.code == 1
    assert blame in outcome.out


def test_octave_fills_in_a_sheet(cli):
    Path("probes.csv").write_text(cli("probes", "--signature", "n, t -> stm").out)
    subprocess.run([require("octave-cli"), "--quiet", "--no-history", "fill_sheet.m"], check=True)
    assert cli("check", "answers.csv").code == 0


def shell(script, **variables):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | variables | {"PATH": path}
    return subprocess.run([require("bash"), "-ec", script], env=environment, check=False).returncode


@pytest.mark.parametrize(
    ("target", "code"), [("cw.py:stm", 0), ("cw.py:misprinted", 1), ("$(touch made)", 2)]
)
def test_the_github_actions_check_step(tmp_path, target, code):
    *_, step = yaml.safe_load((ROOT / "ci/action.yml").read_text())["runs"]["steps"]
    (tmp_path / "cwverify").symlink_to(sys.prefix)
    inputs = {"TARGET": target, "SIGNATURE": "n, t -> stm", "JUNIT": "out.xml"}
    inputs |= {"CWVERIFY_PYTHON": "python", "IGNORE": ""}
    assert inputs.keys() == step["env"].keys()
    assert shell(step["run"], RUNNER_TEMP=str(tmp_path), **inputs) == code
    assert Path("out.xml").exists()
    assert not Path("made").exists()


def test_the_github_action_passes_on_what_to_ignore(tmp_path):
    *_, step = yaml.safe_load((ROOT / "ci/action.yml").read_text())["runs"]["steps"]
    (tmp_path / "cwverify").symlink_to(sys.prefix)
    inputs = {"TARGET": "cw.py", "IGNORE": "cw.py:misprinted\n", "JUNIT": "out.xml"}
    assert shell(step["run"], RUNNER_TEMP=str(tmp_path), **inputs) == 0


def test_the_pre_commit_hook_checks_every_target():
    (hook,) = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    Path("pyproject.toml").write_text('[tool.cwverify]\ntarget = "cw.py:misprinted"')
    assert (shell(hook["entry"]), hook["pass_filenames"]) == (1, False)


def test_the_gitlab_job_writes_the_report_that_it_names():
    job = yaml.safe_load((ROOT / "ci/templates/gitlab.yml").read_text())["cwverify"]
    Path("pyproject.toml").write_text('[tool.cwverify]\ntarget = "cw.py:misprinted"')
    assert shell("\n".join(job["script"]), CWVERIFY_HOME=sys.prefix, CI_PROJECT_DIR=".") == 1
    assert "Phi[vz, z]" in Path(job["artifacts"]["reports"]["junit"]).read_text()
