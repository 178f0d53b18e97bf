"""Users' ephemerides as truth: the formats that hold them, and the motion between two."""

from cwverify.truth.ephemeris.loader import load, load_both
from cwverify.truth.ephemeris.pair import Motion, Pair
from cwverify.truth.ephemeris.segments import Defaults, Ephemeris

__all__ = ["Defaults", "Ephemeris", "Motion", "Pair", "load", "load_both"]
