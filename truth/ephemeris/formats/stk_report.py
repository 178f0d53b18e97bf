"""STK's reports of position and velocity for several satellites: one table under each title."""

import re
from functools import partial

from cwverify.common.errors import InputError
from cwverify.truth.ephemeris.formats import tables
from cwverify.truth.ephemeris.segments import Defaults, Entry, Ephemeris

_TITLE = re.compile(
    r'^[ \t"]*(?:Satellite-)?([^:\n]{1,80}):[^\n]{0,40}Position (?:&|and) Velocity', re.M
)


def recognises(head: str) -> bool:
    """By a title. The second may be far down."""
    return bool(_TITLE.search(head))


def read(text: str, defaults: Defaults) -> list[Entry]:
    """A report of one satellite is an ordinary table."""
    titles = list(_TITLE.finditer(text))
    if len({title[1] for title in titles}) < 2:
        return tables.read(text, defaults)
    ends = [*(title.start() for title in titles[1:]), len(text)]
    # Empty lines stand for what came before, so that an error gives the file's own line.
    parts = (
        "\n" * text.count("\n", 0, title.start()) + text[title.start() : end]
        for title, end in zip(titles, ends, strict=True)
    )
    return [
        Entry((title[1].strip(),), partial(_ephemeris, part, defaults))
        for title, part in zip(titles, parts, strict=True)
    ]


def _ephemeris(text: str, defaults: Defaults) -> Ephemeris:
    first, *others = tables.read(text, defaults)
    if others:
        raise InputError("one satellite's table has several states in a row. Keep one.")
    return first.read()
