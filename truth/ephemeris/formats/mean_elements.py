"""An element set, from a TLE or an OMM, flown by SGP4."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.truth.ephemeris.dates import DAY, Readings
from cwverify.truth.ephemeris.segments import Ephemeris, Propagated
from cwverify.truth.ephemeris.time_scales import to_tai

_Set = TypeVar("_Set")
_THEORIES = {"0": "SGP4", "2": "SGP4", "3": "SGP4", "1": "SGP", "4": "SGP4-XP", "6": "SP"}
_COARSE = (
    "An element set for SGP4 is good to about a kilometre at its epoch, and worse each day: "
    "too coarse to be truth at close range."
)


@dataclass(frozen=True, kw_only=True)
class Elements(Propagated):
    """Its one epoch is the set's own."""

    satellite: Any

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
                f"SGP4 fails {days[failed][0]:.3g} days from an element set's epoch: "
                f"{cause}. Use a set from nearer that time, or a shorter --duration."
            )
        return states, np.zeros_like(states)


def flown_by_sgp4(kind: str, satellite: Any, epoch: Readings) -> Ephemeris:
    """The motion of one of sgp4's records, whose `epoch` is in UTC."""
    epochs = to_tai(epoch, "UTC")
    segment = Elements(frame="TEME", origin=epochs.whole[0], epochs=epochs, satellite=satellite)
    return Ephemeris(kind, "EARTH", "UTC", [segment], [_COARSE])


def require_sgp4(theory: str, ephemeris_type: str) -> None:
    """Mean elements mean something only to the theory that they were fitted with."""
    number = ephemeris_type.strip().removesuffix(".0") or "0"
    by_type = _THEORIES.get(number, f"ephemeris type {number[:10]}")
    for name in (theory.upper(), by_type):
        if not re.fullmatch(r"(SGP/)?S[GD]P4(/SDP4)?", name):
            raise InputError(
                f"these elements are for {name[:40]}, which is another theory than SGP4. "
                "Export an ephemeris from a program that has it."
            )


def one_set(sets: Sequence[_Set]) -> _Set:
    """The only one of a spacecraft. It may be repeated."""
    if any(other != sets[0] for other in sets):
        raise InputError(
            f"this has {len(sets)} element sets of one spacecraft. Keep the one that you want."
        )
    return sets[0]
