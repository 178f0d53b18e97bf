"""CCSDS Orbit Mean-Elements Messages for SGP4: text, XML, and the catalogues' JSON and CSV."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from cwverify.common.errors import InputError
from cwverify.common.inputs.files import parse_json
from cwverify.common.inputs.sheets import find_sheet
from cwverify.truth.ephemeris.dates import DAY, ZERO, read_dates
from cwverify.truth.ephemeris.formats.keywords import Block, Value, blocks, is_message
from cwverify.truth.ephemeris.formats.mean_elements import flown_by_sgp4, one_set, require_sgp4
from cwverify.truth.ephemeris.segments import Defaults, Entry, Ephemeris

_NAMES = ("NORAD_CAT_ID", "OBJECT_NAME", "OBJECT_ID")
_UNITS = {
    **dict.fromkeys(("INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY"), "deg"),
    "MEAN_MOTION": "rev/day",
    "ECCENTRICITY": "",
    "BSTAR": "1/er",
}
# What SGP4 means. The catalogues' JSON and CSV leave these out.
_IMPLIED = {"CENTER_NAME": "EARTH", "REF_FRAME": "TEME", "TIME_SYSTEM": "UTC"}
# sgp4 asks for these, and they move nothing.
_LABELS = {"CLASSIFICATION_TYPE": "U", "OBJECT_ID": "", "NORAD_CAT_ID": 0, "ELEMENT_SET_NO": 0}
_LABELS |= dict.fromkeys(
    ("EPHEMERIS_TYPE", "REV_AT_EPOCH", "MEAN_MOTION_DOT", "MEAN_MOTION_DDOT"), 0
)


def recognises(head: str) -> bool:
    """By its version or, in JSON and CSV, by a keyword that no other format has with it."""
    keys = (re.search(key, head, re.IGNORECASE) for key in ("RA_OF_ASC_NODE", "MEAN_MOTION"))
    return is_message("OMM", head) or all(keys)


def read(text: str, _defaults: Defaults) -> list[Entry]:
    """Any number of spacecraft."""
    sets: dict[tuple[str, ...], list[Block]] = {}
    for block in _blocks(text):
        sets.setdefault(block.names(*_NAMES), []).append(block)
    if not sets:
        raise InputError("it has no element set. Export the file again.")
    return [Entry(names, partial(_ephemeris, found)) for names, found in sets.items()]


def _blocks(text: str) -> Iterator[Block]:
    if text.lstrip()[0] in "[{":
        document = parse_json(text, "")
        for record in document if isinstance(document, list) else [document]:
            yield _block(record.items() if isinstance(record, dict) else ())
    elif is_message("OMM", text.lstrip()[:100_000]):
        yield from blocks(text, "OBJECT_NAME")[1:]
    elif sheet := find_sheet(text, "", lambda cells: "MEAN_MOTION" in map(str.upper, cells)):
        for line, cells in (row for row in sheet.rows if any(row[1][1:])):
            pairs = enumerate(zip(sheet.headings, cells, strict=True))
            yield _block(
                (key, sheet.number(cell, k, line) if key.upper() in _UNITS else cell)
                for k, (key, cell) in pairs
            )


def _block(pairs: Any) -> Block:
    given = ((str(key), str(value).strip()) for key, value in pairs if value is not None)
    return Block({key.strip().upper(): Value(text) for key, text in given if text})


def _ephemeris(sets: list[Block]) -> Ephemeris:
    from sgp4 import omm
    from sgp4.api import Satrec

    block = one_set(sets)
    require_sgp4(block.text("MEAN_ELEMENT_THEORY", "SGP4"), block.text("EPHEMERIS_TYPE", "0"))
    for key, value in _IMPLIED.items():
        if block.text(key, value).upper() != value:
            raise InputError(
                f'{key} is "{block.text(key)[:40]}", but SGP4 needs {value}. Check it.'
            )
    for key, unit in _UNITS.items():
        if key in block and block[key].unit.lower() not in ("", unit, "n/a", "1/[earth radii]"):
            raise InputError(f'{key} is in "{block[key].unit[:20]}". An OMM must give {unit}.')
    epoch, satellite = read_dates([block.text("EPOCH")]), Satrec()
    microseconds = 1e6 * (DAY * epoch.days + epoch.seconds) + np.round(1e6 * epoch.fractions)
    date = str(np.datetime64(ZERO, "us") + int(microseconds[0]))
    omm.initialize(
        satellite, _LABELS | {key: block.number(key) for key in _UNITS} | {"EPOCH": date}
    )
    return flown_by_sgp4("OMM", satellite, epoch)
