"""`cwverify bench`. Slow code here is tens of times slower, so no test rests on fine timing."""

import json
import sys

import pytest

from cwverify.ci.timing import rounds, runner
from cwverify.ci.timing.workloads import WORKLOADS
from support.runs import STM, Repository
from support.texts import changed

SLOW = changed(STM, "range(1)", "range(100)")
ASLEEP = "import time\n" + changed(STM, "    return phi", "    time.sleep(2e-4)\n    return phi")
AGAINST = ["--against", "HEAD", "--max-slowdown", "5"]
PROGRAM = """
import json, sys
for line in sys.stdin:
    print(json.dumps(stm(**json.loads(line))))
"""


@pytest.fixture(autouse=True)
def _few_rounds(monkeypatch):
    monkeypatch.setattr(rounds, "_MOST_ROUNDS", 5)
    monkeypatch.setattr(runner, "_FEWEST_SITTINGS", 2)


@pytest.fixture
def repo(tmp_path, monkeypatch):
    made = Repository(tmp_path / "gnc")
    monkeypatch.chdir(made.folder)
    return made


def values(outcome):
    return {row["metric"]: row["value"] for row in json.loads(outcome.out)["results"]}


def test_history_names_the_commit_that_broke_accuracy_and_the_one_that_slowed(cli, repo, tmp_path):
    db, commits = tmp_path / "history.db", []
    wrong = ("6 * n * (c - 1)", "6.006 * n * (c - 1)")
    for code in (STM, STM + "# tidied\n", changed(STM, *wrong), changed(SLOW, *wrong)):
        commits.append(repo.commit("cw.py", code))
        cli("check", "cw.py:stm", "--record", db)
        # Timings of like code could differ by chance, so only the first and last are recorded.
        if len(commits) in (1, 4):
            assert cli("bench", "cw.py:stm", "--record", db).code == 0
    text = cli("history", db).out
    assert text.startswith(f"gnc: 6 runs, failing at {commits[3][:7]}")
    assert f"Accuracy first regressed at {commits[2][:7]}." in text
    assert f"Speed first regressed at {commits[3][:7]}." in text


@pytest.mark.parametrize(("code", "verdict"), [(STM, 0), (SLOW, 1), (ASLEEP, 1)], ids="=+z")
def test_against_judges_the_working_copy_and_leaves_it_alone(cli, repo, code, verdict):
    repo.commit("cw.py", STM)
    repo.write("cw.py", code)
    status = repo.git("status", "--porcelain", "--ignored")
    outcome = cli("bench", f"{repo.folder}/cw.py:stm", *AGAINST)
    assert outcome.code == verdict
    assert outcome.out.splitlines()[-1].startswith(("PASS", "FAIL")[verdict])
    assert repo.git("status", "--porcelain", "--ignored") == status


def test_an_editable_install_does_not_stand_in_for_the_old_version(cli, repo, monkeypatch):
    repo.commit("src/gnc/cw.py", STM)
    repo.commit("src/gnc/__init__.py", "from gnc.cw import stm\n")
    repo.write("src/gnc/cw.py", SLOW)
    monkeypatch.setenv("PYTHONPATH", str(repo.folder / "src"))
    assert cli("bench", "gnc:stm", *AGAINST).code == 1


def test_code_from_outside_the_repository_is_not_compared_with_itself(cli, repo, monkeypatch):
    repo.commit("notes.txt", "")
    (repo.folder.parent / "installed.py").write_text(STM)
    monkeypatch.setenv("PYTHONPATH", str(repo.folder.parent))
    outcome = cli("bench", "installed:stm", *AGAINST)
    assert outcome.code == 2
    assert "not from the version to be timed" in outcome.err


def test_a_program_is_timed_at_both_versions(cli, repo):
    repo.commit("cw.py", STM + PROGRAM)
    repo.write("cw.py", STM + PROGRAM + "raise SystemExit('broken since')")
    flags = ["--exec", f"{sys.executable} cw.py", "--signature", "n, t -> stm"]
    assert "broken since" in cli("bench", *flags).err
    repo.commit("cw.py", STM + PROGRAM + "raise SystemExit('broken then')")
    repo.write("cw.py", STM + PROGRAM)
    assert "at HEAD: it did not answer" in cli("bench", *flags, *AGAINST).err
    assert values(cli("bench", *flags, "--format", "json"))["time"] > 0


