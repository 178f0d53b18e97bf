"""The history file under concurrent writers, killed writers and damage."""

import multiprocessing
import os
import signal
import sqlite3
from contextlib import closing
from itertools import count

import pytest

from cwverify.regression import history, trends
from support.runs import result, row, saved

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="the writers are forked"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]


def wide(value, metrics=20):
    return result(*(row(value, f"error_{k}") for k in range(metrics)))


def start(work, *arguments):
    process = multiprocessing.get_context("fork").Process(target=work, args=arguments)
    process.start()
    return process


def content(path):
    """Every table's length, once cwverify itself has opened the file."""
    trends.projects(path)
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert db.execute("PRAGMA foreign_key_check").fetchall() == []
        names = [
            name for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type='table'")
        ]
        return {name: db.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for name in names}


def test_eight_writers_on_a_new_file_lose_nothing(tmp_path):
    path, together = tmp_path / "new" / "history.db", multiprocessing.Barrier(8)

    def write(writer):
        together.wait()
        for value in range(10 * writer, 10 * writer + 10):
            history.record(path, wide(float(value)), "gnc", f"v{value}")

    for process in [start(write, writer) for writer in range(8)]:
        process.join()
        assert process.exitcode == 0
    runs = [history.fetch(path, number) for number in range(1, 81)]
    assert {run.version: got.rows[0].value for run, got in runs} == {f"v{k}": k for k in range(80)}
    assert (content(path)["points"], trends.project_named(path, "gnc").runs) == (80 * 20, 80)


def test_a_writer_killed_at_each_statement_leaves_no_trace(tmp_path):
    path = tmp_path / "history.db"
    history.record(path, wide(1.0, 2), "gnc")
    before = content(path)

    def die_at(fatal):
        connect, statements = sqlite3.connect, count()

        def doomed(*arguments, **options):
            db = connect(*arguments, **options)
            db.execute("PRAGMA cache_size = 1")  # so that changes reach the file before the commit
            db.set_trace_callback(
                lambda _: next(statements) == fatal and os.kill(os.getpid(), signal.SIGKILL)
            )
            return db

        sqlite3.connect = doomed
        history.record(path, wide(2.0, 3), "gnc")

    half_written, clean = 0, path.read_bytes()
    for fatal in count():
        (process := start(die_at, fatal)).join()
        if process.exitcode != -signal.SIGKILL:
            break
        half_written += path.read_bytes() != clean
        assert content(path) == before
    assert half_written > 0
    assert content(path)["runs"] == 2


def test_writers_killed_at_random_leave_whole_runs(tmp_path):
    path = tmp_path / "history.db"
    history.record(path, wide(0.0), "gnc")

    def write_for_ever():
        for value in count(1):
            history.record(path, wide(float(value)), "gnc")

    for attempt in range(20):
        process = start(write_for_ever)
        process.join(0.02 + 0.003 * attempt)
        process.kill()
        process.join()
        tables = content(path)
        assert tables["points"] == 20 * tables["runs"] == 20 * tables["versions"]
        assert history.fetch(path, tables["runs"])[1].rows


def cut(length):
    return lambda path: path.write_bytes(path.read_bytes()[:length])


def execute(statement):
    def damage(path):
        with closing(sqlite3.connect(path)) as db:
            db.execute(statement)

    return damage


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        *((cut(length), "cut short") for length in (1, 16, 100, 4096, 20000, -4096, -1)),
        (execute("PRAGMA user_version = 3"), "Upgrade cwverify"),
        (execute("PRAGMA application_id = 0"), "not a cwverify history"),
        (saved, "no history"),
    ],
)
def test_a_bad_file_is_refused_and_left_untouched(cli, tmp_path, damage, cause):
    path, run = tmp_path / "history.db", saved(tmp_path / "run.json")
    history.record(path, result(), "gnc")
    damage(path)
    before = path.read_bytes()
    for command in (
        ["history", path],
        ["history", path, "--import", run],
        ["run", "--record", path],
    ):
        outcome = cli(*command)
        assert (outcome.code, outcome.out) == (2, "")
        assert cause in outcome.err
    assert path.read_bytes() == before
    assert sorted(tmp_path.iterdir()) == [path, run]
