"""CCSDS Orbit Ephemeris Messages, versions 1 to 3.

The `oem` package parses them. Its own classes are not used, since they cut epochs to microseconds
and know neither GPS time nor the header of version 3.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from cwverify.common.errors import InputError
from cwverify.common.inputs.files import require_few_rows
from cwverify.common.inputs.numerals import MINUS_SIGNS, read_number
from cwverify.common.inputs.size_limits import SAMPLES
from cwverify.common.numerics.interpolation import HIGHEST_DEGREE, Scheme
from cwverify.truth.ephemeris.dates import read_dates
from cwverify.truth.ephemeris.formats.keywords import is_message
from cwverify.truth.ephemeris.formats.oem_xml import as_lines
from cwverify.truth.ephemeris.reference_frames import frozen, require_frame
from cwverify.truth.ephemeris.segments import (
    Defaults,
    Entry,
    Ephemeris,
    Tabulated,
    centre_named,
    in_order,
    tabulate,
)
from cwverify.truth.ephemeris.time_scales import Epochs, require_scale, to_tai

_KILOMETRES = np.full(6, 1000.0)
_TIMES = ("START_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME", "STOP_TIME")
_KEYS = {*_TIMES, "OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH"}
_KEYS |= {"TIME_SYSTEM", "INTERPOLATION", "INTERPOLATION_DEGREE", "MESSAGE_ID"}
_CLEAN_STATE = re.compile(r"[\d:.TZ-]+(?:[ \t]+[-+.\deE]+)+", re.ASCII)
_PLAIN_NUMBER = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-") | {",": "."})


def recognises(head: str) -> bool:
    """XML that is no other message comes here too, to be refused."""
    if head[0] == "<":
        return is_message("OEM", head) or not is_message("(OPM|OMM|CDM)", head)
    is_bare = "META_START" in head.upper() and not is_message("(OPM|OMM|CDM)", head)
    return is_bare or "CCSDS_OEM_VERS" in head.upper()


def read(text: str, _defaults: Defaults) -> list[Entry]:
    """Segments are of one spacecraft if they have one OBJECT_NAME."""
    is_xml = text.lstrip()[0] == "<"
    require_few_rows(text, "the ephemeris", r"^[ \t]*\d{4}-")
    header, blocks = _parse(as_lines(text) if is_xml else enumerate(text.split("\n"), 1))
    version = header["CCSDS_OEM_VERS"]
    if not re.fullmatch(r"[123]([.,]0*)?", version):
        raise InputError(f'CCSDS_OEM_VERS = "{version[:20]}" is unknown. Export version 1, 2 or 3.')
    if not blocks:
        raise InputError("there is no segment, from META_START on. Export the file again.")
    SAMPLES.require(sum(len(block["data"]) for block in blocks), "the ephemeris")
    by_name: dict[str, list[dict[str, Any]]] = {}
    for block in blocks:
        by_name.setdefault(block["header"].get("OBJECT_NAME", "?").upper(), []).append(block)
    return [
        Entry((name, own[0]["header"].get("OBJECT_ID", name)), partial(_ephemeris, own))
        for name, own in by_name.items()
    ]


def _ephemeris(blocks: Sequence[Mapping[str, Any]]) -> Ephemeris:
    notes: list[str] = []
    parts = [part for block in blocks for part in _segments(block["header"], block["data"], notes)]
    centre, *others = dict.fromkeys(centre_named(one["header"]["CENTER_NAME"]) for one in blocks)
    if others:
        raise InputError(
            f"the segments have different centres, {centre} and {others[0]}. Keep those of one."
        )
    scales = dict.fromkeys(require_scale(block["header"]["TIME_SYSTEM"]) for block in blocks)
    return Ephemeris("OEM", centre, ", ".join(scales), in_order(parts), list(dict.fromkeys(notes)))


class _Feed:
    """Lines as the parser wants them, and which of the file's it has reached."""

    def __init__(self, lines: Iterable[tuple[int, str]]) -> None:
        self.number, self.text = 0, ""
        self._lines = self._tidied(lines)

    def __iter__(self) -> Iterator[str]:
        return self._lines

    def readline(self) -> str:
        """The first line."""
        return next(self._lines, "")

    def _tidied(self, lines: Iterable[tuple[int, str]]) -> Iterator[str]:
        in_covariance = False
        for self.number, self.text in lines:
            line = self.text.strip(' \t,;"')
            if not in_covariance and _CLEAN_STATE.fullmatch(line):
                yield _without_acceleration(line)
                continue
            word = line.upper()
            in_covariance = word == "COVARIANCE_START" or (in_covariance and word != "META_START")
            if line and not in_covariance:
                yield _state(line) if line[0].isdigit() else _keyword(line)


