import csv
import io
import json
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import cwverify
from cwverify import cases, models, truth
from cwverify.common.numbers import show
from cwverify.reports.values import significant_digits
from cwverify.truth.two_body.kepler import Kepler
from support.texts import DRIFT, EXAMPLES, ROOT

BREAK = r"\allowbreak{}"
HOSTILE = "=1+1<script>_%&|\\{x}\x1b[31m"


def test_the_installed_command_works_beside_a_users_own_folders(tmp_path):
    for name in ("models", "cases", "frames"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("raise SystemExit(9)")
    command = Path(sysconfig.get_path("scripts")) / "cwverify"
    done = subprocess.run([command, "run"], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, "")
    lines = done.stdout.splitlines()
    assert max(map(len, lines)) <= 100
    assert lines[-1].startswith("MATCH")
    assert len(lines) <= 40
    for figure in ("2.703 mm", "546.9 m", "418.9 m", "18.38 nm"):
        assert figure in done.stdout
    assert done.stdout in (ROOT / "README.md").read_text(encoding="utf-8")


def test_help_imports_nothing_heavy():
    program = "import sys, cwverify.cli; print({'numpy', 'pydantic', 'astropy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"


def test_json_follows_the_result_format(cli):
    content = json.loads(cli("run", "castello-b", "--format", "json").out)
    assert (content["schema"], content["passed"]) == (1, True)
    expected = {
        "case": "castello-b",
        "model": "cw",
        "truth": "kepler",
        "metric": "max_position_error",
        "value": pytest.approx(0.259727348, abs=5e-10),
        "unit": "m",
        "passed": True,
        "published": pytest.approx(0.26),
        "agreement": "reproduced",
    }
    assert {key: content["results"][0][key] for key in expected} == expected
    provenance = content["provenance"]
    assert provenance["versions"]["cwverify"] == cwverify.__version__
    assert provenance["constants"]["castello-b"]["mu"] == pytest.approx(3.9860044e14)
    assert provenance["case_hashes"] == {"castello-b": cases.load("castello-b").definition_hash()}
    assert "git_commit" in provenance
    assert content["cases"]["castello-b"]["position_error"][-1] == expected["value"]


def test_frames_for_python_users():
    result = cwverify.run("castello-b", cross_check=False)
    values = result.to_frame().set_index("metric").value
    assert values["max_position_error"] == pytest.approx(0.259727348, abs=5e-10)
    assert result.error_history("castello-b").time.iloc[-1] == pytest.approx(2 * 5676.98175549)


def test_a_failure_says_what_was_expected(cli):
    out = cli("run", EXAMPLES / "rendezvous.toml").out
    assert "Expected ≤ 100 m." in out
    assert out.splitlines()[-1] == "FAIL  1 of 2 checks failed: rendezvous miss_position"


def test_a_case_without_limits_says_that_the_model_was_not_judged(cli, write_case):
    assert "No accuracy requirement was set" in cli("run", write_case(DRIFT)).out
    unchecked = cli("run", write_case(DRIFT), "--no-cross-check")
    assert unchecked.code == 2
    assert unchecked.out.splitlines()[-1].startswith("NOT VERIFIED")


def test_users_text_stays_text(cli, write_case, tmp_path):
    name = json.dumps(HOSTILE + "long" * 40)
    outcome = cli(
        "run", write_case(f"id = {name}\ntitle = {name}\n{DRIFT}"), "--out", tmp_path / "o"
    )
    assert "\x1b" not in outcome.out
    assert max(map(len, outcome.out.splitlines())) <= 100
    files = {path.suffix: path.read_text(encoding="utf-8") for path in tmp_path.glob("o/results.*")}
    assert json.loads(files[".json"])["results"][0]["case"].startswith(HOSTILE)
    assert next(csv.DictReader(io.StringIO(files[".csv"])))["case"].startswith(f"'{HOSTILE}")
    assert r"=1+1\<script\>\_%\&\|\\{x}" in files[".md"]
    assert r"script\textgreater{}\_\%\&\textbar{}\textbackslash{}\{x\}" in files[".tex"].replace(
        BREAK, ""
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "castelo-a"], 'Did you mean "castello-a"?'),
        (["run", "absent.toml"], "absent.toml: No such file"),
        (["run", "."], "Is a directory"),
        (["run", "--model", "cww"], 'Did you mean "cw"?'),
        (["run", "--truth", "boinor"], "Choose from: kepler"),
        (["run", "castello-a", "--out", __file__], "Choose a folder that can be written"),
        (["cases", "x"], "no built-in case"),
    ],
)
def test_bad_arguments(cli, arguments, message):
    outcome = cli(*arguments)
    assert outcome.code == 2
    assert message in outcome.err
    assert outcome.err.count("\n") == 1


def test_a_crash_is_not_mistaken_for_a_failed_check(cli, monkeypatch):
    monkeypatch.setattr(Kepler, "_coast", lambda *_: 1 / 0)
    outcome = cli("run", "castello-a")
    assert outcome.code == 2
    assert "fault in cwverify" in outcome.err


@pytest.mark.parametrize("style", ["table", "json", "csv", "markdown", "latex"])
def test_listings_name_everything_with_its_source(cli, style):
    listed = cli("cases", "--format", style).out + cli("models", "--format", style).out
    listed = listed.replace(BREAK, "")
    for name in (*cases.names(), *models.names(), *truth.names(), "Dannemiller"):
        assert name in listed


def test_a_printed_case_runs_as_a_users_file(cli, write_case):
    assert cli("run", write_case(cli("cases", "hohmann-cw").out)).code == 0


@pytest.mark.parametrize(
    ("value", "unit", "noise", "text"),
    [
        (2.70279178e-3, "m", None, "2.70279178 mm"),
        (0.259727348, "m", 1e-4, "0.25973 m"),
        (307099.0491, "m", None, "307.099049 km"),
        (-1.5e-7, "m/s", 1e-7, "-150 nm/s"),
        (-0.0, "m", None, "0 m"),
        (1e-11, "m", None, "0.01 nm"),
    ],
)
def test_readable_numbers(value, unit, noise, text):
    assert show(value, unit, significant_digits(value, noise)) == text
