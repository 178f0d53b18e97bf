"""The units that people use most, read without astropy, whose import would slow every start."""

import math
import re
from collections import Counter
from fractions import Fraction

_SIZES = {
    "m": "m=1 km=1000 dm=0.1 cm=0.01 mm=0.001 um=1e-6 nm=1e-9 "
    "ft=0.3048 inch=0.0254 mi=1609.344 nmi=1852",
    "s": "s=1 ms=0.001 min=60 h=3600 d=86400",
    "kg": "kg=1 g=0.001",
    "rad": f"rad=1 mrad=0.001 deg={Fraction(math.pi) / 180}",
    "orbit": "orbit=1",
}
# Each symbol's exact size, so that a product is rounded only once, and its SI unit.
_SYMBOLS = {
    symbol: (Fraction(size), base)
    for base, sizes in _SIZES.items()
    for symbol, size in (entry.split("=") for entry in sizes.split())
}
_SPELLINGS = {
    word: symbol
    for symbol, words in {
        "m": "meter meters metre metres",
        "km": "kilometer kilometers kilometre kilometres",
        "ft": "foot feet",
        "inch": "in inches",
        "mi": "mile miles",
        "s": "sec secs second seconds",
        "min": "mins minute minutes",
        "h": "hr hrs hour hours",
        "d": "day days",
        "rad": "radian radians",
        "deg": "degree degrees degs ° º ˚",
        "orbit": "orbits rev revs revolution revolutions period periods",
        "ft/s": "fps",
        "m/s": "mps",
    }.items()
    for word in words.split()
}
# In capitals these could be megametres, megaseconds, nautical miles or the like.
_CASE_MATTERS = {"mm", "ms", "nm", "um", "mrad", "g"}
_WORD = re.compile(r"[A-Za-zµμ]+|[°º˚]")
_POWER = re.compile(r"([a-z]+)(?:\^?([+-]?[1-9]))?")
_PLAIN_SIGNS = str.maketrans("¹²³⁻·*", "123-  ")


def standard_spelling(name: str) -> str:
    """A unit with each word as astropy spells it: "KM per Sec" is "km/s"."""
    return _WORD.sub(_standard_word, re.sub(r"(?i)\s+per\s+", "/", name.strip()))


def from_table(name: str) -> tuple[float, dict[str, int]] | None:
    """A standard spelling's size and its powers of m, s, kg, rad and orbit, if it is a plain one.

    Plain is a product and then divisors, as in "km3 s-2" or "m/s/s".
    """
    top, *divisors = name.replace("**", "^").translate(_PLAIN_SIGNS).split("/")
    terms = [(word, 1) for word in top.split() if (word, bool(divisors)) != ("1", True)]
    terms += [(word.strip(), -1) for word in divisors]
    if len(terms) > 6 or (divisors and not top.strip()):
        return None
    size, powers = Fraction(1), Counter[str]()
    for word, sign in terms:
        match = _POWER.fullmatch(word)
        if not match or match[1] not in _SYMBOLS:
            return None
        (factor, base), power = _SYMBOLS[match[1]], sign * int(match[2] or 1)
        size, powers[base] = size * factor**power, powers[base] + power
    if not 1e-100 < size < 1e100:
        return None
    return float(size), {base: power for base, power in powers.items() if power}


def _standard_word(match: re.Match[str]) -> str:
    word = re.sub("[µμ]", "u", match[0])
    lower = word.lower()
    if lower in _SYMBOLS and lower not in _CASE_MATTERS:
        return lower
    return _SPELLINGS.get(lower, word)
