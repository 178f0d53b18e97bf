"""Quantities as people write them: "500km", "1 1 1 km", "3 ft/s", "1/3 orbit"."""

import math
import re
import threading
import warnings
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from cwverify.common.errors import InputError
from cwverify.common.inputs.numerals import MINUS_SIGNS, is_ambiguous, read_number
from cwverify.common.inputs.unit_table import from_table, standard_spelling

# Each SI unit that a quantity can have: what it measures, and a unit to suggest for it.
_DIMENSIONS = {
    "m": ("a length", "km"),
    "m/s": ("a speed", "m/s"),
    "m/s2": ("an acceleration", "m/s2"),
    "s": ("a time", "s"),
    "rad": ("an angle", "deg"),
    "rad/s": ("an angular rate", "rad/s"),
    "1/s": ("a rate", "s-1"),
    "1/s2": ("a rate squared", "s-2"),
    "1/s3": ("a rate cubed", "s-3"),
    "m3/s2": ("a gravitational parameter", "km3/s2"),
    "m2/s3": ("a control energy", "m2/s3"),
    "kg": ("a mass", "kg"),
    "m2": ("an area", "m2"),
    "kg/m2": ("a mass per area", "kg/m2"),
    "m2/kg": ("an area per mass", "m2/kg"),
    "kg/m3": ("a density", "kg/m3"),
    "": ("a plain number", ""),
}
_DECIMAL = r"(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[ed][+-]?\d{1,4})?"
_NUMBER = re.compile(rf"[+-]?(?:{_DECIMAL}(?:/{_DECIMAL})?|nan|inf(?:inity)?)", re.I | re.ASCII)
# The unit starts at the first letter that is not an exponent's, or part of NaN or infinity.
_NUMBERS = re.compile(r"(?:[-+\d.,;/ ]|(?<=[\d.])[ed](?=[+-]?\d)|nan\b|inf(?:inity)?\b)*+", re.I)
_PLAIN_SIGNS = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-") | {"[": " ", "]": " "})
_REGISTRY_LOCK = threading.Lock()  # astropy's set of enabled units is global


@dataclass(frozen=True)
class Quantity:
    """Numbers in the SI unit `unit`. `resolution` is one step of the first one's last digit."""

    values: tuple[float, ...]
    unit: str
    resolution: float
    text: str

    def require(self, unit: str, count: int = 1) -> tuple[float, ...]:
        """The values, provided that there are `count` of them and that they are in `unit`."""
        meaning, usual = _DIMENSIONS[unit]
        if self.unit == "" and unit:
            numbers = "1" if "%" in self.text else self.text
            raise InputError(f'has no unit. Write "{numbers} {usual}", or the unit you mean.')
        if self.unit != unit:
            remedy = f"Use a unit such as {usual}." if unit else "Leave out the unit."
            raise InputError(f"is {_DIMENSIONS[self.unit][0]}, not {meaning}. {remedy}")
        if len(self.values) != count:
            example = " ".join([*"123"[:count], usual]).strip()
            raise InputError(
                f'has {len(self.values)} numbers, not {count}. Write it like "{example}".'
            )
        return self.values


def parse_quantity(written: object, period: float | None = None) -> Quantity:
    """Read numbers and their unit. `period` is the length of the unit `orbit`, in s.

    An error's message continues a sentence that the caller starts with the field and its value.
    """
    if isinstance(written, bool) or not isinstance(written, str | int | float):
        raise InputError('is not a quantity. Write numbers and a unit in quotes, like "1 2 3 km".')
    text = " ".join(str(written).translate(_PLAIN_SIGNS).split())
    name = _NUMBERS.sub("", text, count=1)
    words = _words(text.removesuffix(name))
    if not words or not all(_NUMBER.fullmatch(word) for word in words):
        raise InputError(
            'is not numbers followed by a unit. Write it like "1.5 km": '
            "a decimal point, and no thousands separator."
        )
    numbers = [_read_number(word) for word in words]
    factor, unit = unit_in_si(name, period)
    values = tuple(value * factor for value, _ in numbers)
    if not all(map(math.isfinite, values)):
        raise InputError("is not finite. Replace NaN or infinity with a number.")
    return Quantity(values, unit, numbers[0][1] * factor, text)


