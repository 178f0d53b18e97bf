"""Arguments as text with a unit, plain SI numbers or astropy quantities."""

from typing import Any

from cwverify.common.arrays import as_scalar, warn_of_a_likely_slip
from cwverify.common.errors import InputError
from cwverify.common.inputs.units import parse_quantity


def read_quantity(name: str, value: Any, unit: str, period: float | None = None) -> float:
    """One number in the SI `unit`. With a `period`, a time may be given in orbits."""
    if not isinstance(value, str):
        warn_of_a_likely_slip(name, value, unit)
        return as_scalar(value, unit, name)
    try:
        return parse_quantity(value, period).require(unit)[0]
    except InputError as error:
        raise InputError(f'{name} = "{value}" {error}') from None


def read_positive(name: str, value: Any, unit: str, period: float | None = None) -> float:
    """The same, above zero."""
    if (number := read_quantity(name, value, unit, period)) <= 0:
        raise InputError(f"{name} = {number:g} {unit} is not positive. Give a value above zero.")
    return number
