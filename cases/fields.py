"""The building blocks of a case file: strict tables, and quantities that are read into SI."""

import re
from enum import EnumType
from typing import Annotated, Any, Generic, Literal, Self, TypeAlias, TypeVar, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    model_validator,
)

from cwverify.common.errors import InputError, suggest
from cwverify.common.inputs.size_limits import Limit
from cwverify.common.inputs.units import Quantity, parse_quantity
from cwverify.frames.axes import Axes

Vector: TypeAlias = tuple[float, float, float]
ZERO: Vector = (0.0, 0.0, 0.0)

ORBITS = Limit("CWVERIFY_MAX_ORBITS", 1000, "orbits", "Shorten it")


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

    @model_validator(mode="before")
    @classmethod
    def _choices_in_any_case(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        given = (key for key in data if key in cls.model_fields)
        choices = (key for key in given if _is_choice(cls.model_fields[key].annotation))
        return data | {key: folded(data[key]) for key in choices}

    def exactly_one_of(self, *keys: str) -> str:
        """The one key of these that was given."""
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1:
            raise FieldError(given[1], f"is given as well as {given[0]}. Keep only one.")
        if not given:
            raise InputError(f"needs one of {', '.join(keys)}. Add one.")
        return given[0]


def folded(written: Any) -> Any:
    """A name, or a list of them, without capitals and stray spaces."""
    if isinstance(written, list):
        return [folded(item) for item in written]
    return written.strip().lower() if isinstance(written, str) else written


def names_code(model: str) -> bool:
    """Whether a model is given as a file or a module of the user's, and not by a built-in name."""
    return "." in model or ":" in model


def _is_choice(annotation: Any) -> bool:
    if get_origin(annotation) is Literal or isinstance(annotation, EnumType):
        return True
    return get_origin(annotation) is not dict and any(map(_is_choice, get_args(annotation)))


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
    if period := (info.context or {}).get("period"):
        ORBITS.require(abs(seconds) / period, "")
    return seconds


def _read_positive_time(written: object, info: ValidationInfo) -> float:
    if (seconds := _read_time(written, info)) <= 0:
        raise InputError("is not positive. Give a time above zero.")
    return seconds


def _read_speed_per_axis(written: object, info: ValidationInfo) -> tuple[float, ...]:
    quantity = read_quantity(written, info)
    speeds = quantity.require("m/s", 1 if len(quantity.values) == 1 else 3)
    return tuple(map(_above_zero, speeds * (3 // len(speeds))))


def _read_axes(written: object) -> Axes:
    try:
        return Axes.parse(str(written))
    except InputError as error:
        raise InputError(str(error).removeprefix(f'"{written}" ')) from None


def _above_zero(value: float) -> float:
    if value <= 0:
        raise InputError("is not positive. Give a value above zero.")
    return value


def _not_negative(value: float) -> float:
    if value < 0:
        raise InputError("is negative. Give zero or more.")
    return value


def _read_whole_number(written: object) -> int:
    if not isinstance(written, int) or isinstance(written, bool):
        raise InputError("is not a whole number. Write one without quotes, like 10.")
    return written


def _read_flag(written: object) -> bool:
    if not isinstance(written, bool):
        raise InputError("is not a switch. Write true or false, without quotes.")
    return written


def _fits_in_a_metric(name: str) -> str:
    if not re.fullmatch(r"[^\W_][\w-]*", name):
        raise InputError("cannot be part of a metric's name. Use letters, digits, - and _.")
    return name


POSITIVE, NOT_NEGATIVE = AfterValidator(_above_zero), AfterValidator(_not_negative)

Name = Annotated[str, AfterValidator(_fits_in_a_metric)]
Flag = Annotated[bool, PlainValidator(_read_flag)]
Count = Annotated[int, PlainValidator(_read_whole_number), POSITIVE]
Seed = Annotated[int, PlainValidator(_read_whole_number), NOT_NEGATIVE]
Number = Annotated[float, _scalar("")]
Length = Annotated[float, _scalar("m")]
Speed = Annotated[float, _scalar("m/s")]
Acceleration = Annotated[float, _scalar("m/s2")]
Angle = Annotated[float, _scalar("rad")]
Gravity = Annotated[float, _scalar("m3/s2")]
Mass = Annotated[float, _scalar("kg"), POSITIVE]
AngularRate = Annotated[float, _scalar("rad/s")]
PerSecond = Annotated[float, _scalar("1/s")]
PerSecondCubed = Annotated[float, _scalar("1/s3")]
PositiveNumber = Annotated[Number, POSITIVE]
PositiveLength = Annotated[Length, POSITIVE]
PositiveSpeed = Annotated[Speed, POSITIVE]
PositiveAcceleration = Annotated[Acceleration, POSITIVE]
Time = Annotated[float, PlainValidator(_read_time)]
Elapsed = Annotated[Time, NOT_NEGATIVE]
PositiveTime = Annotated[float, PlainValidator(_read_positive_time)]
Position = Annotated[Vector, _vector("m")]
Velocity = Annotated[Vector, _vector("m/s")]
SpeedPerAxis = Annotated[Vector, PlainValidator(_read_speed_per_axis)]
AccelerationVector = Annotated[Vector, _vector("m/s2")]
AnyQuantity = Annotated[Quantity, PlainValidator(read_quantity)]
AxesName = Annotated[Axes, PlainValidator(_read_axes), PlainSerializer(str)]

_Bound = TypeVar("_Bound", bound=float)


class Range(Table, Generic[_Bound]):
    """`{ min = ..., max = ... }` to search between. One bare value stands for both."""

    min: _Bound
    max: _Bound

    @model_validator(mode="before")
    @classmethod
    def _from_one_value(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"min": data, "max": data}

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.max < self.min:
            raise FieldError("max", "is below min, so nothing lies between. Swap them.")
        return self

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the greatest value, in SI."""
        return self.min, self.max
