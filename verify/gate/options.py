"""Everything that a user can say about one target, by flag, keyword or `[tool.cwverify]`."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    ValidationError,
    field_validator,
    model_validator,
)

from cwverify.cases.fields import AxesName, FieldError, Number, Table
from cwverify.cases.messages import describe
from cwverify.common.arrays import as_scalar
from cwverify.common.commands import split_command
from cwverify.common.errors import InputError, suggest
from cwverify.common.inputs.units import parse_quantity
from cwverify.common.options import SERVICE, Option
from cwverify.frames.axes import RTN
from cwverify.gate.quantities.layout import parse_order
from cwverify.gate.quantities.signature import Signature
from cwverify.gate.ranges import Range, parse_ranges
from cwverify.gate.registry import DYNAMICS
from cwverify.usercode.base import Location

# Where else an option is taken. The service's `ANSWERS` takes more than its probes do.
PROBES, BENCH, ANSWERS, INIT, DRIVER = "probes", "bench", "answers", "init", "driver"
SUITE = 3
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


def _stating(
    metavar: str, description: str, kind: Any = str, example: str = "", more: tuple[str, ...] = ()
) -> Option:
    """An option that says what the code is, and so decides the probes."""
    also = (PROBES, BENCH, SERVICE, ANSWERS, INIT, *more)
    return Option(metavar, description, kind, also=also, example=example)


def _built_in(what: str, example: str) -> Option:
    return _stating("Q", f"A built-in {what}.", example=example)


def _running(metavar: str, description: str) -> Option:
    return Option(metavar, description, also=(BENCH,))


def _from_text(parse: Callable[[str], object]) -> PlainValidator:
    return PlainValidator(lambda text: parse(text if isinstance(text, str) else _joined(text)))


def _joined(items: object) -> str:
    if not isinstance(items, list | tuple) or not all(isinstance(item, str) for item in items):
        raise InputError("is not text. Put it in quotes.")
    return ",".join(items)


def _known_failures(written: object) -> dict[str, float]:
    """The largest error that each may have. With none given, any is excused."""
    if isinstance(written, Mapping):
        written = [f"{check}={size}" for check, size in written.items()]
    if not isinstance(written, list | tuple | set | frozenset):
        raise InputError('is not a list. Write it like ["negative-time = 0.5"].')
    sizes = {}
    for item in written:
        check, equals, size = str(item).partition("=")
        sizes[check.strip(" <")] = parse_quantity(size).require("")[0] if equals else math.inf
    if not all(size > 0 for size in sizes.values()):
        raise InputError("has a size that is not positive. Give the largest error to excuse.")
    return sizes


def _ignored(written: object) -> dict[str, str]:
    """The reason for each. A flag gives none."""
    if isinstance(written, str | list | tuple | set):
        written = dict.fromkeys([written] if isinstance(written, str) else map(str, written), "")
    if not isinstance(written, Mapping) or not all(isinstance(x, str) for x in written.values()):
        raise InputError('is not a table of reasons. Write each as "FILE:NAME" = "your reason".')
    return {str(name): reason.strip() for name, reason in written.items()}


def _known_dynamics(name: str) -> str:
    if name not in ("", *DYNAMICS):
        raise InputError(f"is unknown. {suggest(name, DYNAMICS)}")
    return name


def _usable_tolerance(value: float) -> float:
    if not 0 < value < 1:
        raise InputError("is not a relative error that could fail. Give one above 0 and below 1.")
    return value


Tolerance = Annotated[Number, AfterValidator(_usable_tolerance)]


class Options(Table):
    """Quantities are in SI. The orbit, `step` and `mass` state what the code has built in."""

    name: Annotated[str, Option("", "What to call it in the results.", also=(ANSWERS,))] = ""
    target: str = ""
    exec: Annotated[tuple[str, ...], _running("COMMAND", "A program that speaks JSON lines.")] = ()
    python: Annotated[
        str, Option("PATH", "The interpreter for a Python target.", also=(BENCH, INIT))
    ] = ""
    interpreter: Annotated[
        str, Option("PATH", "The program that runs a .m or .mjs target.", also=(INIT,))
    ] = ""
    timeout: Annotated[
        float, _positive("s"), _running("TIME", "The time limit for all answers. Default: 60s.")
    ] = 60.0
    signature: Annotated[
        Signature | None,
        _from_text(Signature.parse),
        _stating("S", "Its arguments and result.", example="n, t -> stm", more=(DRIVER,)),
    ] = None
    dynamics: Annotated[
        str,
        AfterValidator(_known_dynamics),
        _stating(
            "D",
            f"{', '.join(DYNAMICS)}. Default: elliptic if it takes e.",
            more=(DRIVER,),
        ),
    ] = ""
    coordinates: Annotated[
        Literal["rectilinear", "curvilinear", "scaled"],
        _stating("C", "curvilinear, for a conversion; scaled, for elliptic code.", more=(DRIVER,)),
    ] = "rectilinear"
    variant: Annotated[
        tuple[str, ...],
        BeforeValidator(lambda names: [names] if isinstance(names, str) else names),
        _stating(
            "V", "near-circular, eta-lambda or frozen. Repeatable.", list[str], more=(DRIVER,)
        ),
    ] = ()
    axes: Annotated[
        AxesName, _stating("A", "rtn (default), lvlh, or such as +t,+r,-n.", more=(DRIVER,))
    ] = RTN
    order: Annotated[
        tuple[int, ...] | None,
        _from_text(parse_order),
        _stating("O", "Another layout of the state.", example="x,vx,y,vy", more=(DRIVER,)),
    ] = None
    length_unit: Annotated[
        str | None, _stating("U", "Of every length. Default: m.", more=(DRIVER,))
    ] = None
    mean_motion: Annotated[float | None, _positive("rad/s"), _built_in("orbit", "0.0011rad/s")] = (
        None
    )
    period: Annotated[float | None, _positive("s"), _built_in("orbit", "90min")] = None
    radius: Annotated[float | None, _positive("m"), _built_in("orbit", "6878km")] = None
    altitude: Annotated[float | None, _positive("m"), _built_in("orbit", "500km")] = None
    mu: Annotated[float | None, _positive("m3/s2"), _built_in("mu", "398600km3/s2")] = None
    body_radius: Annotated[float | None, _positive("m"), _built_in("planet radius", "6371km")] = (
        None
    )
    step: Annotated[float | None, _positive("s"), _built_in("time step", "10s")] = None
    mass: Annotated[
        float | None, _positive("kg"), _built_in("mass, which makes u a force", "12kg")
    ] = None
    range: Annotated[
        dict[str, Range],
        PlainValidator(parse_ranges),
        _stating("R", "What it is built for. Repeatable.", list[str], "t = 0 s .. 20 s"),
    ] = Field(default_factory=dict)
    tolerance: Annotated[
        Tolerance, Option("", "The relative error allowed. Default: 1e-9.", float, also=(ANSWERS,))
    ] = TOLERANCE
    tolerances: Annotated[
        dict[str, Tolerance], Option("", "The same, by check.", dict[str, float], also=(ANSWERS,))
    ] = Field(default_factory=dict)
    known_failures: Annotated[
        dict[str, float],
        PlainValidator(_known_failures),
        Option(
            "CHECK[=X]",
            "A check that may fail, by up to X.",
            list[str],
            "--known-failure",
            (ANSWERS,),
        ),
    ] = Field(default_factory=dict)
    cases: Annotated[
        tuple[str, ...],
        Option("FILE", "Also run this case, and gate its limits.", list[str], "--case", (PROBES,)),
    ] = ()
    ignore: Annotated[
        dict[str, str],
        PlainValidator(_ignored),
        Option("FILE:NAME", "Leave this out of a whole file. Repeatable.", list[str]),
    ] = Field(default_factory=dict)
    strict: Annotated[
        bool,
        Option(
            "",
            "Exit with 2 if anything was not checked, not reached or guessed.",
            bool,
            also=(ANSWERS,),
        ),
    ] = False
    suite: Annotated[int, _stating("N", "Pin the version of the probes.", int)] = SUITE

    @classmethod
    def read(cls, settings: Mapping[str, Any]) -> Self:
        """Options from a file or from flags, where every quantity carries its unit."""
        data = {key.replace("-", "_"): value for key, value in settings.items()}
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            name, space, rest = describe(error, data).partition(" ")
            raise InputError(name.replace("_", "-") + space + rest) from None

    def changed(self, **values: Any) -> Self:
        """A copy with some values, already read, in place of its own."""
        return self.model_copy(update=values)

    def location(self, folder: Path) -> Location:
        """Where the code is, with paths that start from `folder`."""
        return Location(self.target, self.exec, folder, self.python, self.interpreter, self.timeout)

    @property
    def stated_orbit(self) -> list[str]:
        """The options that state a built-in orbit."""
        names = ("mean_motion", "period", "radius", "altitude")
        return [name for name in names if getattr(self, name) is not None]

    def tolerance_for(self, check: str) -> float:
        """A check's own tolerance, or else the common one.

        Those new since suite 1 follow `entries`.
        """
        is_new = check in ("goal", "integers", "defaults", "seams")
        return self.tolerances.get(
            check, self.tolerance_for("entries") if is_new else self.tolerance
        )

    @field_validator("exec", mode="before")
    @classmethod
    def _split_without_a_shell(cls, command: Any) -> Any:
        try:
            words = split_command(command) if isinstance(command, str) else command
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
        if not 1 <= self.suite <= SUITE:
            raise FieldError("suite", f"is not in this release. Upgrade cwverify, or use {SUITE}.")
        if self.range and self.suite == 1:
            raise FieldError("range", "would change the probes of suite 1. Use a later one.")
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
