"""A study's result: the usual rows, each with its place in the grid."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, product
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cwverify.frames.arrays import Array
from cwverify.frames.errors import InputError, suggest
from cwverify.results import Result, Row
from cwverify.results.provenance import environment
from cwverify.results.rows import is_noise_limited
from cwverify.studies.definition import Study
from cwverify.studies.progress import UNDEFINED, Reading, percentile_metric
from cwverify.studies.tasks import DRIFT, MISS

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from cwverify.reports.document import Document

# An index on each axis of the grid, or None on an axis that the row spans.
Place: TypeAlias = tuple[int | None, ...]

POWER_AXES = ("separation", "eccentricity", "duration")  # error goes as a power of these
NUMERIC_AXES = (*POWER_AXES, "altitude", "inclination")
COORDINATES = (
    "altitude",
    "eccentricity",
    "inclination",
    "duration",
    "orbits",
    "family",
    "separation",
)
EMPTY = "metrics_with_no_answer"
_BENT = 0.25  # the largest residual, in natural logarithms, of a line that is still straight


@dataclass(frozen=True, repr=False)
class StudyResult(Result):
    """A row for each metric at each point, then the slopes, the counts and the checks."""

    study: Study = field(kw_only=True)
    places: tuple[Place, ...] = field(kw_only=True)

    def __repr__(self) -> str:
        return f"<StudyResult {self.study.id!r}: {len(self.rows)} rows>"

    @cached_property
    def axes(self) -> dict[str, tuple[Any, ...]]:
        """The grid's values on each axis, in the order of the dimensions of `values`."""
        return self.study.grid.axes

    def values(self, metric: str) -> Array:
        """One metric over the whole grid, with NaN where it has no value."""
        found = np.full(self.study.grid.shape, np.nan)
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

    def coordinates(self) -> Iterator[tuple[Any, ...]]:
        """Each row's `COORDINATES` in SI, with None for what the row spans."""
        grid, in_orbits = self.study.grid, self.study.grid.time_unit == "orbit"
        sizes = product(grid.altitude, grid.eccentricity)
        periods = {size: self.study.orbit(*size, 0.0).period for size in sizes}
        for place in self.places:
            pairs = zip(self.axes.values(), place, strict=True)
            h, e, i, time, family, _, _, size = (None if k is None else v[k] for v, k in pairs)
            period = periods.get((h, e))  # type: ignore[arg-type]
            other = time and period and (time * period if in_orbits else time / period)
            yield h, e, i, *((other, time) if in_orbits else (time, other)), family, size

    def to_frame(self) -> "pd.DataFrame":
        """The tidy table: the grid's coordinates in SI, and then the usual columns."""
        import pandas as pd

        places = pd.DataFrame(self.coordinates(), columns=list(COORDINATES))
        numbers = {name: "float64" for name in COORDINATES if name != "family"}
        return pd.concat([places.astype(numbers), super().to_frame()], axis=1)

    def figures(self) -> dict[str, "Figure"]:
        """The error maps and the log-log plots, by the stem of their file."""
        from cwverify.studies.figures import pictures

        return {picture.name: picture.draw() for picture in pictures(self)}

    def outline(self) -> "Document":
        """What its published report says."""
        from cwverify.studies.study_text import study_outline

        return study_outline(self)


def headlines(study: Study) -> list[str]:
    """The metrics that are mapped and fitted. Of percentiles, that is the highest one asked for."""
    if not (draws := study.monte_carlo):
        return [DRIFT]
    metrics = [DRIFT, MISS] if draws.transfer_time else [DRIFT]
    return [percentile_metric(metric, draws.percentiles[-1]) for metric in metrics]


def slope_metric(metric: str, axis: str) -> str:
    """Such as `max_position_error_slope_with_separation`."""
    return f"{metric}_slope_with_{axis}"


def assemble(study: Study, points: list[list[Reading]], checks: list[Row]) -> StudyResult:
    """The result, from each point's readings in grid order. It empties `points` to save memory."""
    names, shape = _Names(study), study.grid.shape
    places: list[Place] = []
    rows: list[Row] = []
    points.reverse()
    for place in product(*map(range, shape)):
        whose, readings = names.of(place), points.pop()
        places += [place] * len(readings)
        rows += [_row(whose, reading) for reading in readings]
    checks = [*_answer_checks(study, rows), *checks]
    for metric in headlines(study):
        found = np.fromiter((row for row in rows if row.metric == metric), object).reshape(shape)
        for line, row in chain(*(_slopes(names, found, axis) for axis in POWER_AXES)):
            places.append(line)
            rows.append(row)
    rows += [*_counts(study, rows), *checks]
    places += [(None,) * len(shape)] * (len(rows) - len(places))
    provenance: dict[str, Any] = environment(["numpy", "numba", "scipy", "boinor"]) | {
        "constants": {study.id: {"mu": study.planet.mu, "body_radius": study.planet.surface}},
        "study": {
            "title": study.title,
            "tolerance": study.tolerance,
            "grid": names.axes,
            "time_unit": names.time_unit,
        },
        "case_hashes": dict.fromkeys((row.case for row in rows), study.definition_hash()),
    }
    if draws := study.monte_carlo:
        provenance["study"] |= {"samples": draws.samples, "seed": draws.seed}
    return StudyResult(tuple(rows), provenance, study=study, places=tuple(places))


