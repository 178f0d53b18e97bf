"""What `study` returns: the usual rows, each with its place in the grid."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import takewhile
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError, suggest
from cwverify.results.metrics import Role, error
from cwverify.results.rows import Row
from cwverify.results.validity import Survey

if TYPE_CHECKING:
    import pandas as pd

# An index on each axis of the grid, or None on an axis that the row spans.
Place: TypeAlias = tuple[int | None, ...]
POWER_AXES = ("separation", "eccentricity", "duration")  # error goes as a power of these
NUMERIC_AXES = (*POWER_AXES, "altitude", "inclination")
_COORDINATES = (
    "altitude",
    "eccentricity",
    "inclination",
    "duration",
    "orbits",
    "family",
    "separation",
)
EMPTY = error("metrics_with_no_answer", "", role=Role.SELF_CHECK)
UNDEFINED_FLIGHTS = error("undefined_flights", "")
UNANSWERED_FLIGHTS = error("unanswered_flights", "")
NO_POWER_LAW = "It is no single power."
UNDEFINED = "The truth is undefined: a spacecraft meets the surface, or the integrator fails."


@dataclass(frozen=True)
class StudyDescription:
    """What was studied. `headlines` are the metrics that are mapped and fitted.

    `periods` has the orbit's for each altitude and eccentricity. `samples` is 0 on a plain grid.
    """

    id: str
    title: str
    tolerance: float | None
    axes: dict[str, tuple[Any, ...]]
    time_unit: str
    periods: dict[tuple[Any, Any], float]
    headlines: list[str]
    samples: int
    seed: int


@dataclass(frozen=True, repr=False)
class StudyResult(Survey):
    """A row for each metric at each point, then the slopes, the counts and the checks.

    `limits` has the largest separation for each line of the grid, where one was searched for.
    """

    command = "study"

    study: StudyDescription = field(kw_only=True)
    places: tuple[Place, ...] = field(kw_only=True)
    limits: tuple[float | None, ...] = field(default=(), kw_only=True)

    def __repr__(self) -> str:
        """Without the report, which takes long to make for a large grid."""
        past = self.past_tolerance().get(self.study.headlines[0])
        parts = [f"{self.points:,} points"]
        if past is not None:
            parts.append(f"{past:,} past the tolerance")
        if not self.passed:
            parts.append("FAIL")
        return f"<StudyResult {self.study.id[:80]!r}: {', '.join(parts)}>"

    @property
    def points(self) -> int:
        """How many the grid has."""
        return math.prod(map(len, self.axes.values()))

    def past_tolerance(self) -> dict[str, int]:
        """For each main metric, the points that exceed the tolerance or have no answer."""
        tolerance = self.study.tolerance or 0.0
        metrics = self.study.headlines if tolerance else []
        return {name: int((~(self.values(name) <= tolerance)).sum()) for name in metrics}

    def _stored(self) -> dict[str, Any]:
        counts = {"points": self.points, "past_tolerance": self.past_tolerance()}
        return super()._stored() | counts | {"limits": self.limits}

    @property
    def axes(self) -> dict[str, tuple[Any, ...]]:
        """The grid's values on each axis, in the order of the dimensions of `values`."""
        return self.study.axes

    def values(self, metric: str) -> Array:
        """One metric over the whole grid, with NaN where it has no value."""
        found = np.full([*map(len, self.axes.values())], np.nan)
        for place, row in self.at(metric).items():
            found[tuple(slice(None) if k is None else k for k in place)] = row.value
        return found

    def at(self, metric: str) -> dict[Place, Row]:
        """The rows of one metric, by place."""
        pairs = zip(self.places, self.rows, strict=True)
        if not (rows := {place: row for place, row in pairs if row.metric == metric}):
            known = dict.fromkeys(row.metric for row in self.rows)
            raise InputError(f'This study has no metric "{metric}". {suggest(metric, known)}')
        return rows

    def title_of(self, metric: str) -> str:
        """What one metric is called, for people."""
        return next(row.title for row in self.rows if row.metric == metric)

    @property
    def coordinate_names(self) -> tuple[str, ...]:
        """The first columns of the tidy table."""
        return (*_COORDINATES, "phase") if "phase" in self.axes else _COORDINATES

    def coordinates(self) -> Iterator[tuple[Any, ...]]:
        """Each row's coordinates in SI, with None for what the row spans."""
        in_orbits, names = self.study.time_unit == "orbit", self.coordinate_names
        for place in self.places:
            pairs = zip(self.axes.items(), place, strict=True)
            at = {axis: None if k is None else values[k] for (axis, values), k in pairs}
            time, period = (
                at["duration"],
                self.study.periods.get((at["altitude"], at["eccentricity"])),
            )
            other = time and period and (time * period if in_orbits else time / period)
            at["duration"], at["orbits"] = (other, time) if in_orbits else (time, other)
            yield tuple(at[name] for name in names)

    def to_frame(self) -> "pd.DataFrame":
        """The tidy table: the grid's coordinates in SI, and then the usual columns."""
        import pandas as pd

        places = pd.DataFrame(self.coordinates(), columns=list(self.coordinate_names))
        numbers = {name: "float64" for name in _COORDINATES if name != "family"}
        return pd.concat([places.astype(numbers), super().to_frame()], axis=1)


class PlaceNames:
    """A row's case, model and truth. The case is the study's id and the axes that vary."""

    def __init__(self, study: str, axes: Mapping[str, tuple[Any, ...]], time_unit: str) -> None:
        self.id, self.axes, self.time_unit = study, axes, time_unit

    def of(self, place: Place) -> tuple[str, str, str]:
        """Those at one place."""
        pairs = zip(self.axes.items(), place, strict=True)
        here = {axis: values[k] for (axis, values), k in pairs if k is not None}
        model, truth = here.pop("model"), here.pop("truth")
        parts = (
            self._part(axis, value) for axis, value in here.items() if len(self.axes[axis]) > 1
        )
        return "/".join([self.id, *parts]), model, truth

    def _part(self, axis: str, value: Any) -> str:
        if axis in ("inclination", "phase") and not isinstance(value, str):
            return f"{axis}={math.degrees(value):.10g}deg"
        unit = {"altitude": "m", "separation": "m", "duration": self.time_unit}.get(axis, "")
        return f"{axis}={value if isinstance(value, str) else format(value, '.12g')}{unit}"


def holding_count(errors: Iterable[float], tolerance: float) -> int:
    """How many of a line's points are within the tolerance, before the first that is not."""
    return sum(1 for _ in takewhile(lambda error: error <= tolerance, errors))


def slope_name(metric: str, axis: str) -> str:
    """Such as `max_position_error_slope_with_separation`."""
    return f"{metric}_slope_with_{axis}"


def causes(rows: Iterable[Row]) -> list[str]:
    """Why flights among these rows have no answer. Each cause comes once."""
    gaps = (row for row in rows if row.value is None and row.unit == "m" and row.passed is None)
    return list(dict.fromkeys(row.note for row in gaps))
