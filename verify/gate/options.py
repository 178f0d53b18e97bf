"""Everything that a user can say about one target, by flag, keyword or `[tool.cwverify]`."""

import shlex
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    Field,
    PlainValidator,
    ValidationError,
    field_validator,
    model_validator,
)

from cwverify.cases.fields import AxesName, FieldError, Number, Table
from cwverify.cases.messages import describe
from cwverify.frames.arrays import as_scalar
from cwverify.frames.axes import RTN
from cwverify.frames.errors import InputError
from cwverify.frames.units import parse_quantity
from cwverify.gate.layout import parse_order
from cwverify.gate.signature import Signature

SUITE = 1
# expm(A·t) in SI is right code, and is off by 3e-11 of its largest entry after ten orbits.
TOLERANCE = 1e-9

_SI = {
    **dict.fromkeys(("radius", "altitude", "body_radius"), "m"),
    **dict.fromkeys(("period", "step", "timeout"), "s"),
    **{"mean_motion": "rad/s", "mu": "m3/s2", "mass": "kg"},
}


def _positive(unit: str) -> PlainValidator:
    def read(written: object) -> float:
        if (value := parse_quantity(written).require(unit)[0]) <= 0:
            raise InputError("is not positive. Give a value above zero.")
        return value

    return PlainValidator(read)


def _from_text(parse: Callable[[str], object]) -> PlainValidator:
    return PlainValidator(lambda text: parse(text if isinstance(text, str) else _joined(text)))


def _joined(items: object) -> str:
    if not isinstance(items, list | tuple) or not all(isinstance(item, str) for item in items):
        raise InputError("is not text. Put it in quotes.")
    return ",".join(items)


def _usable_tolerance(value: float) -> float:
    if not 0 < value < 1:
        raise InputError("is not a relative error that could fail. Give one above 0 and below 1.")
    return value


Tolerance = Annotated[Number, AfterValidator(_usable_tolerance)]


class Options(Table):
    """Quantities are in SI. The orbit, `step` and `mass` state what the code has built in."""

    name: str = ""
    target: str = ""
    exec: tuple[str, ...] = ()
    python: str = ""
    timeout: Annotated[float, _positive("s")] = 60.0
    signature: Annotated[Signature | None, _from_text(Signature.parse)] = None
    axes: AxesName = RTN
    order: Annotated[tuple[int, ...] | None, _from_text(parse_order)] = None
    length_unit: str | None = None
    mean_motion: Annotated[float | None, _positive("rad/s")] = None
    period: Annotated[float | None, _positive("s")] = None
    radius: Annotated[float | None, _positive("m")] = None
    altitude: Annotated[float | None, _positive("m")] = None
    mu: Annotated[float | None, _positive("m3/s2")] = None
    body_radius: Annotated[float | None, _positive("m")] = None
    step: Annotated[float | None, _positive("s")] = None
    mass: Annotated[float | None, _positive("kg")] = None
    tolerance: Tolerance = TOLERANCE
    tolerances: dict[str, Tolerance] = Field(default_factory=dict)
    known_failures: tuple[str, ...] = ()
    cases: tuple[str, ...] = ()
    suite: int = SUITE

    @classmethod
    def read(cls, settings: Mapping[str, Any]) -> Self:
        """Options from a file or from flags, where every quantity carries its unit."""
        data = {key.replace("-", "_"): value for key, value in settings.items()}
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            name, space, rest = describe(error, data).partition(" ")
            raise InputError(name.replace("_", "-") + space + rest) from None

    @property
    def stated_orbit(self) -> list[str]:
        """The options that state a built-in orbit."""
        names = ("mean_motion", "period", "radius", "altitude")
        return [name for name in names if getattr(self, name) is not None]

    def tolerance_for(self, check: str) -> float:
        """A check's own tolerance, or else the common one."""
        return self.tolerances.get(check, self.tolerance)

    @field_validator("exec", mode="before")
    @classmethod
    def _split_without_a_shell(cls, command: Any) -> Any:
        try:
            words = shlex.split(command) if isinstance(command, str) else command
        except ValueError:
            raise InputError("has an unclosed quote or a stray backslash. Mend it.") from None
        if not words:
            raise InputError("is empty. Give a command.")
        return words

    @field_validator("length_unit")
    @classmethod
    def _is_a_length(cls, name: str) -> str:
        parse_quantity(f"1 {name}").require("m")
        return name.strip()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.suite != SUITE:
            raise FieldError("suite", f"is not in this release. Upgrade cwverify, or use {SUITE}.")
        if len(self.stated_orbit) > 1:
            self.exactly_one_of(*self.stated_orbit)
        if self.target and self.exec:
            raise FieldError("exec", "is given as well as a target. Keep only one.")
        return self


def with_units(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Python's keywords as settings: there, a plain number is SI and a quantity is converted."""
    settings = {key: value for key, value in keywords.items() if value is not None}
    for key in _SI.keys() & settings.keys():
        if not isinstance(settings[key], str):
            settings[key] = f"{as_scalar(settings[key], _SI[key], key)!r} {_SI[key]}"
    return settings
