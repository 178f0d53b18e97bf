"""The units that an argument or an output may have, in a signature or in its name."""

import math
import re
from functools import cache
from typing import NamedTuple

from cwverify.common.inputs.unit_table import from_table, standard_spelling

_KINDS = {
    "length": {"m": 1},
    "speed": {"m": 1, "s": -1},
    "acceleration": {"m": 1, "s": -2},
    "force": {"kg": 1, "m": 1, "s": -2},
    "time": {"s": 1},
    "rate": {"rad": 1, "s": -1},
    "angle": {"rad": 1},
    "mass": {"kg": 1},
    "mu": {"m": 3, "s": -2},
}
_POUND, _POUND_FORCE = 0.45359237, 4.4482216152605
# Those that no case file or flag takes.
_OTHERS = {
    "force": {"N": 1.0, "mN": 1e-3, "kN": 1e3, "lbf": _POUND_FORCE},
    "mass": {"lbm": _POUND, "slug": _POUND_FORCE / 0.3048},
    "time": {"us": 1e-6, "ns": 1e-9},
}
# How names spell units, without their underscores. A word may have several readings.
_SUFFIXES = {
    "m": "m meter meters metre metres",
    "km": "km kms kilometer kilometers kilometre kilometres",
    "ft": "ft feet",
    "nmi": "nmi",
    "mi": "mi mile miles",
    "cm": "cm",
    "mm": "mm",
    "slug": "slug slugs",
    "lbm": "lb lbm lbs",
    "cm/s": "cms cmps",
    "km/h": "kmh kph",
    "mm/s2": "mms2 mmps2",
    "ft/s2": "fts2 fps2 ftps2",
    "lbf": "lbf",
    "us": "us usec micros microseconds",
    "ns": "ns nsec nanos nanoseconds",
    "mrad/s": "mrad mrads mradps",
    "deg/h": "dph degh deghr degperhr degperhour",
    "rev/min": "rpm revmin revpermin",
    "rev/h": "rph revhr revperhr revperhour",
    "m/s": "ms mps mpers mpersec msec",
    "km/s": "kms kmps kps kmpers kmpersec kmsec",
    "ft/s": "fps fts ftps",
    "mm/s": "mms mmps",
    "m/s2": "ms2 mps2 mss mpss mpers2",
    "km/s2": "kms2 kmps2 kmpers2",
    "N": "n newton newtons",
    "mN": "mn millinewtons",
    "kN": "kn",
    "s": "s sec secs second seconds",
    "ms": "ms msec millis milliseconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "d": "day days jd mjd",
    "orbit": "orbits revs periods revolutions",
    "rad": "rad radians",
    "deg": "deg degs degrees",
    "rad/s": "rad rads radps radpers radsec radpersec radpersecond",
    "deg/s": "deg dps degs degps degpers degsec degpersec degpersecond",
    "rad/min": "radmin radpermin",
    "deg/min": "dpm degmin degpermin",
    "rad/h": "radhr radperhr radperhour",
    "rad/d": "radday radperday",
    "deg/d": "degday degperday",
    "rev/d": "revday revsday revperday revsperday revpd rpd orbitsperday",
    "rev/s": "hz",
    "kg": "kg",
    "g": "grams",
    "km3/s2": "km km3 km3s2 km3ps2 km3pers2",
    "m3/s2": "m m3 m3s2 m3ps2 m3pers2 si",
}


class Unit(NamedTuple):
    """`kind` is a key of `_KINDS`. An orbit is the angle 2π, so a time may be given as an angle."""

    kind: str
    size: float


@cache
def read_unit(text: str) -> Unit | None:
    """A unit's kind and size in SI, or None if it is not one that an argument can have."""
    if kind := next((kind for kind, sizes in _OTHERS.items() if text in sizes), None):
        return Unit(kind, _OTHERS[kind][text])
    if not (found := from_table(standard_spelling(text))):
        return None
    size, powers = found[0], {base: power for base, power in found[1].items() if power}
    if "orbit" in powers:
        size, powers["rad"] = size * math.tau ** powers["orbit"], powers.pop("orbit")
    return next((Unit(kind, size) for kind, wanted in _KINDS.items() if powers == wanted), None)


def unit_spelled(word: str, kinds: tuple[str, ...]) -> str:
    """The unit of one of these kinds that a word such as `km_s` or `minutes` means, or nothing."""
    plain = re.sub(r"[\W_]", "", word.lower().translate(str.maketrans("²³", "23")))
    units = (unit for unit, words in _SUFFIXES.items() if plain in words.split())
    return next((unit for unit in units if kind_of(unit) in kinds), "")


def kind_of(unit: str) -> str:
    """Its kind, or nothing."""
    found = read_unit(unit)
    return found.kind if found else ""


def length_in(unit: str) -> str:
    """The length that a unit is made of: km for km3/s2. It is empty if there is none."""
    has_length = kind_of(unit) in ("length", "speed", "acceleration", "mu")
    return re.split(r"[/\d^]", unit)[0] if has_length else ""


def size_of(unit: str) -> float:
    """The size in SI of a unit that is known to be one."""
    return (read_unit(unit) or Unit("", math.nan)).size