def unit_in_si(name: str, period: float | None = None) -> tuple[float, str]:
    """The size of a unit in SI, and that SI unit."""
    factor, unit, orbits = _look_up(name)
    if not orbits:
        return factor, unit
    if period is None:
        raise InputError("is in orbits, which have no length here. Use a unit such as s or min.")
    return factor * period**orbits, unit


def _words(numbers: str) -> list[str]:
    """Each number. A comma separates, or is a decimal comma; "1,500" is too doubtful to read."""
    words = []
    for word in re.split(r"\s*;\s*|\s*,\s+|\s+", numbers.strip()):
        if "," not in word or re.fullmatch(r"[+-]?\d+,\d+(?:[edED][+-]?\d+)?", word):
            words.append("?" if "," in word and is_ambiguous(word) else word)
        else:
            words += word.split(",") if read_number(word) is None else ["?"]
    return words


def _read_number(word: str) -> tuple[float, float]:
    """The value, and one step of its last digit. A fraction is exact."""
    top, _, bottom = word.lower().replace("d", "e").replace(",", ".").partition("/")
    if bottom:
        return (float(top) / float(bottom) if float(bottom) else math.nan), 0.0
    exponent = Decimal(top).as_tuple().exponent  # a letter for NaN and infinity
    return float(top), float(f"1e{exponent}") if isinstance(exponent, int) else 0.0


@lru_cache(maxsize=256)
def _look_up(name: str) -> tuple[float, str, float]:
    """A unit's factor, its SI unit, and its power of `orbit`, which counts as one second here."""
    spelling = standard_spelling(name)
    if plain := from_table(spelling):
        factor, powers = plain
        if powers == {"orbit": 1, "s": -1} and name.lower().startswith("rev"):
            return math.tau * factor, "rad/s", 0  # as a TLE gives mean motion
        orbits = powers.pop("orbit", 0)
        powers["s"] = powers.get("s", 0) + orbits
        if (unit := _si_units().get(frozenset(p for p in powers.items() if p[1]))) is not None:
            return factor, unit, orbits
    return _ask_astropy(spelling)


@cache
def _si_units() -> dict[frozenset[tuple[str, int]], str]:
    plain = {unit: from_table(unit) for unit in _DIMENSIONS}
    return {frozenset(found[1].items()): unit for unit, found in plain.items() if found}


def _ask_astropy(name: str) -> tuple[float, str, float]:
    from astropy import units

    unit = _parse_unit(name)
    orbits = sum(p for base, p in zip(unit.bases, unit.powers, strict=True) if base.name == "orbit")
    for si in _DIMENSIONS:
        if unit.is_equivalent(units.Unit(si)):
            return float(unit.to(si)), si, float(orbits)
    raise InputError(
        f'has the unit "{name}", which measures {unit.physical_type} here. '
        "Check its spelling and letter case."
    )


def _parse_unit(name: str) -> Any:
    from astropy import units
    from astropy.units import imperial

    extra = [imperial.ft, imperial.inch, imperial.mi, imperial.nmi, imperial.lb]
    extra.append(units.def_unit("orbit", units.s))
    with _REGISTRY_LOCK, units.add_enabled_units(extra), warnings.catch_warnings():
        warnings.simplefilter("ignore", units.UnitsWarning)  # such as two slashes in m/s/s
        try:
            unit = units.Unit(name) if len(name) < 100 else None
        except (ValueError, TypeError, OverflowError, ZeroDivisionError):
            unit = None
    if not isinstance(unit, units.UnitBase) or unit.scale != 1:
        raise InputError(
            f'has the unknown unit "{name[:40]}". Write the unit once, after the numbers, '
            "as in m, km, ft, s, min, h, orbit, m/s, deg or km3/s2."
        )
    return unit
