"""Recording runs, and reading their trends."""

import csv
import inspect
import io
import json

import pytest

from cwverify.cli.app import app
from cwverify.regression import history, trends
from support.runs import AWKWARD, result, row, saved


@pytest.fixture
def db(tmp_path):
    return tmp_path / "history.db"


def record_values(db, values, project="gnc", **fields):
    for number, value in enumerate(values, 1):
        history.record(db, result(row(value, **fields)), project, f"v{number}")


def verdict(db):
    return trends.project_named(db, "gnc").passed


def test_a_recorded_run_comes_back_whole(cli, db):
    outcome = cli("run", "castello-b", "--no-cross-check", "--format", "json", "--record", db)
    run, stored = history.fetch(db, 1)
    assert json.loads(stored.to_json()) == json.loads(outcome.out)
    assert stored.cases["castello-b"].time[-1] > 0
    assert (outcome.code, run.passed) == (0, True)


def test_a_limit_is_pinned_and_recorded_like_any_result(cli, db):
    limit = ["limit", "--altitude=500km", "--duration=1orbit", "--tolerance=1m", "--family=hold"]
    limit += ["--baseline", db.with_name("baseline.json")]
    assert cli(*limit, "--update-baseline").code == 0
    assert "MATCH  against the baseline" in cli(*limit, "--record", db).out
    assert history.fetch(db, 1)[1].rows[0].metric == "largest_separation"


def test_every_command_that_writes_results_takes_a_baseline():
    options = [set(inspect.signature(one.callback).parameters) for one in app.registered_commands]
    assert ["out" in names for names in options] == ["baseline" in names for names in options]


def test_a_run_is_recorded_even_if_its_folder_cannot_be_written(cli, db):
    blocked = saved(db.with_name("file"))
    assert cli("run", "castello-b", "--no-cross-check", "--record", db, "--out", blocked).code == 2
    assert history.fetch(db, 1)[0].passed


def test_the_first_move_is_named_however_long_ago(cli, db):
    record_values(db, [0.25, 0.25 + 1e-12, 0.2, 0.3, *[0.3] * 5])
    text = cli("history", db, "--last", 2).out
    assert "Accuracy first regressed at v4." in text
    assert "moved at v3" in text
    assert "Trends from v8 to v9" in text


def test_a_creep_adds_up(db):
    record_values(db, [1.0, 1.08, 1.16, 1.24], truth="clock", metric="time", passed=None)
    found = trends.trends(db, "gnc", 20)
    assert (found.first_speed_slip.version, found.first_accuracy_slip) == ("v4", None)


def test_a_redefinition_is_a_move_but_no_regression(db):
    history.record(db, result(), "gnc", "v1")
    history.record(db, result(row(9.0), definition="second"), "gnc", "v2")
    found = trends.trends(db, "gnc", 20)
    assert [change.status for change in found.moves[0].changes] == ["redefined"]
    assert found.first_accuracy_slip is None


@pytest.mark.parametrize(
    ("runs", "finding"),
    [
        ([("v1", "cw", "a")], "could not be compared"),
        ([("v1", "cw", "a"), ("v2", "renamed", "a")], "could not be compared"),
        ([("v1", "cw", "a"), ("v2", "cw", "b")], "could not be compared"),
        ([("v1", "x", "a"), ("v2", "cw", "a"), ("v1", "cw", "a")], "could not be compared"),
        ([("v1", "cw", "a"), ("v2", "cw", "a")], "has not regressed."),
        ([("v1", "cw", "a"), ("v2", "cw", "b"), ("v3", "cw", "b")], "has not regressed."),
        ([("v1", "cw", "a"), ("v2", "x", "a"), ("v3", "cw", "a")], "has not regressed in 1 of 2"),
    ],
)
@pytest.mark.parametrize(("topic", "truth"), [("Accuracy", "kepler"), ("Speed", "clock")])
def test_only_what_was_compared_has_not_regressed(cli, db, runs, finding, topic, truth):
    for version, model, definition in runs:
        found = result(row(model=model, truth=truth), definition=definition)
        history.record(db, found, "gnc", version)
    assert f"{topic} {finding}" in cli("history", db).out


def test_a_comparison_counts_however_few_versions_are_shown(cli, db):
    record_values(db, [1.0, 1.0])
    assert "Accuracy has not regressed." in cli("history", db, "--last", 1).out


