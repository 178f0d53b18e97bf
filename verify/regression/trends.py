"""Read a history: its projects, each metric's trend, and the runs at which something moved."""

import sqlite3
from collections import defaultdict
from contextlib import closing
from itertools import pairwise
from pathlib import Path

from cwverify.common.errors import suggest
from cwverify.regression.database import NotRecordedError, transaction
from cwverify.regression.history import RUNS, as_verdict, run_from
from cwverify.results.diff import Change, Key, Status, gravest_first
from cwverify.results.history import Move, Point, Project, Run, Series, Trends, Version
from cwverify.results.metrics import SELF_CHECKS, Role


def projects(path: Path) -> list[Project]:
    """Every project, by name."""
    with transaction(path) as db:
        return _projects(db)


def project_named(path: Path, name: str) -> Project:
    """One project."""
    with transaction(path) as db:
        return _require_project(db, name)


def overview(path: Path, project: str | None, last: int, only: str = "") -> list[Trends]:
    """The trends of one project, or of all that have a metric to show."""
    names = [one.name for one in projects(path)] if project is None else [project]
    found = [one for name in names if (one := trends(path, name, last, only)).series]
    if not found:
        remedy = f'None has "{only}" in its name: try less.' if only else "Record a run first."
        raise NotRecordedError(f"{path}: there is no metric to show. {remedy}")
    return found


def trends(path: Path, project: str, last: int, only: str = "") -> Trends:
    """The `last` versions and moves, of the metrics whose case, model or name contains `only`."""
    with transaction(path) as db:
        found = _require_project(db, project)
        versions = db.execute(
            "SELECT id, name, git_commit FROM versions WHERE project = ? ORDER BY id DESC LIMIT ?",
            (project, last),
        ).fetchall()[::-1]
        query = (
            "SELECT id, case_id, model, truth, metric, unit, noise, first_move, first_slip, role"
        )
        rows = db.execute(f"{query} FROM series WHERE project = ? ORDER BY id", (project,))
        wanted = [row for row in rows if only.lower() in " ".join(row[1:5]).lower()]
        keys = {row[0]: Key(*row[1:5]) for row in wanted}
        points = _points(db, [row[0] for row in versions])
        runs = {run: _run(db, run) for run in {row[7] for row in wanted}}
        regressions = [(keys[row[0]].is_speed, row[8]) for row in wanted if row[8]]
        return Trends(
            found,
            [Version(*row[1:]) for row in versions],
            [
                Series(
                    keys[row[0]],
                    row[5],
                    row[6],
                    points[row[0]],
                    runs[row[7]],
                    _was_compared(db, row[0]),
                    row[9],
                )
                for row in wanted
                if points[row[0]]
            ],
            _moves(db, keys, last),
            _run(db, min((run for is_speed, run in regressions if not is_speed), default=None)),
            _run(db, min((run for is_speed, run in regressions if is_speed), default=None)),
        )


def _projects(db: sqlite3.Connection) -> list[Project]:
    query = """
        SELECT projects.name, versions.name, git_commit, runs, passed, versions.id
        FROM projects, versions
        WHERE versions.id = (SELECT max(id) FROM versions WHERE project = projects.name)
        ORDER BY projects.name"""
    return [
        Project(name, version, commit, runs, as_verdict(passed), _was_judged(db, place))
        for name, version, commit, runs, passed, place in db.execute(query).fetchall()
    ]


def _was_judged(db: sqlite3.Connection, version: int) -> bool:
    """The check in the case of a validity limit only confirms that limit."""
    query = f"""
        SELECT 1 FROM points CROSS JOIN series ON series.id = points.series
        WHERE points.version = ? AND points.passed IS NOT NULL
        AND role NOT IN ({", ".join("?" * len(SELF_CHECKS))}) AND NOT EXISTS (
            SELECT 1 FROM series AS other WHERE other.project = series.project
            AND other.case_id = series.case_id AND other.role = ?)
        LIMIT 1"""
    return db.execute(query, (version, *SELF_CHECKS, Role.VALIDITY_LIMIT)).fetchone() is not None


def _require_project(db: sqlite3.Connection, name: str) -> Project:
    known = {project.name: project for project in _projects(db)}
    if name not in known:
        remedy = suggest(name, known) if known else "Record a run first."
        raise NotRecordedError(f'There is no project "{name}". {remedy}')
    return known[name]


def _run(db: sqlite3.Connection, run: int | None) -> Run | None:
    row = db.execute(f"{RUNS} WHERE runs.id = ?", (run,)).fetchone()
    return run_from(row) if row else None


def _points(db: sqlite3.Connection, versions: list[int]) -> dict[int, list[Point]]:
    points = defaultdict(list)
    for place, version in enumerate(versions):
        rows = db.execute("SELECT series, value, passed FROM points WHERE version = ?", (version,))
        for series, value, passed in rows:
            points[series].append(Point(place, value, as_verdict(passed)))
    return points


def _was_compared(db: sqlite3.Connection, series: int) -> bool:
    """It reads back from the latest version, and nearly always stops at the second."""
    steps = db.execute(
        """SELECT EXISTS (
               SELECT 1 FROM moves CROSS JOIN runs ON runs.id = moves.run
               WHERE moves.series = series.id AND status = ? AND runs.version = versions.id)
           FROM series CROSS JOIN runs AS latest ON latest.id = last_run
           CROSS JOIN versions ON versions.project = series.project AND versions.id <= last_version
           CROSS JOIN points ON points.version = versions.id AND points.series = series.id
           WHERE series.id = ? AND latest.previous IS NOT NULL ORDER BY versions.id DESC""",
        (Status.REDEFINED.value, series),
    )
    with closing(steps):
        return any(not redefined for (redefined,), _earlier in pairwise(steps))


def _moves(db: sqlite3.Connection, keys: dict[int, Key], last: int) -> list[Move]:
    latest = "SELECT run FROM moves WHERE series = ? ORDER BY run DESC LIMIT ?"
    runs = {run for series in keys for (run,) in db.execute(latest, (series, last))}
    moves = []
    for run in filter(None, (_run(db, number) for number in sorted(runs)[-last:])):
        rows = db.execute(
            "SELECT series, status, old, new, unit, reason FROM moves WHERE run = ?", (run.id,)
        )
        changes = [
            Change(*keys[series], Status(status), *rest)
            for series, status, *rest in rows
            if series in keys
        ]
        moves.append(Move(run, gravest_first(changes)))
    return moves
