"""Programs and files that were made for a release keep working.

Each folder here holds one release's interface, and files that it wrote. They never change. A new
release adds a folder. In its `commands.json`, `repeats` maps each stored result to the command that
must still match it, and `passes` lists commands that must still exit with 0.
"""

import importlib
import inspect
import json
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from cwverify.regression import database, history, trends
from cwverify.regression.stored import read_result
from cwverify.service.app import create_app

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/interface.json"))
COMMANDS = {path: json.loads((path / "commands.json").read_text()) for path in RELEASES}
REPEATS = [
    pytest.param(path, file, command, id=f"{path.name}-{file}")
    for path in RELEASES
    for file, command in COMMANDS[path]["repeats"].items()
]
PASSES = [
    pytest.param(path, command, id=f"{path.name}-{number}")
    for path in RELEASES
    for number, command in enumerate(COMMANDS[path]["passes"], 1)
]
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


@pytest.fixture(autouse=True)
def _in_a_copy_of_its_files(release, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(release, tmp_path / "release"))


def offered(entry, cli):
    """What there is today under one entry of an interface."""
    if entry == "routes":
        paths = create_app(Path("new.db")).openapi()["paths"]
        return [f"{method} {path}" for path in paths for method in paths[path]]
    if entry == "cases":
        return re.findall(r"(?m)^([a-z0-9-]+),", cli("cases", "--format", "csv").out)
    if entry.startswith("command "):
        return re.findall(r"--[a-z][a-z-]+", cli(entry.split()[1], "--help").out)
    if entry.endswith(" names"):
        return importlib.import_module(f"cwverify.{entry.split()[0]}").names()
    if not entry.endswith("()"):
        return importlib.import_module(entry).__all__
    package, _, name = entry[:-2].rpartition(".")
    return list(inspect.signature(getattr(importlib.import_module(package), name)).parameters)


@pytest.mark.parametrize("release", [HERE / "0.1.0", HERE / "0.2.0"], ids=lambda path: path.name)
def test_a_release_is_kept_with_a_command_for_each_of_its_results(release):
    assert release in RELEASES
    results = {path.name for path in release.glob("*.json")} - {"commands.json", "interface.json"}
    assert results == COMMANDS[release]["repeats"].keys()


@every_release
def test_no_name_argument_flag_or_route_is_lost(release, cli):
    interface = json.loads((release / "interface.json").read_text())
    for entry, names in interface.items():
        today = offered(entry, cli) if names else []
        assert set(names) <= set(today), entry
        if entry.endswith("()"):  # callers may pass them by position
            assert [name for name in today if name in names] == names, entry


@pytest.mark.parametrize(("release", "file", "command"), REPEATS)
def test_a_stored_result_opens_whole_and_passes_as_a_baseline(cli, file, command):
    assert json.loads(read_result(file).to_json()) == json.loads(Path(file).read_text())
    outcome = cli(*command, "--baseline", file)
    assert outcome.code == 0, outcome.out + outcome.err


@pytest.mark.parametrize(("release", "command"), PASSES)
def test_filled_in_sheets_and_settings_still_pass(cli, command):
    outcome = cli(*command)
    assert outcome.code == 0, outcome.out + outcome.err


@every_release
def test_a_history_opens_whole_and_takes_a_new_run(cli):
    with closing(sqlite3.connect("history.db")) as db:
        runs = [run for (run,) in db.execute("SELECT id FROM runs")]
    before = [history.fetch(Path("history.db"), run) for run in runs]
    assert all(result.rows for _, result in before)
    cli("run", "drift.toml", "--record", "history.db", "--project", "gnc", "--version", "new")
    assert [history.fetch(Path("history.db"), run) for run in runs] == before
    assert "gnc: 4 runs" in cli("history", "history.db").out


@every_release
def test_a_history_is_migrated_by_a_writer_and_never_by_a_reader():
    path = Path("history.db")
    content, before = path.read_bytes(), trends.trends(path, "gnc", 20)
    assert path.read_bytes() == content
    assert before.project.judged
    assert "max_position_error" in {one.key.metric for one in before.series if one.is_headline}
    with pytest.raises(KeyboardInterrupt), database.transaction(path, write=True):
        raise KeyboardInterrupt
    assert path.read_bytes() == content
    with database.transaction(path, write=True) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (database.SCHEMA,)
    assert trends.trends(path, "gnc", 20) == before
