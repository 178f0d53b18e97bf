"""Record runs, and fetch them back.

Each metric of a project is a series, which holds the value at which it last moved. A run is
judged against that as it is recorded. So a slow creep adds up to a move, and reading a trend costs
the same however long the history is.
"""

import hashlib
import sqlite3
import zlib
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from pydantic_core import from_json, to_json

from cwverify.common.errors import InputError
from cwverify.regression.database import NotRecordedError, StorageError, transaction
from cwverify.regression.significance import MetricValue, change_between, metric_values
from cwverify.regression.stored import StoredResult, as_stored, from_document, require_sound_bounds
from cwverify.results import Result
from cwverify.results.diff import Change, Key, Status
from cwverify.results.history import Run

LONGEST_NAME = 200
_LARGEST_ID = 2**63 - 1
RUNS = """
    SELECT runs.id, runs.project, name, git_commit, recorded, passed, previous
    FROM runs JOIN versions ON versions.id = runs.version"""


class _Series(NamedTuple):
    id: int
    last_version: int
    last_run: int
    anchor: MetricValue


def record(path: Path, result: Result, project: str, version: str = "") -> Run:
    """Store a run in one transaction. With no version, it is named by its commit or its number."""
    stored = as_stored(result)
    commit = stored.provenance.get("git_commit") or ""
    require_names(project, version, commit)
    if not stored.rows:
        raise InputError("The result has no rows, so there is nothing to record.")
    require_sound_bounds(stored, "The result")
    values, verdict = metric_values(stored), stored.verdict.passed
    # The curves are most of a document and seldom change, so equal ones are kept once.
    parts = [to_json({**stored.document, "cases": None}), to_json(stored.document.get("cases", {}))]
    with transaction(path, write=True) as db:
        run = db.execute("SELECT coalesce(max(id), 0) + 1 FROM runs").fetchone()[0]
        version = version or commit[:7] or f"run {run}"
        place = _version_id(db, project, version, commit)
        previous = _advance_series(db, project, place, run, values)
        now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        db.execute(
            "INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (run, project, place, now, verdict, previous, *(_keep(db, one) for one in parts)),
        )
        _update_project(db, project)
    return Run(run, project, version, commit, now, verdict, previous)


def fetch(path: Path, run: int) -> tuple[Run, StoredResult]:
    """A run, and its result as it was recorded."""
    with transaction(path) as db:
        found = db.execute(f"{RUNS} WHERE runs.id = ?", (_bounded(run),)).fetchone()
        if not found:
            raise NotRecordedError(f"There is no run {run}. List the runs to find its number.")
        document, cases = db.execute(
            "SELECT a.json, b.json FROM runs, documents a, documents b "
            "WHERE runs.id = ? AND a.id = document AND b.id = cases",
            (run,),
        ).fetchone()
    try:
        content = from_json(zlib.decompress(document)) | {
            "cases": from_json(zlib.decompress(cases))
        }
    except zlib.error:
        raise StorageError(f"{path}: run {run} is damaged. Restore the file from a copy.") from None
    return run_from(found), from_document(content, f"run {run}")


def list_runs(path: Path, project: str, count: int, before: int | None = None) -> list[Run]:
    """A project's latest runs with a number below `before`, newest first."""
    query = f"{RUNS} WHERE runs.project = ? AND runs.id < ? ORDER BY runs.id DESC LIMIT ?"
    below = _LARGEST_ID if before is None else _bounded(before)
    with transaction(path) as db:
        return [run_from(row) for row in db.execute(query, (project, below, count))]


def require_names(project: str, version: str, commit: str = "") -> None:
    """Any printable text will do, of a length that fits on a page."""
    if not project.strip():
        raise InputError("The project's name is empty. Give one.")
    for what, name in (("project", project), ("version", version), ("commit", commit)):
        if len(name) > LONGEST_NAME or not name.isprintable():
            raise InputError(
                f"The {what} is too long or has control characters. "
                f"Give at most {LONGEST_NAME} printable ones."
            )


def run_from(row: tuple[int, str, str, str, str, int | None, int | None]) -> Run:
    """From a row of the query `RUNS`."""
    return Run(*row[:5], as_verdict(row[5]), row[6])