def _parse(lines: Iterable[tuple[int, str]]) -> tuple[dict[str, str], list[dict[str, Any]]]:
    from oem.parsers import parse_kvn_oem

    feed = _Feed(lines)
    try:
        header, blocks = parse_kvn_oem(feed)
    except InputError:
        raise
    except ValueError as error:
        cause = str(error).partition(": ")[2].rstrip(".")
        remedy = (
            "Move that keyword to the first line"
            if "must start" in cause
            else "A state is a time and 6 or 9 numbers, and follows META_STOP"
            if feed.text.strip()[:1].isdigit()
            else "Give each KEYWORD = value once, in the header or between META_START and META_STOP"
        )
        raise InputError(
            f'line {feed.number} is not valid OEM ({cause}): "{feed.text.strip()[:60]}". {remedy}.'
        ) from None
    return header, blocks


def _without_acceleration(line: str) -> str:
    """The parser wants one on every line or on none."""
    words = line.split()
    return " ".join(words[:7]) if len(words) == 10 else line


def _keyword(line: str) -> str:
    key, equals, value = line.partition("=")
    if line.upper().startswith("COMMENT") or not equals:
        return line.upper()
    if not value.strip():
        return "COMMENT"
    return f"{key.strip().upper().replace('USABLE', 'USEABLE')} = {value.strip()}"


def _state(line: str) -> str:
    """The standard has no thousands separator, so a comma within a number is its decimal mark."""
    line = re.sub(r"^([\d-]{8,10}) (?=\d\d:)", r"\1T", line.replace('"', ""))
    words = re.split(r"[\s;]+", line.replace(", ", " "))
    stamp, *numbers = words if len(words) > 1 else line.split(",")
    values = (read_number(word.translate(_PLAIN_NUMBER)) for word in numbers)
    return " ".join([stamp, *map(repr, values)])


def _segments(
    meta: Mapping[str, str], rows: Sequence[tuple[Any, ...]], notes: list[str]
) -> list[Tabulated]:
    for key in ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM"):
        if key not in meta:
            raise InputError(f"a segment has no {key}. Add it after META_START.")
    notes += [f"{key[:40]} is no OEM keyword, and was ignored." for key in meta if key not in _KEYS]
    frame = require_frame(meta["REF_FRAME"], centre_named(meta["CENTER_NAME"]))
    if not rows:
        raise InputError("a segment has no states. Check that the file is whole.")
    scale, stamps = require_scale(meta["TIME_SYSTEM"]), [row[0] for row in rows]
    epochs = to_tai(read_dates(stamps), scale)
    usable, numbers = _usable(meta, scale, epochs, notes), np.array([row[1:7] for row in rows])
    tables = tabulate(stamps, epochs, numbers, _KILOMETRES, frame, _scheme(meta, notes), usable)
    return frozen(tables, meta["REF_FRAME"], meta.get("REF_FRAME_EPOCH"), scale)


def _usable(meta: Mapping[str, str], scale: str, epochs: Epochs, notes: list[str]) -> Epochs:
    keys = [key for key in _TIMES if key in meta]
    stated = to_tai(read_dates([meta[key] for key in keys]), scale)
    times = stated.since(epochs.whole[0])
    if (backward := np.flatnonzero(np.diff(times) < 0)).size:
        first, second = keys[backward[0]], keys[backward[0] + 1]
        raise InputError(
            f"{second} = {meta[second]} is before {first} = {meta[first]}. Mend one of them."
        )
    last = epochs.since(epochs.whole[0]).max()
    if "STOP_TIME" in meta and times[-1] > last + 2 * np.ptp(epochs.whole) / len(epochs.whole) + 1:
        notes.append(f"The states end before STOP_TIME = {meta['STOP_TIME']}. Is it cut short?")
    usable = Epochs(np.array([-np.inf, np.inf]), np.zeros(2))
    for end, key in enumerate(_TIMES[1:3]):
        if key in meta:
            place = keys.index(key)
            usable.whole[end], usable.rest[end] = stated.whole[place], stated.rest[place]
    return usable


def _scheme(meta: Mapping[str, str], notes: list[str]) -> Scheme:
    method = meta.get("INTERPOLATION", "Lagrange").capitalize()
    if method == "Linear":
        return Scheme("Lagrange", 1)
    if method not in ("Lagrange", "Hermite"):
        notes.append(f'INTERPOLATION = "{method[:40]}" is not offered, so it is {Scheme()}.')
        return Scheme()
    written = meta.get("INTERPOLATION_DEGREE", str(Scheme().degree))
    if (degree := read_number(written) or 0) not in range(1, HIGHEST_DEGREE + 1):
        raise InputError(
            f'INTERPOLATION_DEGREE = "{written[:20]}" is not a whole number from 1 to '
            f"{HIGHEST_DEGREE}. Write, say, 7."
        )
    return Scheme(method, int(degree))
