"""Users' ephemerides as truth: OEM, tables of states and TLEs, and the motion between two."""

from cwverify.truth.ephemeris.loader import load
from cwverify.truth.ephemeris.pair import Motion, Pair
from cwverify.truth.ephemeris.segments import Defaults, Ephemeris

__all__ = ["Defaults", "Ephemeris", "Motion", "Pair", "load"]
