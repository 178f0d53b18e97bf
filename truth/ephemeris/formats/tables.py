"""A CSV file or workbook of times and states, of one spacecraft or of several."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.common.errors import InputError
from cwverify.common.inputs.sheets import Sheet
from cwverify.common.inputs.units import parse_quantity
from cwverify.common.numerics.interpolation import Scheme
from cwverify.frames.bodies import EARTH, body_named
from cwverify.truth.ephemeris.formats.headings import STATE, Heading, read_heading
from cwverify.truth.ephemeris.formats.table_finder import find_table, state_columns
from cwverify.truth.ephemeris.formats.table_times import Column, read_times
from cwverify.truth.ephemeris.reference_frames import EARTH_FIXED, frame_named, require_frame
from cwverify.truth.ephemeris.segments import (
    Defaults,
    Entry,
    Ephemeris,
    centre_named,
    in_order,
    tabulate,
)
from cwverify.truth.ephemeris.time_scales import scale_named

_SETTINGS = {
    "center": r"cent(er|re)([ _]name)?|central[ _]?body",
    "frame": r"((ref|reference)[ _]?)?frame|coordinate[ _]?system",
    "time_system": r"(time[ _]?)?scale|time[ _]?system",
    "epoch": r"epoch",
}
_STK_TITLE = re.compile(r"(\w{1,30}) Position (?:&|and) Velocity")


_NAME = re.compile(r"(?i)(sat(ellite)?|object|(space)?craft|vehicle|body)?[ _]?(name|id)?|prn")


def recognises(_head: str) -> bool:
    """It is the last to be tried."""
    return True


def read(content: bytes | str, defaults: Defaults) -> list[Entry]:
    """Spacecraft are told apart by words in their headings, or by a column of names."""
    sheet, notes = find_table(content)
    return [
        Entry(
            tuple(filter(None, [f"{name} {owner}".strip()])),
            partial(_ephemeris, rows, state, defaults, notes),
        )
        for name, rows in _by_name(sheet)
        for owner, state in state_columns(sheet.headings).items()
    ]


def _by_name(sheet: Sheet) -> Iterator[tuple[str, Sheet]]:
    """A column in which a value stands alone numbers the rows, and names nothing."""
    for place, heading in enumerate(sheet.headings):
        groups: dict[str, list[tuple[int, list[str]]]] = {}
        for row in sheet.rows if heading and _NAME.fullmatch(heading) else ():
            groups.setdefault(row[1][place], []).append(row)
        if groups and "" not in groups and min(map(len, groups.values())) > 1:
            yield from ((name, replace(sheet, rows=rows)) for name, rows in groups.items())
            return
    yield "", sheet


def _ephemeris(
    sheet: Sheet, state: Sequence[Column], defaults: Defaults, found: Sequence[str]
) -> Ephemeris:
    """What the file states of its frame, units and time comes before the `defaults`."""
    stated, notes = _stated(sheet, state, defaults), list(found)
    centre = centre_named(stated.take("center") or "Earth")
    frame = require_frame(stated.take("frame"), centre)
    numbers = np.column_stack([column.numbers(sheet) for column in state])
    units = _units([column.heading for column in state], numbers, stated, notes)
    stamps, epochs, scale = read_times(sheet, _time_columns(sheet, state[0].heading.owner), stated)
    if scale and scale == scale_named(stated.time_system):  # a heading or a zone may overrule it
        stated.take("time_system")
    segments = in_order(tabulate(stamps, epochs, numbers, units, frame, Scheme()))
    return Ephemeris("table", centre, scale, segments, notes)


def _time_columns(sheet: Sheet, owner: str) -> list[Column]:
    """The spacecraft's own; or else those of no one, which come before such as "cpu time"."""
    every = [Column(k, h) for k, h in enumerate(map(read_heading, sheet.headings)) if h]
    times = [column for column in every if column.heading.role not in STATE]
    own = [column for column in times if owner and column.heading.owner == owner]
    return own or sorted(times, key=lambda column: bool(column.heading.owner))


def _stated(sheet: Sheet, state: Sequence[Column], defaults: Defaults) -> Defaults:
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
    settings: dict[str, Any] = {}
    for key, values in found.items():
        spellings = {
            (key == "frame" and frame_named(v)) or v.upper(): v.upper() for v in values if v
        }
        first, *others = sorted(spellings.values()) or [""]
        if others:
            raise InputError(f"the {key} is both {first[:40]} and {others[0][:40]}. Keep one.")
        if first not in ("", "ECI", "INERTIAL"):
            settings[key] = first
    return replace(defaults, overruled=frozenset(settings), **settings)


def _units(state: Sequence[Heading], numbers: Array, stated: Defaults, notes: list[str]) -> Array:
    length = next((heading.unit for heading in state[:3] if heading.unit), "")
    length = length or stated.take("length_unit") or _fitting_unit(numbers, stated, notes)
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
    if stated.relative:
        raise InputError(
            'the columns have no units. Write headings like "x [m]", or give --length-unit.'
        )
    centre, velocities = centre_named(stated.center or "Earth"), numbers[:, 3:]
    if stated.mu or centre in ("EARTH", "MOON", "MARS"):
        with np.errstate(all="ignore"):
            if frame_named(stated.frame) in EARTH_FIXED:
                velocities = velocities + np.cross([0.0, 0.0, EARTH.spin], numbers[:, :3])
            energy = np.median(norm(velocities) ** 2 * norm(numbers[:, :3]))
        for name, size in {"km": 1000.0, "m": 1.0, "ft": 0.3048}.items():
            if 0.1 < float(energy) * size**3 / (stated.mu or body_named(centre).mu) < 2.5:
                notes.append(f"It states no units. Only {name} and {name}/s give an orbit.")
                return name
    raise InputError(
        f"the columns have no units, and none gives an orbit about {centre}. Write headings like "
        '"x [km]", or give --length-unit and --center; for relative states, give --relative.'
    )
