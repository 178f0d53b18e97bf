"""Where a table of states starts, and which of its columns belong together."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from cwverify.common.errors import InputError
from cwverify.common.inputs.numerals import read_number
from cwverify.common.inputs.sheets import Sheet, find_sheet
from cwverify.common.inputs.size_limits import LimitError
from cwverify.common.text import excerpt
from cwverify.truth.ephemeris.dates import is_date
from cwverify.truth.ephemeris.formats.headings import STATE, read_heading
from cwverify.truth.ephemeris.formats.table_times import Column
from cwverify.truth.ephemeris.reference_frames import EARTH_FIXED, RELATIVE, frame_named

_COLUMNS = "time, x, y, z, vx, vy and vz"
_REMEDY = f'Name the columns {_COLUMNS}, with units, as in "x [km]".'
# A date and a time of day that the delimiter has cut apart, at the start of a row.
_CUT_DATE = re.compile(
    r"^[ \t]*(\d{1,4})[-/. ](\w{1,3})(?:[-/. ](\d{1,4}))?[ \t,;]+(?=\d\d?:\d\d)", re.M | re.A
)


def find_table(content: bytes | str) -> tuple[Sheet, list[str]]:
    """The rows under their headings, and a note if those had to be assumed."""
    try:
        return _find(content)
    except LimitError:
        raise
    except InputError:
        if isinstance(content, str) and _CUT_DATE.search(content):
            with suppress(InputError):
                return _find(_CUT_DATE.sub(_as_one_word, content))
        raise


def state_columns(headings: Sequence[str]) -> dict[str, list[Column]]:
    """Each whole state, by its owner. Of one owner's in several frames, an inertial one."""
    groups: dict[str, list[Column]] = {}
    for place, heading in enumerate(map(read_heading, headings)):
        if heading and heading.role in STATE:
            groups.setdefault(heading.owner, []).append(Column(place, heading))
    whole = {owner: found for owner, found in groups.items() if _is_whole(found)}
    return {owner: _one_state(found, headings) for owner, found in whole.items()}


def _is_whole(columns: Sequence[Column]) -> bool:
    return len({column.heading.role for column in columns}) == len(STATE)


def _one_state(columns: list[Column], headings: Sequence[str]) -> list[Column]:
    frames = dict.fromkeys(column.heading.frame or "" for column in columns)
    ranked = sorted(frames, key=lambda name: frame_named(name) in (*EARTH_FIXED, *RELATIVE))
    framed = ([c for c in columns if (c.heading.frame or "") == name] for name in ranked)
    chosen = next((found for found in framed if _is_whole(found)), columns)
    columns = sorted(chosen, key=lambda column: STATE.index(column.heading.role))
    for one, other in pairwise(columns):
        if one.heading.role == other.heading.role:
            raise InputError(
                f'the columns "{headings[one.place]}" and "{headings[other.place]}" both hold '
                f"{one.heading.role}. Keep one, or name each one's spacecraft, as in chief_x."
            )
    return columns


def _as_one_word(date: re.Match[str]) -> str:
    mark = next((mark for mark in "./" if mark in date[0]), "-")
    return mark.join(filter(None, date.groups())) + "_"


def _find(content: bytes | str) -> tuple[Sheet, list[str]]:
    sheet = find_sheet(content, "", lambda cells: _is_header(cells) or _is_state(cells))
    if sheet is None:
        raise InputError(
            f"this is no known format, and no line has the headings of a state. {_REMEDY}"
        )
    rows, headings, notes = sheet.rows, sheet.headings, []
    if not _is_header(headings):
        _require_no_header(sheet)
        notes.append(f"It has no header, so the columns were taken to be {_COLUMNS}.")
        rows, headings = [(len(sheet.above) + 1, headings), *rows], ["time", *STATE]
    elif rows and (joined := _with_units(headings, rows[0][1])):
        rows, headings = rows[1:], joined
    rows = [row for row in rows if any(row[1][1:]) or row[1][0][0].isdigit()]  # not a footer
    if not rows:
        raise InputError("there is no state below the headings. Export it again.")
    return replace(sheet, headings=headings, rows=rows), notes


def _require_no_header(sheet: Sheet) -> None:
    """Headings that were not understood may give another order, or units, or a frame."""
    if any(_is_header(cells) for _, cells in sheet.rows if not _is_state(cells)):
        raise InputError("there are states above the header. Move it to the top.")
    for line in [line for line in sheet.above if re.search(r"\w", line)][-3:]:
        bare = re.sub(r"\[[^\]]*\]|\([^)]*\)", "", line[:2000]).strip("#%/ \t,;")
        marked = [cell for cell in re.split(r"[,;|\t]| {2,}", bare) if cell.strip()]
        words = re.split(r"[\s,;|]+", bare)
        is_prose = line.lstrip()[0] in "#%/" or bare.endswith(".")
        has_names = sum(bool(read_heading(word)) for word in words) > 1
        if len(marked) >= len(STATE) or (len(words) == 7 and (has_names or not is_prose)):
            raise InputError(f'the headings "{excerpt(line)}" are not all understood. {_REMEDY}')


def _is_header(cells: Sequence[str]) -> bool:
    if len(cells) < len(STATE):
        return False
    return set(STATE) <= {h.role for h in map(read_heading, cells) if h} and bool(
        state_columns(cells)
    )


def _with_units(headings: Sequence[str], cells: Sequence[str]) -> list[str] | None:
    """The headings joined with the row below, if that is one of units."""
    if any(read_number(cell) is not None for cell in cells):
        return None
    joined = []
    for name, unit in zip(headings, cells, strict=True):
        own, both = read_heading(name), read_heading(f"{name} {unit}")
        is_unit = both and both.owner == (own.owner if own else "")
        if own and own.role in STATE and not is_unit and unit.strip("-[]()") not in ("", own.unit):
            return None
        joined.append(f"{name} {unit}" if is_unit else name)
    return joined


def _is_state(cells: Sequence[str]) -> bool:
    if len(cells) != 1 + len(STATE) or None in map(read_number, cells[1:]):
        return False
    return is_date(cells[0]) or read_number(cells[0]) is not None
