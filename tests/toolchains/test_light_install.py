"""cwverify-gate, installed outside the checkout beside the oldest numpy that it takes."""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest
import yaml

from support.texts import EXAMPLES, ROOT
from support.tools import require

NUMPY = "numpy==1.26.*" if sys.version_info < (3, 13) else "numpy"  # it has no newer wheels
MEGABYTES = 130


def call(*command, code=0, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout + done.stderr


def size_of(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    litter = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__")
    copy = shutil.copytree(ROOT, tmp_path_factory.mktemp("source") / "checkout", ignore=litter)
    git = [require("git"), "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "-m", "all"]):
        call(*git, *step, cwd=copy)
    return copy


@pytest.fixture(scope="module", params=["wheel", "git"])
def programs(request, repository, tmp_path_factory):
    """The `bin` of an environment that has the gate, and then pytest."""
    home = tmp_path_factory.mktemp("light")
    source = f"git+{repository.as_uri()}#subdirectory=ci/gate"
    if request.param == "wheel":  # by way of the sdist
        call(sys.executable, "-m", "build", "--outdir", home / "dist", repository / "ci/gate")
        (source,) = (home / "dist").glob("cwverify_gate-*.whl")
    venv.create(home / "env", symlinks=True)
    install = [sys.executable, "-m", "pip", "--python", home / "env/bin/python", "install"]
    call(*install, NUMPY, source)
    assert size_of(home / "env/lib") < MEGABYTES
    call(*install, "pytest")
    return home / "env/bin"


@pytest.fixture(autouse=True)
def _in_a_users_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "gate/cw.py", tmp_path)


def test_from_init_to_a_red_and_then_a_green_pytest_run(programs):
    right = Path("cw.py").read_text()
    Path("cw.py").write_text(right.replace("-n * s, 0", "n * s, 0"))
    call(programs / "cwverify", "init", "cw.py:stm")
    assert "Phi[vz, z] has the wrong sign" in call(programs / "pytest", "--cwverify", code=1)
    Path("cw.py").write_text(right)
    assert "1 passed in" in call(programs / "pytest", "--cwverify")


def test_the_gates_commands_work(programs):
    def gate(*arguments, code=0):
        return call(programs / "cwverify", *arguments, code=code)

    assert "Warning" not in gate("check", "cw.py", "--junit", "junit.xml", code=1)
    gate("check", "cw.py:stm", "--baseline", "old.json", "--update-baseline")
    gate("check", "cw.py:stm", "--baseline", "old.json", "--case", EXAMPLES / "drift.toml")
    gate("diff", "old.json", "old.json")
    assert gate("probes", "--signature", "n, t -> stm").startswith("id,n,t")
    assert "YOUR CALL" in gate("driver", "c", "--signature", "n, t -> stm")


def test_other_dynamics_work(programs):
    shutil.copy(
        ROOT / "tests/support/other_dynamics.py", "mine.py"
    )  # only its integrator needs scipy
    for name, signature, *flags in (
        ("transition", "a, e, nu0, t -> stm"),
        ("nonlinear", "x, radius, rdot, rate -> derivative", "--dynamics", "nonlinear"),
        ("oblate", "a, e, i, argp, t -> stm", "--dynamics", "roe-j2"),
        ("elements_to_rtn", "a, lat -> to_rtn"),
        ("to_inertial", "chief, x -> deputy"),
    ):
        call(programs / "cwverify", "check", f"mine.py:{name}", "--signature", signature, *flags)


def test_all_else_says_what_to_install(programs):
    others = ("run", "limit", "budget", "study", "compare", "cases", "history", "bench", "serve")
    for arguments in (*([name] for name in others), ["check", "cw.py:stm", "--out", "report"]):
        said = call(programs / "cwverify", *arguments, code=2)
        assert "pip install cwverify" in said
        assert "Traceback" not in said
    said = call(programs / "python", "-c", "import cwverify; cwverify.run()", code=1)
    assert "pip install cwverify" in said


def test_the_jobs_install_the_gate_apart_and_respect_a_targets_python(repository, tmp_path):
    """Each runs as its host would run it, but for installing the user's own packages."""
    target = f'target = "cw.py:stm"\npython = "{sys.executable}"'
    Path("pyproject.toml").write_text(f"[tool.cwverify]\n{target}")
    steps = yaml.safe_load((ROOT / "ci/templates/github.yml").read_text())["jobs"]["check"]["steps"]
    action = yaml.safe_load((ROOT / "ci/action.yml").read_text())["runs"]["steps"]
    gitlab = yaml.safe_load((ROOT / "ci/templates/gitlab.yml").read_text())["cwverify"]
    scripts = {
        "github": [step.get("run", "") for step in steps],
        "action": [step.get("run", "") for step in action],
        "gitlab": [*gitlab["before_script"], *gitlab["script"]],
    }
    for name, lines in scripts.items():
        environment = os.environ | {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "PYTHON": sys.executable,
            "CWVERIFY_PYTHON": "./no-such-python",
            "CWVERIFY_SOURCE": f"git+{repository.as_uri()}",
            "GITHUB_ACTION_PATH": str(repository / "ci"),
            "JUNIT": "cwverify.xml",
            **dict.fromkeys(("RUNNER_TEMP", "CWVERIFY_HOME"), str(tmp_path / name)),
            **dict.fromkeys(("CWVERIFY_FOLDER", "CI_PROJECT_DIR"), "."),
        }
        script = "\n".join(line for line in lines if not line.startswith("pip install ."))
        assert "PASS  cw.py:stm" in call(require("bash"), "-ec", script, env=environment)
        Path("cwverify.xml").unlink()