FORMS = """
class Model:
    def __init__(self, n):
        self.n = n

    def transition(self, t):
        print("working")
        return stm(self.n, t)

def in_place(x, n, *, t):
    assert x.flags.writeable, "it was given the same array twice"
    x[:] = stm(n, t) @ x
    x.flags.writeable = False
    return x
"""


@pytest.mark.parametrize("name", ["Model.transition", "in_place"])
def test_other_forms_of_python(cli, repo, name):
    repo.write("cw.py", STM + FORMS)
    assert set(values(cli("bench", f"cw.py:{name}", "--format", "json"))) == {
        "time",
        "relative_time",
    }


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["cw.py:stm", "--against", "nowhere"], "is no commit here"),
        (["cw.py:stm", "--against", "--all"], "is no commit here"),
        (["cw.py:stm", "--against", "HEAD~1"], "not in that version"),
        (["cw.py:stm", "--signature", "x, n, t -> state"], "a trial call gave TypeError"),
        (["cw.py:stm", "--max-slowdown", "2"], "goes with --against"),
        (["cw.py:stm", "--only", "gate"], "own suite"),
        (["--exec", "true", "--signature", "n, t -> stm", *AGAINST], "names no file"),
        (["--exec", "sleep 9", "--signature", "n, t -> stm", "--timeout", "0.1s"], "was stopped"),
        (["--against", "HEAD"], "not its repository"),
        (["--only", "gates"], 'Did you mean "gate"?'),
        (["--signature", "n, t -> stm"], "describe a target"),
    ],
)
def test_what_cannot_be_timed(cli, repo, arguments, cause):
    repo.commit("notes.txt", "")
    repo.commit("cw.py", STM)
    outcome = cli("bench", *arguments)
    assert outcome.code == 2
    assert cause in outcome.err


def test_the_suite_runs_under_pytest_benchmark_whatever_the_folder_holds(cli, repo):
    repo.write("conftest.py", "raise SystemExit")
    repo.write("pytest.ini", "[pytest]\naddopts = --no-such-option")
    outcome = cli("bench", "--only", "targeting", "--format", "json")
    rows = json.loads(outcome.out)["results"]
    assert outcome.code == 0
    assert [(row["case"], row["metric"], row["passed"]) for row in rows] == [
        ("targeting", "time", None),
        ("targeting", "relative_time", None),
    ]


@pytest.mark.parametrize("name", ["propagation", "truth", "gate"])
def test_workloads_run(name):
    flown = WORKLOADS[name]()()  # the gate's raises an error unless it passes
    assert name == "gate" or flown.shape == (1000, 100, 6)


def test_the_suite_takes_each_version_of_cwverify_from_its_own_tree(cli, repo):
    package = """
from types import SimpleNamespace
models = SimpleNamespace(two_impulse=lambda *_: sum(range(100)))
truth = None
"""
    layout = '[tool.setuptools.package-dir]\ncwverify = "verify"\n"cwverify.frames" = "frames"'
    repo.commit("pyproject.toml", layout)
    repo.commit("frames/__init__.py", "class Orbit(dict):\n    period = 1.0\n")
    repo.commit("verify/__init__.py", package)
    repo.write("verify/__init__.py", changed(package, "100", "10000"))
    outcome = cli("bench", "--only", "targeting", *AGAINST, "--format", "json")
    assert outcome.code == 1
    assert values(outcome)["slowdown"] > 5


def test_a_drift_in_the_machines_speed_cancels():
    ticks = iter(range(1000))

    def watch(name, loops):
        return loops * {"old": 1.0, "new": 1.3}[name] * 1e-3 * 1.01 ** next(ticks), loops

    new, old = rounds.alternate([rounds.Sampler(watch, "new"), rounds.Sampler(watch, "old")])
    assert rounds.summary(rounds.ratios(new, old))[0] == pytest.approx(1.3, rel=0.011)
