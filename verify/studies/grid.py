"""The `[grid]` table of a study file. Each key is one value, a list, or a range."""

import math
import re
from collections.abc import Callable, Collection
from functools import partial
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PlainValidator, model_validator

from cwverify import models
from cwverify import truth as truths
from cwverify.cases.fields import Table, names_code
from cwverify.cases.messages import shown
from cwverify.common.errors import InputError, suggest
from cwverify.common.inputs.size_limits import GRID_SIZE
from cwverify.common.inputs.units import parse_quantity
from cwverify.studies.durations import Duration
from cwverify.studies.families import ANY, FAMILIES

WORST = "worst"
_RANGE = '{ from = ..., to = ..., count = 9, spacing = "log" }'


def _items(written: object, read: Callable[[object], Any]) -> list[Any]:
    if isinstance(written, str) and re.search(r"\d,\d", written):
        raise InputError("could be one value or several. Write a decimal point, or a list [...].")
    if not isinstance(written, list):
        return [read(written)]
    if not written:
        raise InputError("is empty. Give at least one value.")
    return [_part(f"holds{shown(item)[2:] or ' a table'}", item, read) for item in written]


def _part(name: str, written: object, read: Callable[[object], Any]) -> Any:
    try:
        return read(written)
    except InputError as error:
        raise InputError(f"{name}, which {error}") from None


def _spans(written: object, read: Callable[[object], Duration]) -> tuple[Duration, ...]:
    """Rising values with their one unit. Twelve digits keep 0.1 + 0.2 from showing in a name."""
    if isinstance(written, dict):
        spans = [
            _part(f"has {end}{shown(written.get(end))}", written[end], read)
            for end in _ends(written)
        ]
        values = _range(written, spans[0].value, spans[1].value)
    else:
        spans = _items(written, read)
        values = [span.value for span in spans]
    if len({span.unit for span in spans}) > 1:
        raise InputError("mixes orbits with other units of time. Use one or the other.")
    _require_distinct(rounded := [float(f"{value:.12g}") for value in values])
    return tuple(Duration(value + 0.0, spans[0].unit) for value in sorted(rounded))


def _ends(table: dict[str, Any]) -> tuple[str, str]:
    if not {"from", "to", "count"} <= set(table) <= {"from", "to", "count", "spacing"}:
        raise InputError(f"has the keys {', '.join(table) or 'none'}. Write a range as {_RANGE}.")
    return "from", "to"


def _range(table: dict[str, Any], first: float, last: float) -> list[float]:
    count, spacing = table["count"], str(table.get("spacing", "linear")).lower()
    if type(count) is not int or count < 2:
        raise InputError(f"has count{shown(count)}. Give a whole number from 2 up.")
    GRID_SIZE.require(count, "is too fine: it")
    if spacing not in ("linear", "log"):
        raise InputError(f'has spacing{shown(table["spacing"])}. Choose "linear" or "log".')
    if spacing == "log" and min(first, last) <= 0:
        raise InputError("cannot reach zero in log spacing. Start above it, or give a list.")
    return list((np.geomspace if spacing == "log" else np.linspace)(first, last, count))


def _require_distinct(values: list[Any]) -> None:
    if len(set(values)) < len(values):
        raise InputError("has a value twice. Give each once.")


def numbers_in(unit: str, fits: Callable[[float], bool], remedy: str) -> PlainValidator:
    """An axis of quantities."""

    def read(written: object) -> Duration:
        if not fits(value := parse_quantity(written).require(unit)[0]):
            raise InputError(f"is out of range. Give {remedy}.")
        return Duration(value, unit)

    return PlainValidator(lambda written: tuple(span.value for span in _spans(written, read)))


def choice(what: str, choices: Collection[str], written: object) -> str:
    """One name among these, in any case."""
    if (name := str(written).strip().lower()) not in choices:
        raise InputError(f"is not a {what}. {suggest(name, choices)}")
    return name


def _distinct_items(written: object, read: Callable[[object], str]) -> tuple[str, ...]:
    _require_distinct(names := _items(written, read))
    return tuple(names)


def names_of(what: str, choices: Collection[str]) -> PlainValidator:
    """An axis whose values are among these."""
    return PlainValidator(lambda written: _distinct_items(written, partial(choice, what, choices)))


def _phases(written: object) -> tuple[float | str, ...]:
    """True anomalies, and then `worst` if it is among them."""
    items = written if isinstance(written, list) and written else [written]
    angles = [item for item in items if str(item).strip().lower() != WORST]
    given = written if isinstance(written, dict) else angles

    def read(angle: object) -> Duration:
        return Duration(parse_quantity(angle).require("rad")[0], "rad")

    found = [span.value for span in _spans(given, read)] if angles else []
    return (*found, WORST) if len(angles) < len(items) else tuple(found)


def model_names(written: object) -> tuple[str, ...]:
    """Built-in ones, and the user's own code as it is written."""

    def read(name: object) -> str:
        return str(name).strip() if names_code(str(name)) else choice("model", models.names(), name)

    return _distinct_items(written, read)


Values = tuple[float, ...]
Names = tuple[str, ...]


class Grid(Table):
    """The axes of a study, from the slowest to the fastest. `altitude` is that of periapsis.

    `phase` is an axis only if it is given.
    """

    altitude: Annotated[
        Values, numbers_in("m", lambda h: 0 < h < 1e13, "a height above the surface")
    ]
    eccentricity: Annotated[Values, numbers_in("", lambda e: 0 <= e < 1, "from 0 to below 1")] = (
        0.0,
    )
    inclination: Annotated[
        Values, numbers_in("rad", lambda i: 0 <= i <= math.pi, "from 0 to 180 deg")
    ] = (0.0,)
    phase: Annotated[tuple[float | str, ...], PlainValidator(_phases)] = ()
    duration: Annotated[
        tuple[Duration, ...], PlainValidator(lambda given: _spans(given, Duration.parse))
    ]
    family: Annotated[Names, names_of("family", FAMILIES)] = (ANY,)
    truth: Annotated[Names, names_of("truth", truths.names())] = ("kepler",)
    model: Annotated[Names, PlainValidator(model_names)] = ("cw",)
    separation: Annotated[Values, numbers_in("m", lambda s: 0 <= s < 1e13, "a length from zero up")]

    @property
    def axes(self) -> dict[str, tuple[Any, ...]]:
        """Each axis's values. Durations are numbers in `time_unit`."""
        given = {name: values for name, values in self if values}
        return given | {"duration": tuple(span.value for span in self.duration)}

    @property
    def time_unit(self) -> str:
        """`s` or `orbit`."""
        return self.duration[0].unit

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of values on each axis."""
        return tuple(map(len, self.axes.values()))

    @model_validator(mode="after")
    def _is_not_too_large(self) -> Self:
        GRID_SIZE.require(math.prod(self.shape), "is too large: it")
        return self
