"""SP3 precise orbits, versions a to d: Earth-fixed, in km and dm/s, with or without velocities."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from itertools import pairwise

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.common.inputs.files import require_few_rows
from cwverify.common.numerics.interpolation import Scheme
from cwverify.truth.ephemeris.dates import read_dates
from cwverify.truth.ephemeris.formats.number_rows import as_numbers
from cwverify.truth.ephemeris.reference_frames import frame_named
from cwverify.truth.ephemeris.segments import (
    Defaults,
    Entry,
    Ephemeris,
    Tabulated,
    from_positions,
    in_order,
    tabulate,
)
from cwverify.truth.ephemeris.time_scales import require_scale, to_tai

_UNITS = np.repeat([1000.0, 0.1], 3)
_SCHEME = Scheme("Lagrange", 9)  # as is usual for steps of 15 minutes
_RECORD = re.compile(r"([PV])([A-Z ]?)([ \d]\d)(.*)", re.IGNORECASE | re.ASCII)
_NUMBER = re.compile(r"[-\u2212]?[^-\u2212\s]+")  # wide ones touch, but for their sign
_EPOCH = re.compile(r"\*" + r"\s+(\d{1,4})" * 6 + r"(?:[.,](\d*))?", re.ASCII)
_MANOEUVRE = 74  # the place of its flag, after a record's first four columns
_GLONASS = "Its time system GLO is taken as UTC, without Moscow's three hours."


@dataclass
class _Records:
    """One satellite's lines of each kind, by the number of their epoch."""

    positions: dict[int, tuple[int, str]] = field(default_factory=dict)
    velocities: dict[int, tuple[int, str]] = field(default_factory=dict)


def recognises(head: str) -> bool:
    """By its first line."""
    return bool(re.match(r"(?i)#[a-z][ PV]\d{4}\s", head))


def read(text: str, _defaults: Defaults) -> list[Entry]:
    """Each satellite is chosen by its id, such as G01."""
    require_few_rows(text, "the ephemeris", r"^P")
    stamps, satellites = list[str](), dict[str, _Records]()
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("*"):
            stamps.append(_stamp(line, number))
        elif stamps and (match := _RECORD.match(line)):
            kind, system, index, rest = match.groups()
            own = satellites.setdefault(
                f"{system.upper().strip() or 'G'}{int(index):02}", _Records()
            )
            lines = own.positions if kind in "Pp" else own.velocities
            if lines.setdefault(len(stamps) - 1, (number, rest))[1] != rest:
                raise InputError(f"line {number} repeats a satellite within an epoch. Keep one.")
        elif stamps and line and not re.match(r"(?i)E[PV]|EOF|/\*", line):
            raise InputError(f'line {number} is no SP3 record: "{line[:60]}". Mend or delete it.')
    if not satellites:
        raise InputError("it has no positions. Check that the file is whole.")
    about = _header(text.lstrip(), len(stamps))
    return [
        Entry((key,), partial(_ephemeris, *about, stamps, one)) for key, one in satellites.items()
    ]


def _stamp(line: str, number: int) -> str:
    """Some programs count on to minute 60, hour 24 or day 0. Second 60 may be a leap second."""
    with suppress(ValueError, OverflowError):
        if match := _EPOCH.fullmatch(line):
            year, month, day, hour, minute, second = map(int, match.groups()[:6])
            carry = second == 60 and (hour, minute) != (23, 59)
            start = datetime(year, month, 1) + timedelta(day - 1, 60 * (60 * hour + minute + carry))
            if day <= 32 and hour <= 24 and minute <= 60:
                return f"{start:%Y-%m-%dT%H:%M}:{second - 60 * carry:02}.{match[7] or 0}"
    raise InputError(f'line {number} is no epoch: "{line[:60]}". Mend it.')


def _header(text: str, epochs: int) -> tuple[str, str, list[str]]:
    """The frame, the time system and notes. A terrestrial frame goes by dozens of names."""
    first, notes = text.partition("\n")[0], []
    if first[1].lower() > "d":
        raise InputError(f"SP3 version {first[1]} is unknown. Export version c or d.")
    system = re.search(r"(?im)^[ \t]*%c\s+\S+\s+\S+\s+(\S+)", text[:100_000])
    scale = system[1].upper() if system and system[1].lower() != "ccc" else "GPS"
    words = first[3:].split()
    if len(words) > 6 and re.fullmatch("[0-9]+", words[6]) and int(words[6]) != epochs:
        notes.append(
            f"It has {epochs} epochs, but its first line says {words[6][:9]}. Is it whole?"
        )
    label = first[46:51].strip().upper().replace("EME00", "EME2000")
    frame = frame_named(label) if label else None
    scale = "UTC" if (is_glonass := scale == "GLO") else require_scale(scale)
    if is_glonass:
        notes = [*notes, _GLONASS]
    return "ITRF" if frame is None else frame, scale, notes


def _ephemeris(
    frame: str, scale: str, notes: list[str], stamps: list[str], own: _Records
) -> Ephemeris:
    """Zeros stand for a missing value. A manoeuvre's flag starts a new segment."""
    order = list(own.positions)
    places = _vectors([own.positions[k] for k in order])
    speeds = _vectors([own.velocities.get(k, (0, "0 0 0")) for k in order])
    has_speeds = bool(speeds.any())
    is_known = np.asarray(places.any(axis=1) & (speeds.any(axis=1) | (not has_speeds)))
    flags = np.array([own.positions[k][1][_MANOEUVRE : _MANOEUVRE + 1] == "M" for k in order], bool)
    tables: list[Tabulated] = []
    for first, last in pairwise([0, *np.flatnonzero(flags), len(order)]):
        if len(rows := first + np.flatnonzero(is_known[first:last])):
            dates = [stamps[order[row]] for row in rows]
            epochs, states = to_tai(read_dates(dates), scale), np.hstack([places, speeds])[rows]
            if has_speeds:
                tables += tabulate(dates, epochs, states, _UNITS, frame, _SCHEME)
            else:
                tables += from_positions(dates, epochs, states[:, :3], _UNITS[0], frame)
    return Ephemeris("SP3", "EARTH", scale, in_order(tables), notes)


def _vectors(lines: list[tuple[int, str]]) -> Array:
    return as_numbers([(number, _NUMBER.findall(rest)[:3]) for number, rest in lines], 3)
