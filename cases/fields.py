"""The building blocks of a case file: strict tables, and quantities that are read into SI."""

import os
from typing import Annotated, Any, TypeAlias

from pydantic import (
    BaseModel,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    model_validator,
)

from cwverify.frames.axes import Axes
from cwverify.frames.errors import InputError, suggest
from cwverify.frames.units import Quantity, parse_quantity

Vector: TypeAlias = tuple[float, float, float]
ZERO: Vector = (0.0, 0.0, 0.0)

_MAX_ORBITS = 1000.0


class FieldError(InputError):
    """A fault that a table finds in one of its own keys. The message continues the key's name."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(problem)
        self.key = key


class Table(BaseModel):
    """A TOML table that takes no unknown key, since a misspelt one would be ignored silently."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, data: Any) -> Any:
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in keys:
                raise FieldError(key, f"is not a known key. {suggest(key, keys)}")
        return data

    def exactly_one_of(self, *keys: str) -> str:
        """The one key of these that was given."""
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1:
            raise FieldError(given[1], f"is given as well as {given[0]}. Keep only one.")
        if not given:
            raise InputError(f"needs one of {', '.join(keys)}. Add one.")
        return given[0]


def read_quantity(written: object, info: ValidationInfo) -> Quantity:
    """Any quantity, in which `orbit` means the case's own period."""
    return parse_quantity(written, (info.context or {}).get("period"))


def _scalar(unit: str) -> PlainValidator:
    return PlainValidator(lambda written, info: read_quantity(written, info).require(unit)[0])


def _vector(unit: str) -> PlainValidator:
    def read(written: object, info: ValidationInfo) -> tuple[float, ...]:
        if not isinstance(written, list):
            return read_quantity(written, info).require(unit, 3)
        if len(written) != 3 or not all(isinstance(item, str) for item in written):
            raise InputError(f'is not three quantities with units. Write it like "1 2 3 {unit}".')
        return tuple(read_quantity(item, info).require(unit)[0] for item in written)

    return PlainValidator(read)


def _read_time(written: object, info: ValidationInfo) -> float:
    (seconds,) = read_quantity(written, info).require("s")
    period = (info.context or {}).get("period")
    if period and abs(seconds) > (limit := _max_orbits()) * period:
        raise InputError(
            f"is {abs(seconds) / period:.4g} orbits, past the limit of {limit:g}. "
            "Shorten it, or raise the environment variable CWVERIFY_MAX_ORBITS."
        )
    return seconds


def _max_orbits() -> float:
    setting = os.environ.get("CWVERIFY_MAX_ORBITS", _MAX_ORBITS)
    try:
        return parse_quantity(setting).require("")[0]
    except InputError:
        raise InputError(f'meets CWVERIFY_MAX_ORBITS = "{setting}". Set it to a number.') from None


def _read_positive_time(written: object, info: ValidationInfo) -> float:
    if (seconds := _read_time(written, info)) <= 0:
        raise InputError("is not positive. Give a time above zero.")
    return seconds


def _read_axes(written: object) -> Axes:
    try:
        return Axes.parse(str(written))
    except InputError as error:
        raise InputError(str(error).removeprefix(f'"{written}" ')) from None


Number = Annotated[float, _scalar("")]
Length = Annotated[float, _scalar("m")]
Speed = Annotated[float, _scalar("m/s")]
Acceleration = Annotated[float, _scalar("m/s2")]
Angle = Annotated[float, _scalar("rad")]
Gravity = Annotated[float, _scalar("m3/s2")]
Time = Annotated[float, PlainValidator(_read_time)]
PositiveTime = Annotated[float, PlainValidator(_read_positive_time)]
Position = Annotated[Vector, _vector("m")]
Velocity = Annotated[Vector, _vector("m/s")]
AccelerationVector = Annotated[Vector, _vector("m/s2")]
AnyQuantity = Annotated[Quantity, PlainValidator(read_quantity)]
AxesName = Annotated[Axes, PlainValidator(_read_axes), PlainSerializer(str)]
