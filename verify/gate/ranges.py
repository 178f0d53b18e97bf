"""`--range`: what the code is built for, as in "t = 0 s .. 20 s"."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import norm
from cwverify.common.errors import InputError, suggest
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.table import ORBIT_SIZES, arguments
from cwverify.gate.quantities.units import read_unit

# What can be limited, and the argument whose units it has.
_MEASURED_LIKE = {name: name for name in (*ORBIT_SIZES, "a", "e", "t", "u")} | {"separation": "r"}
_END = r" *([-+]?[\d.]*\d(?:[eE][-+]?\d+)?) *(.*?) *"
_EXAMPLE = 'Write it like "t = 0 s .. 20 s".'


class Range(NamedTuple):
    """The ends in SI, and their `kind` of unit. A time in orbits is the angle nt."""

    name: str
    low: float
    high: float
    kind: str
    text: str
    bounds_the_radius: bool = False  # all the way round an ellipse, and not only its mean

    def times(self, n: float) -> tuple[float, float]:
        """A range of t in s, on an orbit of this mean motion."""
        scale = 1 / n if self.kind == "angle" else 1.0
        return self.low * scale, self.high * scale


def parse_ranges(written: object) -> dict[str, Range]:
    """One text, a list of them, or a table. An error's message continues a sentence about it."""
    if isinstance(written, Mapping):
        written = [f"{name} = {ends}" for name, ends in written.items()]
    texts = written if isinstance(written, list | tuple) else [written]
    ranges = [_parse(part) for text in texts for part in re.split("[,;]", str(text))]
    groups = ["orbit" if one.name in ORBIT_SIZES else one.name for one in ranges]
    if len(set(groups)) < len(groups):
        raise InputError("gives two ranges for one thing. Keep one.")
    return {one.name: one for one in ranges}


def of_the_orbit(ranges: Mapping[str, Range]) -> Range | None:
    """The one that limits the orbit's size, if any does."""
    return next((one for one in ranges.values() if one.name in ORBIT_SIZES), None)


def within(
    ranges: Mapping[str, Range], probe: Probe, mass: float, separation: float | None = None
) -> Probe | None:
    """The probe, with its inputs made smaller if need be, or None if its time is out of range.

    Its `separation` is the length of its first three inputs, unless that is given.
    """
    low, high = ranges["t"].times(probe.orbit.n) if "t" in ranges else (-math.inf, math.inf)
    if not low <= probe.time <= high:
        return None
    factors = np.ones(9)
    if "separation" in ranges:
        size = float(norm(probe.inputs[:3])) if separation is None else separation
        factors[:6] = _shrinking(ranges["separation"].high, size)
    if "u" in ranges:
        most = ranges["u"].high / (mass * probe.mass_factor if ranges["u"].kind == "force" else 1)
        factors[6:] = _shrinking(most, float(norm(probe.inputs[6:])))
    if (factors == 1).all():
        return probe
    return None if probe.integers else replace(probe, inputs=probe.inputs * factors)


def _shrinking(most: float, size: float) -> float:
    return 1.0 if size <= 0.999 * most else 0.999 * most / size


def _parse(text: str) -> Range:
    match = re.fullmatch(rf" *(\w+) *={_END}(?:\.\.+|…| to ){_END}", text)
    if not match:
        raise InputError(f"is not a name and two ends. {_EXAMPLE}")
    if (name := match[1].lower()) not in _MEASURED_LIKE:
        raise InputError(f'has the unknown name "{name}". {suggest(name, _MEASURED_LIKE)}')
    if name == "e":
        return _of_eccentricity(match, text)
    kinds = arguments()[_MEASURED_LIKE[name]].units
    first, last = read_unit(match[3] or match[5]), read_unit(match[5])
    if not (first and last and last.kind in kinds):
        raise InputError(f"needs a unit of {kinds[0]} at its ends. {_EXAMPLE}")
    try:
        low, high = float(match[2]) * first.size, float(match[4]) * last.size
    except ValueError:
        raise InputError(f"has an end that is no number. {_EXAMPLE}") from None
    if low and first.kind != last.kind:
        raise InputError("has ends of different kinds. Give both in the same unit.")
    if not (low < high < math.inf and high > 0):
        raise InputError("is empty. Give the lower end first, and an upper end above zero.")
    if low > 0 and name in ("separation", "u"):
        raise InputError(f"must start at zero, since some probes have no {name}. Write 0.")
    key = "radius" if name == "a" else name  # they are the same on a circle
    return Range(key, low, high, last.kind, " ".join(text.split()), name in ("radius", "altitude"))


def _of_eccentricity(match: re.Match[str], text: str) -> Range:
    with suppress(ValueError):
        low, high = float(match[2] + match[3]), float(match[4] + match[5])
        if 0 <= low < high <= 1:
            return Range("e", low, high, "", " ".join(text.split()))
    raise InputError('needs plain numbers from 0 to 1. Write it like "e = 0 .. 0.3".')
