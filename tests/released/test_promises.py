"""Programs and files that were made for a release keep working.

Each folder here holds one release's interface, and files that it wrote. They never change. A new
release adds a folder.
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

from cwverify.regression import history
from cwverify.regression.stored import read_result
from cwverify.service.app import create_app

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
STM = ["--signature", "n, t -> stm"]
COMMANDS = {
    "run.json": ["run", "castello-b", "hohmann-cw"],
    "check.json": ["check", "my_cw.py:stm", *STM, "--suite", "1"],
    "limit.json": ["limit", "--altitude", "500km", "--duration", "2orbit", "--tolerance", "1m"],
    "budget.json": ["budget", "eccentric.toml", "--tolerance", "1m"],
    "study.json": ["study", "study.toml"],
    "compare.json": ["compare", "chief.oem", "deputy.oem"],
}


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, tmp_path, monkeypatch):
    """Work in a copy of the release's files."""
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / "release"))
    return Path.cwd()


def offered(entry, cli, folder):
    """What there is today under one entry of an interface."""
    if entry == "routes":
        paths = create_app(folder / "new.db").openapi()["paths"]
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


def test_there_is_a_release_to_keep():
    assert RELEASES[0].name == "0.1.0"


def test_no_name_argument_flag_or_route_is_lost(release, cli):
    interface = json.loads((release / "interface.json").read_text())
    for entry, names in interface.items():
        today = offered(entry, cli, release) if names else []
        assert set(names) <= set(today), entry
        if entry.endswith("()"):  # callers may pass them by position
            assert [name for name in today if name in names] == names, entry


@pytest.mark.parametrize("file", COMMANDS)
def test_a_stored_result_opens_whole_and_passes_as_a_baseline(release, cli, file):
    assert json.loads(read_result(file).to_json()) == json.loads(Path(file).read_text())
    outcome = cli(*COMMANDS[file], "--baseline", file)
    assert outcome.code == 0, outcome.out + outcome.err


@pytest.mark.parametrize("flags", [[], ["--suite", "1"]], ids=["bare", "pinned"])
def test_a_filled_in_sheet_still_passes(release, cli, flags):
    assert cli("check", "answers.csv", *STM, *flags).code == 0


def test_a_history_opens_whole_and_takes_a_new_run(release, cli):
    with closing(sqlite3.connect("history.db")) as db:
        runs = [run for (run,) in db.execute("SELECT id FROM runs")]
    before = [history.fetch(Path("history.db"), run) for run in runs]
    assert all(result.rows for _, result in before)
    cli("run", "drift.toml", "--record", "history.db", "--project", "gnc", "--version", "new")
    assert [history.fetch(Path("history.db"), run) for run in runs] == before
    assert "gnc: 4 runs" in cli("history", "history.db").out
