"""Two-line element sets: one, or a catalogue, with or without lines of names."""

import re
from functools import partial

import numpy as np

from cwverify.common.errors import InputError
from cwverify.common.inputs.numerals import MINUS_SIGNS
from cwverify.truth.ephemeris.dates import DAY, JULIAN_ZERO, Readings
from cwverify.truth.ephemeris.formats.mean_elements import flown_by_sgp4, one_set, require_sgp4
from cwverify.truth.ephemeris.segments import Defaults, Entry, Ephemeris

_LINE = re.compile(r"^[ \t]*[12] +([A-Z\d]\d{0,4})[A-Z]? .{45,75}$", re.MULTILINE | re.IGNORECASE)


def recognises(head: str) -> bool:
    """By the shape of a first line."""
    first = re.search(r"(?m)^[ \t]*1 +\w{1,6} .{0,12}\d{5}\.\d{8} ", head)
    return bool(first and _LINE.search(head))


def read(text: str, _defaults: Defaults) -> list[Entry]:
    """Each is chosen by its catalogue number or its name."""
    lines: dict[str, dict[str, None]] = {}
    names, title = dict[str, str](), ""
    for line in filter(None, map(str.strip, re.sub(f"[{MINUS_SIGNS}]", "-", text).split("\n"))):
        if match := _LINE.match(line):
            lines.setdefault(number := match[1].upper().lstrip("0"), {})[line.upper()] = None
            names.setdefault(number, title)
        title = "" if match else line.removeprefix("0 ")
    return [
        Entry(tuple(filter(None, (number, names[number]))), partial(_ephemeris, list(found)))
        for number, found in lines.items()
    ]


def _ephemeris(lines: list[str]) -> Ephemeris:
    from sgp4.api import Satrec

    halves = [[line for line in lines if line[0] == number] for number in "12"]
    if not all(halves):
        raise InputError("a TLE lacks line 1 or line 2, or their numbers differ. Copy it again.")
    first, second = map(one_set, halves)
    require_sgp4("SGP4", first[62:63] if len(first) in (68, 69) else "")
    _require_well_formed(first, second)
    satellite = Satrec.twoline2rv(first, second)
    day, seconds = satellite.jdsatepoch - JULIAN_ZERO, satellite.jdsatepochF * DAY
    return flown_by_sgp4(
        "TLE", satellite, Readings(*np.array([[day], [seconds // 1], [seconds % 1]]))
    )


def _require_well_formed(first: str, second: str) -> None:
    """The fast parser reads whatever is in each column, so the strict one looks first."""
    from sgp4 import earth_gravity, io

    for line in (first, second):
        if len(line) not in (68, 69) or not line.isascii():
            raise InputError(
                f"line {line[0]} of the TLE has {len(line)} characters, not 69 plain ones. "
                "Copy it again with all its spaces."
            )
        if line[68:] not in ("", str(io.compute_checksum(line))):
            raise InputError(
                f"line {line[0]} of the TLE fails its checksum. Copy it again or, if it was "
                f"edited on purpose, end it with {io.compute_checksum(line)}."
            )
    try:
        io.twoline2rv(first, second, earth_gravity.wgs72)
    except (ValueError, ArithmeticError, TypeError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"this is not a valid TLE ({cause}). Copy it again.") from None