class _Names:
    """A row's case, model and truth. The case is the study's id and the axes that vary."""

    def __init__(self, study: Study) -> None:
        self.id, self.axes, self.time_unit = study.id, study.grid.axes, study.grid.time_unit

    def of(self, place: Place) -> tuple[str, str, str]:
        pairs = zip(self.axes.items(), place, strict=True)
        here = {axis: values[k] for (axis, values), k in pairs if k is not None}
        model, truth = here.pop("model"), here.pop("truth")
        parts = (
            self._part(axis, value) for axis, value in here.items() if len(self.axes[axis]) > 1
        )
        return "/".join([self.id, *parts]), model, truth

    def _part(self, axis: str, value: Any) -> str:
        if axis == "inclination":
            return f"{axis}={math.degrees(value):.10g}deg"
        unit = {"altitude": "m", "separation": "m", "duration": self.time_unit}.get(axis, "")
        return f"{axis}={value if axis == 'family' else format(value, '.12g')}{unit}"


def _row(names: tuple[str, str, str], reading: Reading) -> Row:
    metric, value, unit, noise, note = reading
    limited = is_noise_limited(value, noise)
    return Row(*names, metric, value, unit, noise=noise, noise_limited=limited, note=note)


def _slopes(names: _Names, rows: NDArray[Any], axis: str) -> Iterator[tuple[Place, Row]]:
    """The power of `axis` that fits each line of the grid, by least squares in logarithms."""
    values, dimension = names.axes[axis], list(names.axes).index(axis)
    if sum(value > 0 for value in values) < 2:
        return
    lines, metric = np.moveaxis(rows, dimension, -1), rows.flat[0].metric
    for others in np.ndindex(lines.shape[:-1]):
        place, line = (*others[:dimension], None, *others[dimension:]), lines[others]
        pairs = zip(values, line, strict=True)
        usable = [(x, row.value) for x, row in pairs if x and row.value and not row.noise_limited]
        slope, notes = None, []
        if len(usable) < len(values):
            notes.append(f"{len(usable)} of {len(values)} points are defined and above the noise.")
        if len(usable) > 1:
            x, y = (logs - logs.mean() for logs in np.log(usable).T)
            slope = float((x * y).sum() / (x * x).sum())
            notes += ["It is no single power."] * bool(np.abs(y - slope * x).max() > _BENT)
        yield (
            place,
            Row(*names.of(place), slope_metric(metric, axis), slope, "", note=" ".join(notes)),
        )


def causes(rows: Iterable[Row]) -> list[str]:
    """Why flights among these rows have no answer. Each cause comes once."""
    gaps = (row for row in rows if row.value is None and row.unit == "m" and row.passed is None)
    return list(dict.fromkeys(row.note for row in gaps))


def _answer_checks(study: Study, points: list[Row]) -> Iterator[Row]:
    """For each model and truth, the check that every metric has an answer at some point."""
    series = defaultdict[tuple[str, str], dict[str, list[Row]]](lambda: defaultdict(list))
    for row in points:
        series[row.model, row.truth][row.metric].append(row)
    for pair, metrics in series.items():
        empty = [name for name, rows in metrics.items() if all(r.value is None for r in rows)]
        why = causes(row for name in empty for row in metrics[name])
        note = " ".join([f"No point has {', '.join(empty)}.", *why]) if empty else ""
        yield Row(study.id, *pair, EMPTY, float(len(empty)), "", not empty, limit=0.0, note=note)


def _counts(study: Study, rows: list[Row]) -> Iterator[Row]:
    """For each model and truth, how many flights have no answer."""
    counts = {pair: [0.0, 0.0] for pair in product(study.grid.model, study.grid.truth)}
    for row in rows:
        if row.metric == DRIFT and row.value is None:
            counts[row.model, row.truth][row.note != UNDEFINED] += 1
        elif row.metric.endswith(("_undefined", "_unanswered")):
            counts[row.model, row.truth][row.metric.endswith("_unanswered")] += row.value or 0
    for pair, (undefined, unanswered) in counts.items():
        yield Row(study.id, *pair, "undefined_flights", undefined, "")
        yield Row(study.id, *pair, "unanswered_flights", unanswered, "")
