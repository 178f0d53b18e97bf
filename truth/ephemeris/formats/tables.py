"""A CSV file or workbook of times and states."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.common.errors import InputError
from cwverify.common.inputs.numerals import read_number
from cwverify.common.inputs.sheets import Sheet, find_sheet
from cwverify.common.inputs.units import parse_quantity
from cwverify.common.numerics.interpolation import Scheme
from cwverify.frames.bodies import body_named
from cwverify.truth.ephemeris.dates import DAY, JULIAN_ZERO, from_counts, is_date, read_dates
from cwverify.truth.ephemeris.formats.headings import STATE, ZEROS, Heading, read_heading
from cwverify.truth.ephemeris.reference_frames import require_frame
from cwverify.truth.ephemeris.segments import Defaults, Ephemeris, centre_named, in_order, tabulate
from cwverify.truth.ephemeris.time_scales import Epochs, require_scale, scale_named, to_tai

_COLUMNS = "time, x, y, z, vx, vy and vz"
_SETTINGS = {
    "center": r"cent(er|re)([ _]name)?|central[ _]?body",
    "frame": r"((ref|reference)[ _]?)?frame|coordinate[ _]?system",
    "time_system": r"(time[ _]?)?scale|time[ _]?system",
    "epoch": r"epoch",
}
_STK_TITLE = re.compile(r"(\w{1,30}) Position (?:&|and) Velocity")


class _Column(NamedTuple):
    place: int
    heading: Heading


def read_table(content: bytes | str, label: str, defaults: Defaults) -> Ephemeris:
    """What the file states of its frame, units and time comes before the `defaults`."""
    notes: list[str] = []
    sheet = _find(content, label, notes)
    columns = [_Column(k, h) for k, h in enumerate(map(read_heading, sheet.headings)) if h]
    state = [_only(role, columns, sheet) for role in STATE]
    stated = _stated(sheet, state, defaults)
    centre = centre_named(stated.center or "Earth")
    frame = require_frame(stated.frame, centre)
    numbers = np.column_stack([_numbers(sheet, column.place) for column in state])
    units = _units([column.heading for column in state], numbers, stated, notes)
    stamps, epochs, scale = _times(sheet, [c for c in columns if c not in state], stated)
    segments = in_order(tabulate(stamps, epochs, numbers, units, frame, Scheme()))
    return Ephemeris(label, "table", centre, scale, segments, notes)


def _find(content: bytes | str, label: str, notes: list[str]) -> Sheet:
    sheet = find_sheet(content, label, lambda cells: _is_header(cells) or _is_state(cells))
    if sheet is None:
        raise InputError(
            f"this is no OEM or TLE, and no line has the headings {_COLUMNS}. "
            'Name the columns so, with units, as in "x [km]".'
        )
    rows, headings = sheet.rows, sheet.headings
    if not _is_header(headings):
        if any(_is_header(cells) for _, cells in rows if not _is_state(cells)):
            raise InputError("there are states above the header. Move it to the top.")
        notes.append(f"It has no header, so the columns were taken to be {_COLUMNS}.")
        rows, headings = [(len(sheet.above) + 1, headings), *rows], ["time", *STATE]
    elif rows and (joined := _with_units(headings, rows[0][1])):
        rows, headings = rows[1:], joined
    rows = [row for row in rows if any(row[1][1:]) or row[1][0][0].isdigit()]  # not a footer
    if len(rows) < 2:
        raise InputError("there are fewer than two states. Export more of them.")
    return replace(sheet, headings=headings, rows=rows)


def _is_header(cells: Sequence[str]) -> bool:
    if len(cells) < len(STATE):
        return False
    return set(STATE) <= {heading.role for heading in map(read_heading, cells) if heading}


def _with_units(headings: Sequence[str], cells: Sequence[str]) -> list[str] | None:
    """The headings joined with the row below, if that is one of units."""
    if any(read_number(cell) is not None for cell in cells):
        return None
    joined = []
    for name, unit in zip(headings, cells, strict=True):
        own, both = read_heading(name), read_heading(f"{name} {unit}")
        if own and own.role in STATE and not both and unit.strip("-[]()") not in ("", own.unit):
            return None
        joined.append(f"{name} {unit}" if both else name)
    return joined


def _is_state(cells: Sequence[str]) -> bool:
    if len(cells) != 1 + len(STATE) or None in map(read_number, cells[1:]):
        return False
    return is_date(cells[0]) or read_number(cells[0]) is not None


def _only(role: str, columns: Sequence[_Column], sheet: Sheet) -> _Column:
    first, *others = (column for column in columns if column.heading.role == role)
    if others:
        names = " and ".join(f'"{sheet.headings[c.place]}"' for c in (first, others[0]))
        raise InputError(f"the columns {names} both hold {role}. Keep one craft, in one frame.")
    return first


def _stated(sheet: Sheet, state: Sequence[_Column], defaults: Defaults) -> Defaults:
    """From the headings, from lines such as `REF_FRAME = GCRF` above them, or from a column."""
    found: dict[str, set[str]] = {key: set() for key in _SETTINGS}
    found["frame"] = {column.heading.frame or "" for column in state}
    found["frame"] |= set(_STK_TITLE.findall("\n".join(sheet.above)))
    found["center"] = {column.heading.centre for column in state}
    lines = (re.fullmatch(r"([\w ]+)[=:,;\t]+(.*)", line.strip('#%/" ')) for line in sheet.above)
    pairs = [(line[1].strip(), line[2].strip(',;\t" ')) for line in lines if line]
    for key, names in _SETTINGS.items():
        found[key] |= {value for name, value in pairs if re.fullmatch(names, name, re.IGNORECASE)}
        for place, name in enumerate(sheet.headings):
            if key != "epoch" and re.fullmatch(names, name, re.IGNORECASE):
                found[key] |= {cells[place] for _, cells in sheet.rows}
    settings = {}
    for key, values in found.items():
        first, *others = sorted({value.upper() for value in values if value}) or [""]
        if others:
            raise InputError(f"the {key} is both {first[:40]} and {others[0][:40]}. Keep one.")
        settings[key] = first if first not in ("", "ECI", "INERTIAL") else getattr(defaults, key)
    return Defaults(**settings, length_unit=defaults.length_unit, mu=defaults.mu)


def _numbers(sheet: Sheet, place: int) -> Array:
    numbers = [sheet.number(cells[place], place, line) for line, cells in sheet.rows]
    if None in numbers:
        line, cells = sheet.rows[numbers.index(None)]
        raise InputError(
            f'line {line} has {sheet.headings[place]} = "{cells[place][:40]}", which is not a '
            "number. Mend or delete that row."
        )
    return np.array(numbers)


def _units(state: Sequence[Heading], numbers: Array, stated: Defaults, notes: list[str]) -> Array:
    length = next((heading.unit for heading in state[:3] if heading.unit), stated.length_unit)
    length = length or _fitting_unit(numbers, stated, notes)
    names = [h.unit or (f"{length}/s" if h.role[0] == "v" else length) for h in state]
    sizes: list[float] = []
    for heading, name, unit in zip(state, names, ["m"] * 3 + ["m/s"] * 3, strict=True):
        try:
            sizes += parse_quantity(f"1 {name}").require(unit)
        except InputError as error:
            raise InputError(f'the column {heading.role} in "{name}" {error}') from None
    return np.array(sizes)


def _fitting_unit(numbers: Array, stated: Defaults, notes: list[str]) -> str:
    """On a closed orbit v²r/μ is below 2, and a wrong unit changes it 35 times or more."""
    centre = centre_named(stated.center or "Earth")
    if stated.mu or centre in ("EARTH", "MOON", "MARS"):
        with np.errstate(all="ignore"):
            energy = np.median(norm(numbers[:, 3:]) ** 2 * norm(numbers[:, :3]))
        for name, size in {"km": 1000.0, "m": 1.0, "ft": 0.3048}.items():
            if 0.1 < float(energy) * size**3 / (stated.mu or body_named(centre).mu) < 2.5:
                notes.append(f"It states no units. Only {name} and {name}/s give an orbit.")
                return name
    raise InputError(
        f"the columns have no units, and none gives an orbit about {centre}. "
        'Write headings like "x [km]", or give --length-unit and --center.'
    )


def _times(
    sheet: Sheet, columns: Sequence[_Column], stated: Defaults
) -> tuple[list[str], Epochs, str | None]:
    """Of several time columns, dates are best, then day counts, and then elapsed time."""
    if not columns:
        raise InputError('no column holds the time. Head it "time", "time [s]" or "MJD".')
    first = sheet.rows[0][1]
    place, heading = min(
        columns, key=lambda c: (not is_date(first[c.place]), c.heading.role not in ZEROS)
    )
    stamps = [cells[place] for _, cells in sheet.rows]
    scale = heading.scale or (stated.time_system and require_scale(stated.time_system))
    if is_date(stamps[0]):
        clock = next((c for c in columns if re.match(r"\d\d?:\d\d", first[c.place])), None)
        if clock:
            days = (stamp.removesuffix("T00:00:00") for stamp in stamps)  # as a workbook has them
            pairs = zip(days, sheet.rows, strict=True)
            stamps = [f"{day} {cells[clock.place]}" for day, (_, cells) in pairs]
            scale = clock.heading.scale or scale
        readings = read_dates(stamps)
        scale = heading.scale or ("UTC" if readings.is_utc else scale)
        return stamps, to_tai(readings, scale or "UTC"), scale
    counts = _exact(stamps, _numbers(sheet, place))
    if heading.role in ZEROS:
        unit, scale = (1, "UTC") if heading.role == "unix" else (DAY, scale)
        readings = from_counts(counts, Decimal(unit), Decimal(ZEROS[heading.role]))
        return stamps, to_tai(readings, scale or "UTC"), scale
    (seconds,) = parse_quantity(f"1 {heading.unit or 's'}").require("s")
    elapsed = to_tai(from_counts(counts, Decimal(repr(seconds)), Decimal(JULIAN_ZERO)), "TAI")
    if not stated.epoch:
        return stamps, elapsed, None
    *written, last = stated.epoch.split()
    if written and scale_named(last):
        return stamps, *_after(elapsed, " ".join(written), require_scale(last))
    return stamps, *_after(elapsed, stated.epoch, scale)


def _after(elapsed: Epochs, epoch: str, scale: str) -> tuple[Epochs, str]:
    reading = read_dates([epoch])
    scale = "UTC" if reading.is_utc else scale
    zero = to_tai(reading, scale or "UTC")
    return Epochs(zero.whole + elapsed.whole, zero.rest + elapsed.rest), scale


def _exact(stamps: Sequence[str], numbers: Array) -> list[Decimal]:
    """A Julian date can have more digits than a float."""
    if not np.isfinite(numbers).all() or np.abs(numbers).max() > 1e15:
        raise InputError("a time is not finite. Mend or delete that row.")
    plain = (re.fullmatch(r"\d{1,15}[.,]\d{4,30}", stamp, re.ASCII) for stamp in stamps)
    return [
        Decimal(match[0].replace(",", ".") if match else repr(number))
        for match, number in zip(plain, numbers.tolist(), strict=True)
    ]