@pytest.mark.parametrize("style", ["table", "markdown", "latex"])
def test_series_that_differ_only_in_truth_are_told_apart(cli, db, style):
    history.record(db, result(row(), row(truth="j2")), "gnc")
    first, second = (
        line for line in cli("history", db, "--format", style).out.splitlines() if "hop" in line
    )
    assert "kepler" in first
    assert "j2" in second


def test_running_an_old_version_again_is_no_news(db):
    record_values(db, [0.25, 0.2])
    history.record(db, result(row(0.25, passed=False)), "gnc", "v1")
    found = trends.trends(db, "gnc", 20)
    assert (found.project.version, found.project.passed) == ("v2", True)
    assert found.first_accuracy_slip is None


def test_a_pass_hides_only_the_failure_that_it_repeats(db):
    history.record(db, result(row(passed=False)), "gnc", "v1")
    history.record(db, result(row(case="other")), "gnc", "v1")
    assert verdict(db) is False
    history.record(db, result(row()), "gnc", "v1")
    assert verdict(db) is True
    history.record(db, result(row(passed=None)), "gnc", "v2")
    assert verdict(db) is None


def test_a_run_follows_the_last_that_did_the_same_work(db):
    runs = [history.record(db, result(row(case=case)), "gnc") for case in "abab"]
    assert [run.previous for run in runs] == [None, None, 1, 2]
    assert history.list_runs(db, "gnc", 9) == runs[::-1]


def test_a_claimed_pass_needs_rows_that_bear_it_out(cli, db, tmp_path):
    forged = json.loads(result(row(passed=False)).to_json()) | {"passed": True}
    (tmp_path / "forged.json").write_text(json.dumps(forged))
    cli("history", db, "--import", tmp_path / "forged.json", "--project", "gnc")
    assert verdict(db) is False


@pytest.mark.parametrize("name", [AWKWARD, "x'); DROP TABLE runs; --"])
def test_names_stay_text(cli, db, name):
    record_values(db, [1.0, 2.0], project=name, case=name)
    record_values(db, [1.0], project="other")
    (project,) = json.loads(cli("history", db, "--only", name, "--format", "json").out)["projects"]
    assert (project["name"], project["series"][0]["case"]) == (name, name)
    assert project["series"][0]["values"] == [1.0, 2.0]
    table = cli("history", db, "--project", name, "--format", "csv").out
    assert not next(csv.DictReader(io.StringIO(table)))["project"].startswith("=")
    for style in ("markdown", "latex"):
        assert "<script>" not in cli("history", db, "--format", style).out


def test_a_percent_sign_is_no_wildcard(cli, db):
    record_values(db, [1.0])
    assert cli("history", db, "--only", "%").code == 2


def benchmark_file(path, seconds, commit, cpu="Zen"):
    stats = {"median": seconds, "iqr": seconds / 50}
    content = {
        "machine_info": {"node": commit, "cpu": {"brand_raw": cpu}},
        "commit_info": {"id": commit * 40},
        "benchmarks": [{"name": "test_stm", "fullname": "t.py::test_stm", "stats": stats}],
    }
    path.write_text(json.dumps(content))
    return path


def test_pytest_benchmark_files_compare_only_on_like_machines(cli, db, tmp_path):
    runs = [(1.0, "a"), (2.0, "b", "Atom"), (2.1, "c", "Atom"), (3.0, "d", "Atom")]
    files = [benchmark_file(tmp_path / f"{run[1]}.json", *run) for run in runs]
    assert cli("history", db, *(word for file in files for word in ("--import", file))).code == 0
    assert "Speed first regressed at ddddddd." in cli("history", db).out
    assert cli("diff", files[2], files[3]).code == 1


def test_one_bad_file_stops_the_whole_import(cli, db, tmp_path):
    (tmp_path / "bad.json").write_text('{"benchmarks": [{"name": "a"}]}')
    good = saved(tmp_path / "good.json")
    outcome = cli("history", db, "--import", good, "--import", tmp_path / "bad.json")
    assert outcome.code == 2
    assert "benchmarks[0].stats" in outcome.err
    assert not db.exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--project", "gnd"], "gnc"),
        (["--version", "1"], "Add --import"),
        (["--import", "x.json", "--project", " "], "name is empty"),
        (["--import", "x.json", "--version", "a\x1b[2J"], "control characters"),
    ],
)
def test_bad_options(cli, db, flags, cause):
    record_values(db, [1.0])
    outcome = cli("history", db, *flags)
    assert outcome.code == 2
    assert cause in outcome.err


def test_looking_for_a_history_does_not_create_one(cli, db):
    assert "no such history" in cli("history", db).err
    assert not db.exists()
