"""Writing files: whole or not at all, under safe names, and with users' text kept as text."""

import csv
import hashlib
import io
import os
import re
import stat
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from cwverify.common.errors import InputError, remedy_for

_LONGEST = 80


def write_whole(path: Path, content: str | bytes) -> None:
    """Write a file so that an interruption leaves the old one, never half of the new.

    It keeps its permissions, and a link to it stays a link. A device or pipe is written in place.
    """
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        remedy = remedy_for(error, "Choose a folder that can be written.")
        raise InputError(f"{path}: {error.strerror}. {remedy}") from None


def _replace(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            if path.exists():
                _copy_access(path.stat(), draft)  # first, so that a private file never shows
            file.write(data)
            file.flush()
            os.fsync(file.fileno())  # else a power cut could keep the name and lose the content
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _copy_access(old: os.stat_result, draft: Path) -> None:
    """Only root may give a file away, and some file systems have no owners or modes."""
    for owner in (-1, old.st_uid) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(draft, owner, old.st_gid)
    with suppress(OSError):
        draft.chmod(stat.S_IMODE(old.st_mode))


def file_stem(name: str) -> str:
    """The name if it is safe in any system's paths, in URLs and in LaTeX; else a stand-in."""
    safe = re.sub(r"[^a-z0-9_]+", "-", name.lower()).strip("-")[:_LONGEST]
    if safe == name:
        return name
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    return f"{safe}-{digest}".lstrip("-")


def csv_table(headings: Sequence[str], body: Iterable[Sequence[object]]) -> str:
    """Comma-separated values that are safe to open in a spreadsheet."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([_inert(cell) for cell in line] for line in (headings, *body))
    return text.getvalue()


def _inert(cell: object) -> object:
    """Spreadsheets run a cell that starts like a formula, unless an apostrophe comes first."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell
