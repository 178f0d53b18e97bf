"""The document of `cases` and of `models`."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from cwverify.reports.document import Document
from cwverify.reports.tables import Table


class Entry(NamedTuple):
    """One case, model or truth."""

    name: str
    kind: str
    summary: str
    source: str


def build(title: str, entries: Sequence[Entry]) -> Document:
    """Two lines an entry."""
    first, second = (max(len(entry[k]) for entry in entries) + 2 for k in (0, 1))
    lines = []
    for name, kind, summary, source in entries:
        lines += [f"{name:<{first}}{kind:<{second}}{summary}", " " * (first + second) + source]
    return Document(
        title=title,
        lines=lines,
        blocks=lambda: [Table(title, [*map(str.title, Entry._fields)], entries, fixed=True)],
        records=lambda: (Entry._fields, entries),
        json=lambda: json.dumps([entry._asdict() for entry in entries], indent=1) + "\n",
    )
