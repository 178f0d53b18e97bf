"""Read a history: its projects, each metric's trend, and the runs at which something moved."""

import sqlite3
from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from cwverify.frames.errors import suggest
from cwverify.regression.changes import Change, gravest_first
from cwverify.regression.database import NotRecordedError, transaction
from cwverify.regression.history import RUNS, Run, as_verdict
from cwverify.regression.readings import EXACT, Key, Status

_HEADLINES = ("max_position_error", "miss_position")
_OTHERS = 12


@dataclass(frozen=True)
class Project:
    """`passed` is the verdict on the latest version, or None if that checked nothing."""

    name: str
    version: str
    commit: str
    runs: int
    passed: bool | None


class Version(NamedTuple):
    """One step of a trend."""

    name: str
    commit: str


class Point(NamedTuple):
    """A metric at the version with this `place` in the trend."""

    place: int
    value: float | None
    passed: bool | None


@dataclass(frozen=True)
class Series:
    """One metric over the versions. Shifts within `noise` mean nothing.

    `compared` is whether one version was ever held against another of the same definition.
    """

    key: Key
    unit: str
    noise: float
    points: list[Point]
    first_move: Run | None
    compared: bool

    @property
    def is_headline(self) -> bool:
        """Whether it is shown unasked."""
        return (
            self.key.is_speed or self.key.metric in _HEADLINES or self.key[2:] == (EXACT, "entries")
        )


class Move(NamedTuple):
    """A run, and the metrics that moved in it."""

    run: Run
    changes: list[Change]


@dataclass(frozen=True)
class Trends:
    """The latest versions and moves, oldest first. The first slips are of the whole history."""

    project: Project
    versions: list[Version]
    series: list[Series]
    moves: list[Move]
    first_accuracy_slip: Run | None
    first_speed_slip: Run | None

    @property
    def highlights(self) -> list[Series]:
        """The headline metrics, and then a few others that moved. Failing both, all."""
        others = [one for one in self.series if one.first_move and not one.is_headline]
        return [one for one in self.series if one.is_headline] + others[:_OTHERS] or self.series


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
        query = "SELECT id, case_id, model, truth, metric, unit, noise, first_move, first_slip"
        rows = db.execute(f"{query} FROM series WHERE project = ? ORDER BY id", (project,))
        wanted = [row for row in rows if only.lower() in " ".join(row[1:5]).lower()]
        keys = {row[0]: Key(*row[1:5]) for row in wanted}
        points = _points(db, [row[0] for row in versions])
        runs = {run: _run(db, run) for run in {row[7] for row in wanted}}
        slips = [(keys[row[0]].is_speed, row[8]) for row in wanted if row[8]]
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
                )
                for row in wanted
                if points[row[0]]
            ],
            _moves(db, keys, last),
            _run(db, min((run for is_speed, run in slips if not is_speed), default=None)),
            _run(db, min((run for is_speed, run in slips if is_speed), default=None)),
        )


def _projects(db: sqlite3.Connection) -> list[Project]:
    query = """
        SELECT projects.name, versions.name, git_commit, runs, passed FROM projects, versions
        WHERE versions.id = (SELECT max(id) FROM versions WHERE project = projects.name)
        ORDER BY projects.name"""
    return [
        Project(name, version, commit, runs, as_verdict(passed))
        for name, version, commit, runs, passed in db.execute(query)
    ]


def _require_project(db: sqlite3.Connection, name: str) -> Project:
    known = {project.name: project for project in _projects(db)}
    if name not in known:
        remedy = suggest(name, known) if known else "Record a run first."
        raise NotRecordedError(f'There is no project "{name}". {remedy}')
    return known[name]


def _run(db: sqlite3.Connection, run: int | None) -> Run | None:
    row = db.execute(f"{RUNS} WHERE runs.id = ?", (run,)).fetchone()
    return Run.from_row(row) if row else None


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
