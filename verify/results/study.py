"""What `study` returns: the usual rows, each with its place in the grid."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError, suggest
from cwverify.results.result import Result
from cwverify.results.rows import Row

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
EMPTY = "metrics_with_no_answer"
DRIFT, MISS = "max_position_error", "miss_position"
UNDEFINED = "The truth is undefined: a craft meets the surface, or the integrator fails."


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
class StudyResult(Result):
    """A row for each metric at each point, then the slopes, the counts and the checks."""

    command = "study"

    study: StudyDescription = field(kw_only=True)
    places: tuple[Place, ...] = field(kw_only=True)

    def __repr__(self) -> str:
        return f"<StudyResult {self.study.id!r}: {len(self.rows)} rows>"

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

    @property
    def coordinate_names(self) -> tuple[str, ...]:
        """The first columns of the tidy table."""
        return (*_COORDINATES, *["phase"] * ("phase" in self.axes))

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


def slope_metric(metric: str, axis: str) -> str:
    """Such as `max_position_error_slope_with_separation`."""
    return f"{metric}_slope_with_{axis}"


def causes(rows: Iterable[Row]) -> list[str]:
    """Why flights among these rows have no answer. Each cause comes once."""
    gaps = (row for row in rows if row.value is None and row.unit == "m" and row.passed is None)
    return list(dict.fromkeys(row.note for row in gaps))
