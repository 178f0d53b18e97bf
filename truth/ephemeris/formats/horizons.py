"""Vector tables of JPL Horizons: plain or CSV, with or without labels, and in the API's JSON."""

import re
from decimal import Decimal
from functools import partial

import numpy as np

from cwverify.common.errors import InputError
from cwverify.common.inputs.files import parse_json, require_few_rows
from cwverify.common.numerics.interpolation import Scheme
from cwverify.truth.ephemeris.dates import DAY, exactly, from_counts, read_dates
from cwverify.truth.ephemeris.formats.number_rows import as_numbers
from cwverify.truth.ephemeris.segments import (
    Defaults,
    Entry,
    Ephemeris,
    centre_named,
    from_positions,
    in_order,
    tabulate,
)
from cwverify.truth.ephemeris.time_scales import Epochs, to_tai

_STATE = ["X", "Y", "Z", "VX", "VY", "VZ"]
_UNITS = {"KM-S": (1e3, 1.0), "KM-D": (1e3, DAY), "AU-D": (149597870700.0, DAY)}
_SCALES = {"TDB": "TDB", "CT": "TDB", "TT": "TT", "UT": "UTC"}
_FRAMES = {
    r"ICRF(/J2000.0)?( (Earth Mean Equator|Earth's mean equator).*)?": "GCRF",
    r"Ecliptic of J2000.0|ICRF(/J2000.0)? Ecliptic and Mean Equinox.*": "ECLIPJ2000",
}
_JULIAN, _DATE = r"\d{7}\.\d+", r"A\.D\. \d{4}-\w{3}-\d\d \d\d:\d\d(?::[\d.]+)?"
_RECORD = re.compile(rf"[ \t]*(?:({_JULIAN})[\s,=]*)?({_DATE})?", re.IGNORECASE | re.ASCII)
_NUMBER = re.compile(r"[-+\u2212]?\d\.\d+[ED][-+\u2212]\d+", re.IGNORECASE)


def recognises(head: str) -> bool:
    """By the mark at the start of its table."""
    return "$$SOE" in head.upper()


def read(text: str, _defaults: Defaults) -> list[Entry]:
    """A file holds one spacecraft."""
    if text.lstrip()[0] == "{":
        text = str(parse_json(text, "").get("result"))
    parts = re.split(r"(?i)\$\$[SE]OE", text)
    if len(parts) != 3:
        raise InputError("it needs one table, from $$SOE to $$EOE. Check that the file is whole.")
    require_few_rows(parts[1], "the ephemeris", rf"^[ \t]*({_JULIAN}|A\.D\.)")
    name = re.sub(r"\s*\(.*", "", _setting(parts[0], "Target body name", ""))
    return [Entry((name,) if name else (), partial(_ephemeris, *parts[:2]))]


def _setting(header: str, name: str, default: str | None = None) -> str:
    pattern = name.replace(" ", r"[ \t]+") + r"[ \t]*:([^{\n]*)"
    if match := re.search(pattern, header, re.IGNORECASE):
        return " ".join(match[1].split())
    if default is None:
        raise InputError(f'it has no line "{name}". Keep the header that Horizons writes.')
    return default


def _ephemeris(header: str, table: str) -> Ephemeris:
    scale, width = _columns(header)
    centre, frame, (length, time) = _centre(header), _frame(header), _units(header)
    records: list[tuple[int, re.Match[str], list[str]]] = []
    for number, line in enumerate(table.split("\n"), header.count("\n") + 1):
        if (start := _RECORD.match(line)) and start.lastindex:
            records.append((number, start, []))
        if records:
            records[-1][2].extend(_NUMBER.findall(line))
    if not records:
        raise InputError("its table has no states. Check that the file is whole.")
    numbers = as_numbers([(line, words[:width]) for line, _, words in records], width)
    stamps, epochs = _times([start for _, start, _ in records], scale)
    if width == 3:
        tables = from_positions(stamps, epochs, numbers, length, frame)
    else:
        units = np.repeat([length, length / time], 3)
        tables = tabulate(stamps, epochs, numbers, units, frame, Scheme())
    return Ephemeris("Horizons", centre, scale, in_order(tables))


def _columns(header: str) -> tuple[str, int]:
    """The time system, and whether there are six numbers of the state or three."""
    heading = re.split(r"\*{5,}", header.upper().rstrip("* \t\n,;"))[-1]
    names = [word for word in re.findall(r"[\w-]+", heading) if word in _STATE]
    scale = re.search(r"JD(TDB|CT|TT|UT)|DATE \((TDB|CT|TT|UT)", heading)
    if not scale or names not in (_STATE, _STATE[:3]):
        raise InputError("this Horizons table has no position vectors. Ask for a vector table.")
    if not (kind := _setting(header, "Output type")).upper().startswith("GEOMETRIC"):
        raise InputError(
            f'its states are "{kind[:40]}", which is where they seem to be. Ask for geometric ones.'
        )
    return _SCALES[scale[1] or scale[2]], len(names)


def _centre(header: str) -> str:
    if (site := _setting(header, "Center-site name")).upper() not in ("BODY CENTER", "GEOCENTRIC"):
        raise InputError(f'its origin is the site "{site[:40]}". Ask for a body\'s centre.')
    return centre_named(re.sub(r"\(.*", "", _setting(header, "Center body name")))[:40]


def _frame(header: str) -> str:
    """Older tables give the plane on a line of its own."""
    name = (
        f"{_setting(header, 'Reference frame')} {_setting(header, 'Coordinate systm', '')}".strip()
    )
    for pattern, frame in _FRAMES.items():
        if re.fullmatch(pattern, name, re.IGNORECASE):
            return frame
    raise InputError(f'the frame "{name[:80]}" is not read. Ask for ICRF or the ecliptic of J2000.')


def _units(header: str) -> tuple[float, float]:
    if (name := _setting(header, "Output units").upper()) not in _UNITS:
        raise InputError(f'the units "{name[:40]}" are unknown. Ask for KM-S.')
    return _UNITS[name]


def _times(starts: list[re.Match[str]], scale: str) -> tuple[list[str], Epochs]:
    """The calendar date is exact for a round step, and the Julian one only to 86 µs."""
    if all(start[2] for start in starts):
        stamps = [start[2] for start in starts]
        return stamps, to_tai(read_dates(stamps), scale)
    if not all(start[1] for start in starts):
        raise InputError("a row of its table has no date. Check that the file is whole.")
    stamps = [start[1] for start in starts]
    counts = exactly(stamps, np.array(stamps, dtype=float))
    return stamps, to_tai(from_counts(counts, Decimal(DAY), Decimal(0)), scale)
