"""A two-line element set, flown by SGP4."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.common.inputs.numerals import MINUS_SIGNS
from cwverify.truth.ephemeris.dates import DAY, JULIAN_ZERO, Readings
from cwverify.truth.ephemeris.segments import Ephemeris, Segment
from cwverify.truth.ephemeris.time_scales import to_tai

LINE = re.compile(r"^[ \t]*([12] +[A-Z\d]\d{0,4}[A-Z]? .{45,75})$", re.MULTILINE)
_COARSE = (
    "A TLE is good to about a kilometre at its epoch, and worse each day: "
    "too coarse to be truth at close range."
)


@dataclass(frozen=True, kw_only=True)
class Elements(Segment):
    """It has a state at any time, so nothing is interpolated. Its one epoch is the set's own."""

    satellite: Any
    label: str

    @property
    def span(self) -> tuple[float, float]:
        """All time."""
        return -math.inf, math.inf

    def states_at(self, times: Array) -> tuple[Array, Array]:
        """In TEME."""
        from sgp4.api import SGP4_ERRORS

        days = (times - self.times[0]) / DAY
        whole = np.full(len(times), self.satellite.jdsatepoch)
        codes, *halves = self.satellite.sgp4_array(whole, self.satellite.jdsatepochF + days)
        states = 1000 * np.concatenate(halves, axis=1)
        if (failed := (codes != 0) | ~np.isfinite(states).all(axis=1)).any():
            cause = SGP4_ERRORS.get(codes[failed][0], "the state is not finite")
            raise InputError(
                f"{self.label}: SGP4 fails {days[failed][0]:.3g} days from the TLE's epoch: "
                f"{cause}. Use a TLE from nearer that time, or a shorter --duration."
            )
        return states, np.zeros_like(states)


def read_tle(text: str, label: str) -> Ephemeris:
    """The one element set in a file, with or without a line for its name."""
    from sgp4.api import Satrec

    plain = re.sub(f"[{MINUS_SIGNS}]", "-", text).upper()
    lines = sorted({line.rstrip() for line in LINE.findall(plain)})
    if [line[0] for line in lines] != ["1", "2"]:
        raise InputError(
            f"this has {len(lines)} TLE lines. Keep line 1 and line 2 of one set in each file."
        )
    _require_well_formed(*lines)
    satellite = Satrec.twoline2rv(*lines)
    day, seconds = satellite.jdsatepoch - JULIAN_ZERO, satellite.jdsatepochF * DAY
    epochs = to_tai(Readings(*np.array([[day], [seconds // 1], [seconds % 1]])), "UTC")
    segment = Elements(
        frame="TEME", origin=epochs.whole[0], epochs=epochs, satellite=satellite, label=label
    )
    return Ephemeris(label, "TLE", "EARTH", "UTC", [segment], [_COARSE])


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
