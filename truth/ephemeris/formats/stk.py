"""STK ephemeris files (.e) of Cartesian states, with or without velocities."""

import re
from collections.abc import Iterator
from decimal import Decimal
from functools import partial

import numpy as np

from cwverify.common.errors import InputError
from cwverify.common.inputs.files import require_few_rows
from cwverify.common.inputs.units import parse_quantity
from cwverify.common.numerics.interpolation import HIGHEST_DEGREE, Scheme
from cwverify.truth.ephemeris.dates import DAY, JULIAN_ZERO, exactly, from_counts, read_dates
from cwverify.truth.ephemeris.formats.number_rows import as_numbers
from cwverify.truth.ephemeris.reference_frames import frozen, require_frame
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

Rows = list[tuple[int, list[str]]]
_TABLES = {"EPHEMERISTIMEPOS": 3, "EPHEMERISTIMEPOSVEL": 6, "EPHEMERISTIMEPOSVELACC": 9}
_ELAPSED = {"EPSEC": 1, "EPMIN": 60, "EPHR": 3600, "EPDAY": DAY}
_JULIAN = {"JDATE": "0", "MODJDATE": "2400000.5"}
_DATES = {"UTCG": "UTC", "ISO-YMD": "UTC", "ISO-YD": "UTC", "TAIG": "TAI", "GPSG": "GPS"}
_DEFAULTS = {"COORDINATESYSTEM": "Fixed", "DISTANCEUNIT": "Meters", "CENTRALBODY": "Earth"}
_FIXED_BY_DEFAULT = "It has no CoordinateSystem, so it is Earth-fixed, as STK takes it."


def recognises(head: str) -> bool:
    """By its version stamp."""
    return bool(re.search(r"(?im)^[ \t]*stk\.v\.\d", head))


def read(text: str, _defaults: Defaults) -> list[Entry]:
    """A file holds one spacecraft, and does not name it."""
    require_few_rows(text, "the ephemeris", r"^[ \t]*[-+\d]")
    return [Entry((), partial(_ephemeris, text))]


def _ephemeris(text: str) -> Ephemeris:
    keys, table, rows = _parse(text)
    name, unit, body = (keys.get(key) or value for key, value in _DEFAULTS.items())
    notes = [] if keys.get("COORDINATESYSTEM") else [_FIXED_BY_DEFAULT]
    notes += _on_the_count(keys.get("NUMBEROFEPHEMERISPOINTS", ""), len(rows))
    centre, width = centre_named(body), _TABLES[table]
    frame, size = require_frame(name, centre), _size_of(unit)
    numbers = as_numbers([(line, words[-width:]) for line, words in rows], width)
    stamps = [" ".join(words[:-width]) for _, words in rows]
    epochs, scale = _times(keys, stamps, [line for line, _ in rows])
    if width == 3:
        tables = from_positions(stamps, epochs, numbers, size, frame)
    else:
        tables = tabulate(stamps, epochs, numbers[:, :6], np.full(6, size), frame, _scheme(keys))
    epoch = keys.get("COORDINATESYSTEMEPOCH") if "EPOCH" in name.upper() else None
    return Ephemeris("STK", centre, scale, in_order(frozen(tables, name, epoch, "UTC")), notes)


def _parse(text: str) -> tuple[dict[str, str], str, Rows]:
    """The keywords, and the table's name and rows. Blocks such as covariances are skipped."""
    keys, table, rows, is_in_table = dict[str, str](), "", Rows(), False
    for number, line in enumerate(text.split("\n"), 1):
        if not (words := line.partition("#")[0].split()):
            continue
        if not (key := words[0].upper())[0].isalpha():
            if is_in_table:
                rows.append((number, words))
        elif is_in_table := key.startswith("EPHEMERIS"):
            if table or key not in _TABLES:
                raise InputError(
                    f"line {number} starts a table {words[0][:40]}, which is not read. "
                    "Export one EphemerisTimePosVel."
                )
            table = key
        elif key not in ("BEGIN", "END"):
            _add_keyword(keys, words)
            if rows and not re.match("COVARIANCE|STATEERROR|NUMBEROF", key):
                raise InputError(f'line {number} is no state: "{line.strip()[:60]}". Delete it.')
    if not rows:
        raise InputError("it has no EphemerisTimePosVel table. Check that the file is whole.")
    return keys, table, rows


def _add_keyword(keys: dict[str, str], words: list[str]) -> None:
    value = " ".join(words[1:])
    if keys.setdefault(words[0].upper(), value) != value:
        raise InputError(f"{words[0][:40]} is given twice. Keep one.")


def _on_the_count(stated: str, count: int) -> Iterator[str]:
    if re.fullmatch("[0-9]{1,12}", stated) and int(stated) != count:
        yield f"It has {count} states, but NumberOfEphemerisPoints is {stated}. Is it whole?"


def _size_of(unit: str) -> float:
    name = {"NAUTICALMILES": "nmi", "STATUTEMILES": "mi"}.get(unit.upper(), unit)
    try:
        return parse_quantity(f"1 {name}").require("m")[0]
    except InputError as error:
        raise InputError(f"DistanceUnit {error}") from None


def _times(keys: dict[str, str], stamps: list[str], lines: list[int]) -> tuple[Epochs, str | None]:
    """Without a ScenarioEpoch, elapsed times have no date."""
    style = keys.get("TIMEFORMAT", "EpSec").upper()
    if style in _DATES:
        return to_tai(read_dates(stamps), _DATES[style]), _DATES[style]
    if style not in _ELAPSED | _JULIAN or "TIMESCALE" in keys:
        given = "TimeScale" if "TIMESCALE" in keys else f"TimeFormat {keys['TIMEFORMAT'][:20]}"
        raise InputError(f"its {given} is not read. Export times as EpSec or UTCG.")
    numbers = as_numbers([(n, stamp.split()) for n, stamp in zip(lines, stamps, strict=True)], 1)
    counts = exactly(stamps, numbers[:, 0])
    if style in _JULIAN:
        return to_tai(from_counts(counts, Decimal(DAY), Decimal(_JULIAN[style])), "UTC"), "UTC"
    elapsed = to_tai(from_counts(counts, Decimal(_ELAPSED[style]), Decimal(JULIAN_ZERO)), "TAI")
    if "SCENARIOEPOCH" not in keys:
        return elapsed, None
    return elapsed.after(to_tai(read_dates([keys["SCENARIOEPOCH"]]), "UTC")), "UTC"


def _scheme(keys: dict[str, str]) -> Scheme:
    """STK counts the samples in a window, less one."""
    written = keys.get("INTERPOLATIONSAMPLESM1") or keys.get("INTERPOLATIONORDER") or "5"
    is_hermite = keys.get("INTERPOLATIONMETHOD", "").upper().startswith("HERMIT")
    count = int(written) if re.fullmatch("[0-9]{1,2}", written) else 0
    if not 0 < (degree := 2 * count + 1 if is_hermite and count else count) <= HIGHEST_DEGREE:
        raise InputError(f'InterpolationSamplesM1 is "{written[:20]}". Write, say, 5.')
    return Scheme("Hermite" if is_hermite else "Lagrange", degree)
