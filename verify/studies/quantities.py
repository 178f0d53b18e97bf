"""Arguments as text with a unit, plain SI numbers or astropy quantities."""

from typing import Any, NamedTuple

from cwverify.cases.fields import ORBITS
from cwverify.frames.arrays import as_scalar
from cwverify.frames.errors import InputError
from cwverify.frames.orbit import Orbit
from cwverify.frames.units import parse_quantity


class Span(NamedTuple):
    """A time in `s` or in `orbit`. The second stretches with each orbit that it is used on."""

    value: float
    unit: str = "s"

    @classmethod
    def parse(cls, written: object) -> "Span":
        """A positive time. An error's message continues a sentence about the field."""
        once, twice = (parse_quantity(written, period).require("s")[0] for period in (1.0, 2.0))
        if once <= 0:
            raise InputError("is not positive. Give a time above zero.")
        return cls(once, "s" if once == twice else "orbit")

    def seconds(self, orbit: Orbit) -> float:
        """Its length on this orbit."""
        orbits = self.value if self.unit == "orbit" else self.value / orbit.period
        ORBITS.require(orbits, "The duration")
        return self.value * (orbit.period if self.unit == "orbit" else 1.0)


def read(name: str, value: Any, unit: str) -> float:
    """One number in the SI `unit`."""
    if not isinstance(value, str):
        return as_scalar(value, unit, name)
    try:
        return parse_quantity(value).require(unit)[0]
    except InputError as error:
        raise InputError(f'{name} = "{value}" {error}') from None


def read_positive(name: str, value: Any, unit: str) -> float:
    """One number above zero, in the SI `unit`."""
    if (number := read(name, value, unit)) <= 0:
        raise InputError(f"{name} = {number:g} {unit} is not positive. Give a value above zero.")
    return number


def read_span(name: str, value: Any) -> Span:
    """A positive time."""
    if not isinstance(value, str):
        return Span(read_positive(name, value, "s"))
    try:
        return Span.parse(value)
    except InputError as error:
        raise InputError(f'{name} = "{value}" {error}') from None
