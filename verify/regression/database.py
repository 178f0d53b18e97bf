"""The history file: its schema, and transactions that never touch a file that is not sound.

It keeps SQLite's rollback journal, so that at rest it is one file that can be copied or cached.
"""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from urllib.parse import quote

from cwverify.common.errors import CwverifyError, InputError
from cwverify.results.undeclared import metric_named

SCHEMA = 2
_APPLICATION = int.from_bytes(b"CWvf")
_PATIENCE = 120.0  # seconds to wait for other writers
_RESTORE = "It was left as it is. Restore it from a copy, or name a new file."

_TABLES = """
CREATE TABLE projects (name TEXT PRIMARY KEY, runs INTEGER NOT NULL, passed INTEGER);
CREATE TABLE versions (
    id INTEGER PRIMARY KEY, project TEXT NOT NULL, name TEXT NOT NULL, git_commit TEXT NOT NULL,
    UNIQUE (project, name, git_commit));
CREATE INDEX versions_in_order ON versions (project, id);
CREATE TABLE documents (id INTEGER PRIMARY KEY, digest BLOB NOT NULL UNIQUE, json BLOB NOT NULL);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, project TEXT NOT NULL, version INTEGER NOT NULL REFERENCES versions,
    recorded TEXT NOT NULL, passed INTEGER, previous INTEGER REFERENCES runs,
    document INTEGER NOT NULL REFERENCES documents, cases INTEGER NOT NULL REFERENCES documents);
CREATE INDEX runs_in_order ON runs (project, id);
CREATE TABLE series (
    id INTEGER PRIMARY KEY, project TEXT NOT NULL,
    case_id TEXT NOT NULL, model TEXT NOT NULL, truth TEXT NOT NULL, metric TEXT NOT NULL,
    value REAL, unit TEXT NOT NULL, passed INTEGER, noise REAL NOT NULL, definition TEXT NOT NULL,
    last_version INTEGER NOT NULL REFERENCES versions, last_run INTEGER NOT NULL REFERENCES runs,
    first_move INTEGER REFERENCES runs, first_slip INTEGER REFERENCES runs, role TEXT NOT NULL,
    UNIQUE (project, case_id, model, truth, metric));
CREATE TABLE points (
    version INTEGER NOT NULL REFERENCES versions, series INTEGER NOT NULL REFERENCES series,
    value REAL, passed INTEGER, PRIMARY KEY (version, series)) WITHOUT ROWID;
CREATE TABLE moves (
    run INTEGER NOT NULL REFERENCES runs, series INTEGER NOT NULL REFERENCES series,
    status TEXT NOT NULL, old REAL, new REAL, unit TEXT NOT NULL, reason TEXT NOT NULL,
    PRIMARY KEY (run, series)) WITHOUT ROWID;
CREATE INDEX moves_of_a_series ON moves (series, run)
"""


class StorageError(CwverifyError):
    """The history file cannot be used."""


class NotRecordedError(InputError):
    """The history has no such project or run."""


@contextmanager
def transaction(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """One consistent view. A write happens whole or not at all, and creates the file if need be."""
    try:
        with closing(_connect(path, write)) as db:
            db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            schema = _schema_of(db, path)
            if schema is None:
                _create_tables(db, path, write)
            elif schema == 1:
                _add_roles(db, write)
            yield db
            db.execute("COMMIT")
    except sqlite3.Error as error:
        raise StorageError(f"{path}: {_explain(error)}") from None
    except OSError as error:
        raise StorageError(f"{path}: {error.strerror}. Name a file that can be used.") from None


def _connect(path: Path, write: bool) -> sqlite3.Connection:
    if write:
        path.parent.mkdir(parents=True, exist_ok=True)
    elif not path.exists():
        raise StorageError(f"{path}: there is no such history. Start one with --record {path}.")
    # Even a reader may need to write, to roll back what a killed writer left.
    address = f"{sqlite_uri(path.absolute())}?mode={'rwc' if write else 'rw'}"
    return sqlite3.connect(address, timeout=_PATIENCE, isolation_level=None, uri=True)


def sqlite_uri(path: PurePath) -> str:
    """SQLite takes no host in a URI, so a Windows share must come after an empty one."""
    posix = path.as_posix()
    if not posix.startswith("/"):  # it starts with a drive
        posix = f"/{posix}"
    return f"file://{quote(os.fsencode(posix), safe='/:')}"


def _schema_of(db: sqlite3.Connection, path: Path) -> int | None:
    """None if the file is empty. If not, it must be a whole history that this release knows."""
    application, version, page = (
        db.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("application_id", "user_version", "page_size")
    )
    if not (size := path.stat().st_size):
        return None
    if size % page:  # SQLite notices only the loss of whole pages
        raise StorageError(f"{path}: this file is cut short, or is no history. {_RESTORE}")
    if application != _APPLICATION:
        raise StorageError(f"{path}: this database is not a cwverify history. Name another file.")
    if not 1 <= version <= SCHEMA:
        raise StorageError(
            f"{path}: this history has schema {version}, and this release knows up to {SCHEMA}. "
            "Upgrade cwverify."
        )
    return int(version)


def _create_tables(db: sqlite3.Connection, path: Path, write: bool) -> None:
    if not write:
        raise StorageError(f"{path}: this file is empty. Start a history with --record {path}.")
    stamps = [f"PRAGMA application_id = {_APPLICATION}", f"PRAGMA user_version = {SCHEMA}"]
    for statement in [*_TABLES.split(";"), *stamps]:  # executescript would end the transaction
        db.execute(statement)


def _add_roles(db: sqlite3.Connection, write: bool) -> None:
    """Schema 1 has no roles. A writer stores them; a reader sees them without changing the file."""
    db.create_function("role_named", 1, lambda metric: metric_named(metric).role.value)
    if write:
        db.execute("ALTER TABLE series ADD COLUMN role TEXT NOT NULL DEFAULT ''")
        db.execute("UPDATE series SET role = role_named(metric)")
        db.execute("PRAGMA user_version = 2")
    else:
        db.execute(
            "CREATE TEMP VIEW series AS SELECT *, role_named(metric) AS role FROM main.series"
        )


def _explain(error: sqlite3.Error) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
        return f"this file is cut short, damaged, or no history ({error}). {_RESTORE}"
    if name.startswith("SQLITE_BUSY"):
        return f"another program has held it for {_PATIENCE:g} s. End that, and try again."
    return f"{error}. Name a file that can be written, on a disk with room."
