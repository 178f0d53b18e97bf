"""From the values at each point of a study to its result, with slopes, counts and checks."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cwverify.results import Row
from cwverify.results.metrics import MAX_POSITION_ERROR, MISS_POSITION, Metric
from cwverify.results.provenance import environment
from cwverify.results.rows import Names, is_noise_limited
from cwverify.results.study import (
    EMPTY,
    NO_POWER_LAW,
    POWER_AXES,
    UNANSWERED_FLIGHTS,
    UNDEFINED,
    UNDEFINED_FLIGHTS,
    Place,
    PlaceNames,
    StudyDescription,
    StudyResult,
    causes,
    slope_name,
)
from cwverify.studies.sweep.checkpoint import PointValue
from cwverify.studies.sweep.definition import Study
from cwverify.studies.sweep.point_metrics import headlines, point_metrics, unanswered, undefined

_BENT = 0.25  # the largest residual, in natural logarithms, of a line that is still straight


def assemble(study: Study, points: list[list[PointValue]], checks: list[Row]) -> StudyResult:
    """The result, from each point's values in grid order. It empties `points` to save memory."""
    names, shape = PlaceNames(study.id, study.grid.axes, study.grid.time_unit), study.grid.shape
    places: list[Place] = []
    rows: list[Row] = []
    metrics = {metric.name: metric for metric in point_metrics(study)}
    points.reverse()
    for place in product(*map(range, shape)):
        whose, values = names.of(place), points.pop()
        places += [place] * len(values)
        rows += [_row(whose, metrics[value.metric], value) for value in values]
    checks = [*_answer_checks(study, rows), *checks]
    for metric in headlines(study):
        found = np.fromiter((row for row in rows if row.metric == metric.name), object).reshape(
            shape
        )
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
            "headlines": [metric.name for metric in headlines(study)],
            "model_names": [study.model(name).name for name in study.grid.model],
            "coordinates": study.coordinates.value,
            "true_anomaly": study.planet.true_anomaly,
        },
        "case_hashes": dict.fromkeys((row.case for row in rows), study.definition_hash()),
    }
    if draws := study.monte_carlo:
        provenance["study"] |= {"samples": draws.samples, "seed": draws.seed}
    return StudyResult(tuple(rows), provenance, study=_describe(study), places=tuple(places))


def _describe(study: Study) -> StudyDescription:
    grid, draws = study.grid, study.monte_carlo
    sizes = product(grid.altitude, grid.eccentricity)
    return StudyDescription(
        *(study.id, study.title, study.tolerance, grid.axes, grid.time_unit),
        periods={size: study.orbit(*size, 0.0).period for size in sizes},
        headlines=[metric.name for metric in headlines(study)],
        samples=draws.samples if draws else 0,
        seed=draws.seed if draws else 0,
    )


def _row(names: Names, metric: Metric, point: PointValue) -> Row:
    """It is made in one step, since a grid may have millions."""
    _, value, noise, note = point
    is_limited = is_noise_limited(value, noise)
    return Row.of(names, metric, value, noise=noise, noise_limited=is_limited, note=note)


def _slopes(names: PlaceNames, rows: NDArray[Any], axis: str) -> Iterator[tuple[Place, Row]]:
    """The power of `axis` that fits each line of the grid, by least squares in logarithms."""
    values, dimension = names.axes[axis], list(names.axes).index(axis)
    if sum(value > 0 for value in values) < 2:
        return
    lines, fitted = np.moveaxis(rows, dimension, -1), rows.flat[0]
    metric = Metric(slope_name(fitted.metric, axis), "", f"{fitted.title} slope with {axis}")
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
            if np.abs(y - slope * x).max() > _BENT:
                notes.append(NO_POWER_LAW)
        yield place, Row.of(names.of(place), metric, slope, note=" ".join(notes))


def _answer_checks(study: Study, points: list[Row]) -> Iterator[Row]:
    """For each model and truth, the check that every metric has an answer at some point."""
    series = defaultdict[tuple[str, str], dict[str, list[Row]]](lambda: defaultdict(list))
    for row in points:
        series[row.model, row.truth][row.metric].append(row)
    for pair, metrics in series.items():
        empty = [name for name, rows in metrics.items() if all(r.value is None for r in rows)]
        why = causes(row for name in empty for row in metrics[name])
        note = " ".join([f"No point has {', '.join(empty)}.", *why]) if empty else ""
        yield Row.of(
            (study.id, *pair), EMPTY, float(len(empty)), passed=not empty, limit=0.0, note=note
        )


def _counts(study: Study, rows: list[Row]) -> Iterator[Row]:
    """For each model and truth, how many flights have no answer."""
    totals = {
        tally(metric).name: total
        for tally, total in ((undefined, UNDEFINED_FLIGHTS), (unanswered, UNANSWERED_FLIGHTS))
        for metric in (MAX_POSITION_ERROR, MISS_POSITION)
    }
    counts = dict.fromkeys(
        product(study.grid.model, study.grid.truth, (UNDEFINED_FLIGHTS, UNANSWERED_FLIGHTS)), 0.0
    )
    for row in rows:
        if row.metric == MAX_POSITION_ERROR.name and row.value is None:
            total = UNDEFINED_FLIGHTS if row.note == UNDEFINED else UNANSWERED_FLIGHTS
            counts[row.model, row.truth, total] += 1
        elif row.metric in totals:
            counts[row.model, row.truth, totals[row.metric]] += row.value or 0
    for (model, truth, total), count in counts.items():
        yield Row.of((study.id, model, truth), total, count)
