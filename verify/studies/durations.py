"""A length of time, in seconds or in orbits."""

from typing import Any, NamedTuple

from cwverify.cases.fields import ORBITS
from cwverify.common.errors import InputError
from cwverify.common.inputs.quantities import read_positive
from cwverify.common.inputs.units import parse_quantity
from cwverify.frames.orbit import Orbit


class Duration(NamedTuple):
    """A time in `s` or in `orbit`. The second stretches with each orbit that it is used on."""

    value: float
    unit: str = "s"

    @classmethod
    def parse(cls, written: object) -> "Duration":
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


def read_duration(name: str, value: Any) -> Duration:
    """A positive time."""
    if not isinstance(value, str):
        return Duration(read_positive(name, value, "s"))
    try:
        return Duration.parse(value)
    except InputError as error:
        raise InputError(f'{name} = "{value}" {error}') from None