def as_verdict(stored: int | None) -> bool | None:
    """SQLite keeps booleans as numbers."""
    return None if stored is None else bool(stored)


def _bounded(number: int) -> int:
    return min(max(number, 0), _LARGEST_ID)


def _keep(db: sqlite3.Connection, text: bytes) -> int:
    digest = hashlib.sha256(text).digest()
    found = db.execute("SELECT id FROM documents WHERE digest = ?", (digest,)).fetchone()
    if found:
        return int(found[0])
    added = db.execute("INSERT INTO documents VALUES (NULL, ?, ?)", (digest, zlib.compress(text)))
    return added.lastrowid or 0


def _version_id(db: sqlite3.Connection, *names: str) -> int:
    db.execute("INSERT OR IGNORE INTO versions VALUES (NULL, ?, ?, ?)", names)
    query = "SELECT id FROM versions WHERE project = ? AND name = ? AND git_commit = ?"
    return int(db.execute(query, names).fetchone()[0])


def _advance_series(
    db: sqlite3.Connection, project: str, version: int, run: int, values: Mapping[Key, MetricValue]
) -> int | None:
    """Add each value's point, and note those that moved. Returns the run that it follows."""
    known = _known_series(db, project)
    points, current = [], []
    for key, value in values.items():
        series = known.get(key) or _start_series(db, project, key, value, version, run)
        points.append((version, series.id, value.value, value.passed))
        if version < series.last_version:  # an old version was run again, which is no news
            continue
        current.append((version, run, value.passed, value.role, series.id))
        change = change_between(key, series.anchor, value)
        if change.status is not Status.SAME:
            _move(db, series.id, run, change, value)
    db.executemany("INSERT OR REPLACE INTO points VALUES (?, ?, ?, ?)", points)
    db.executemany(
        "UPDATE series SET last_version = ?, last_run = ?, passed = ?, role = ? WHERE id = ?",
        current,
    )
    return max((known[key].last_run for key in values if key in known), default=None)


def _known_series(db: sqlite3.Connection, project: str) -> dict[Key, _Series]:
    rows = db.execute(
        "SELECT id, last_version, last_run, case_id, model, truth, metric, value, unit, passed, "
        "noise, definition, role FROM series WHERE project = ?",
        (project,),
    )
    return {
        Key(*row[3:7]): _Series(
            row[0], row[1], row[2], MetricValue(row[7], row[8], as_verdict(row[9]), *row[10:])
        )
        for row in rows
    }


def _start_series(
    db: sqlite3.Connection, project: str, key: Key, value: MetricValue, version: int, run: int
) -> _Series:
    added = db.execute(
        "INSERT INTO series VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, NULL, NULL, ?)",
        (project, *key, *_anchor(value), version, run, value.role),
    )
    return _Series(added.lastrowid or 0, version, run, value)


def _anchor(value: MetricValue) -> tuple[object, ...]:
    """What a series keeps of the value at which it last moved."""
    return value.value, value.unit, value.passed, value.noise, value.definition


def _move(
    db: sqlite3.Connection, series: int, run: int, change: Change, value: MetricValue
) -> None:
    db.execute(
        "INSERT INTO moves VALUES (?, ?, ?, ?, ?, ?, ?)",
        (run, series, change.status.value, change.old, change.new, change.unit, change.reason),
    )
    db.execute(
        "UPDATE series SET value = ?, unit = ?, passed = ?, noise = ?, definition = ?, "
        "first_move = coalesce(first_move, ?), first_slip = coalesce(first_slip, ?) WHERE id = ?",
        (*_anchor(value), run, run if change.status.fails else None, series),
    )


def _update_project(db: sqlite3.Connection, project: str) -> None:
    """The verdict is on the latest version, from the latest run of each of its cases and models.

    So a run that passes cannot hide another that failed, unless it repeats the same work.
    """
    db.execute(
        """INSERT INTO projects VALUES (:project, 1, (
               SELECT min(passed) FROM runs WHERE id IN (
                   SELECT max(last_run) FROM series WHERE project = :project
                   AND last_version = (SELECT max(id) FROM versions WHERE project = :project)
                   GROUP BY case_id, model, truth)))
           ON CONFLICT (name) DO UPDATE SET runs = runs + 1, passed = excluded.passed""",
        {"project": project},
    )
