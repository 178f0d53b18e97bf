"""Read a file of any format, and choose among the spacecraft in it."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from cwverify.common.errors import InputError
from cwverify.common.inputs.files import decode, read_bytes
from cwverify.common.inputs.workbooks import is_workbook
from cwverify.common.text import count, excerpt
from cwverify.truth.ephemeris.formats import read_entries, tables
from cwverify.truth.ephemeris.segments import Defaults, Entry, Ephemeris

_SHOWN = 6


def load(
    path: str | os.PathLike[str],
    defaults: Defaults | None = None,
    name: str | None = None,
    role: str = "chief",
) -> Ephemeris:
    """The only spacecraft in a file, or the one with this name."""
    return parse(read_bytes(Path(path)), str(path), defaults, name, role)


def parse(
    content: bytes,
    label: str,
    defaults: Defaults | None = None,
    name: str | None = None,
    role: str = "chief",
) -> Ephemeris:
    """As `load`. Errors start with `label`."""
    with _blaming(label):
        entries = _entries(content, label, defaults)
        unnamed = [one for one in entries if not one.names]  # x beside sun_x, say
        return _read(_chosen(entries if name else unnamed or entries, name, role), entries, label)


def load_both(
    path: str | os.PathLike[str], defaults: Defaults, names: Sequence[str | None]
) -> tuple[Ephemeris, Ephemeris]:
    """The chief and the deputy from one file. Of exactly two, the first is the chief."""
    with _blaming(label := str(path)):
        entries = _entries(read_bytes(Path(path)), label, defaults)
        if len(entries) == 1:
            raise InputError(
                "this holds one spacecraft. Give the other's file too; or, for a log of relative "
                "states, --relative and the chief's orbit."
            )
        roles = zip(names, ("chief", "deputy"), strict=True)
        chief, deputy = (
            _chosen(entries, name, role) if name or len(entries) > 2 else None
            for name, role in roles
        )
        others = iter([one for one in entries if one not in (chief, deputy)])
        chief = chief or next(others)
        return _read(chief, entries, label), _read(deputy or next(others), entries, label)


@contextmanager
def _blaming(label: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(
            f"{label}: {str(error).lstrip(': ').removeprefix(f'{label}: ')}"
        ) from None


def _entries(content: bytes, label: str, defaults: Defaults | None) -> list[Entry]:
    if is_workbook(content):
        return tables.read(content, defaults or Defaults())
    return read_entries(decode(content, label), defaults or Defaults())


def _chosen(entries: Sequence[Entry], name: str | None, role: str) -> Entry:
    found = [one for one in entries if not name or _folded(name) in map(_folded, one.names)]
    if len(found) == 1:
        return found[0]
    known = [" or ".join(one.names[:2]) for one in found or entries if one.names]
    shown = ", ".join(map(excerpt, known[:_SHOWN]))
    if len(known) > _SHOWN:
        shown += ", and others"
    if name and not known:
        raise InputError(f"this does not name its spacecraft. Drop --{role}-name.")
    problem = f'named "{name[:40]}"' if name else "in it"
    raise InputError(
        f"there are {len(found) or 'no'} spacecraft {problem}. "
        f"Give --{role}-name with one of: {shown}."
    )


def _read(entry: Entry, entries: Sequence[Entry], label: str) -> Ephemeris:
    name = excerpt(entry.names[0])[:40] if entry.names else ""
    found = entry.read()
    if len(entries) > 1 and not name:
        others = count(len(entries) - 1, "other set")
        found = replace(found, notes=[*found.notes, f"It has {others} of state columns, not used."])
    return replace(found, file=label, name=name if len(entries) > 1 else "")


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", name.strip().casefold()).lstrip("0")
