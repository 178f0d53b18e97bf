"""The document of `history`: each project's trends, and where they moved."""

import json
from collections.abc import Iterator, Sequence

from cwverify.common.text import count
from cwverify.reports.builders.diff import change_lines, count_by_status, label
from cwverify.reports.document import Document
from cwverify.reports.tables import Table
from cwverify.reports.values import DIGITS, amount
from cwverify.results.diff import Key
from cwverify.results.history import Project, Series, Trends

SCHEMA = 1

_POINT_HEADINGS = ("project", "version", "commit", *Key._fields, "value", "unit")
_SUMMARY_HEADINGS = ("project", *Key._fields, "earliest", "latest", "first moved")
_LINES_A_MOVE = 4
_BARS = "▁▂▃▄▅▆▇█"
_LONGEST_SPARKLINE = 20


def build(every: Sequence[Trends], *, all_metrics: bool = False) -> Document:
    """JSON and CSV hold every point. The others show the highlights, or `all_metrics`."""
    shown = [(one, one.series if all_metrics else one.highlights) for one in every]
    body = [_summary_row(one, series) for one, chosen in shown for series in chosen]
    stored = {"schema": SCHEMA, "projects": [one.to_dict() for one in every]}
    return Document(
        title="Trends",
        lines=[line for pair in shown for line in ("", *_lines(*pair))][1:],
        blocks=lambda: [Table("Trends", [*map(str.capitalize, _SUMMARY_HEADINGS)], body, keys=2)],
        records=lambda: (_POINT_HEADINGS, (row for one in every for row in _point_rows(one))),
        json=lambda: json.dumps(stored, indent=1) + "\n",
    )


def status_of(project: Project) -> str:
    """Of its latest version. It is not "passing" on cwverify's checks of itself alone."""
    if project.passed is None:
        return "not verified"
    return "failing" if not project.passed else "passing" if project.judged else "measured"


def name_of(version: str, commit: str) -> str:
    """A version, with its commit unless the name already shows it."""
    return version if commit[:7] in version else f"{version} ({commit[:7]})"


def findings(trends: Trends) -> Iterator[str]:
    """A sentence each on accuracy and speed, if they were recorded."""
    for is_speed, topic, run in (
        (False, "Accuracy", trends.first_accuracy_slip),
        (True, "Speed", trends.first_speed_slip),
    ):
        compared = [one.compared for one in trends.series if one.key.is_speed == is_speed]
        if run:
            yield f"{topic} first regressed at {name_of(run.version, run.commit)}."
        elif compared:
            yield f"{topic} {_without_a_regression(sum(compared), len(compared))}."


def _without_a_regression(compared: int, total: int) -> str:
    if not compared:
        return "could not be compared: no two versions ran the same case, model and truth"
    if compared < total:
        return f"has not regressed in {compared} of {total} metrics. The rest could not be compared"
    return "has not regressed"


def least_span(series: Series, size: float) -> float:
    """The least that a chart of values of this size should span, so that noise stays flat."""
    return max(4 * series.noise, (0.5 if series.key.is_speed else 1e-3) * size) or 1.0


def _heights(series: Series) -> list[float | None]:
    """Each point's magnitude, from 0 to 1."""
    sizes = [None if point.value is None else abs(point.value) for point in series.points]
    known = [size for size in sizes if size is not None] or [0.0]
    low, high = min(known), max(known)
    span = max(high - low, least_span(series, high))
    return [None if size is None else (size - low) / span for size in sizes]


def ends(series: Series) -> tuple[str, str]:
    """The earliest and the latest value."""
    digits = 3 if series.key.is_speed else DIGITS
    first, last = (amount(series.points[k].value, series.unit, digits) for k in (0, -1))
    return first, last


def _lines(trends: Trends, shown: Sequence[Series]) -> Iterator[str]:
    project = trends.project
    latest, word = name_of(project.version, project.commit), status_of(project)
    yield f"{project.name}: {count(project.runs, 'run')}, {word} at {latest}"
    yield from (f"  {sentence}" for sentence in findings(trends))
    for run, changes in trends.moves:
        yield ""
        yield f"{name_of(run.version, run.commit)}, run {run.id}: {count_by_status(changes)}"
        lines = list(change_lines(changes))
        yield from (f"  {line}" for line in lines[:_LINES_A_MOVE])
        if len(lines) > _LINES_A_MOVE:
            yield f"  and {len(lines) - _LINES_A_MOVE} more"
    yield ""
    span = f"from {trends.versions[0].name} to {trends.versions[-1].name}"
    yield f"Trends {span}, of {len(shown)} of {count(len(trends.series), 'metric')}"
    yield from (f"  {_trend(trends, series)}" for series in shown)


def _trend(trends: Trends, series: Series) -> str:
    bars = "".join("?" if h is None else _BARS[round(h * 7)] for h in _heights(series))
    width, last = min(len(trends.versions), _LONGEST_SPARKLINE), series.points[-1].place
    notes = [f"moved at {series.first_move.version}"] if series.first_move else []
    if last < len(trends.versions) - 1:
        notes.append(f"last seen at {trends.versions[last].name}")
    return (
        f"{bars[-width:]:<{width}}  {ends(series)[1]:>11}  {', '.join([label(series.key), *notes])}"
    )


def _summary_row(trends: Trends, series: Series) -> list[str]:
    key, run = series.key, series.first_move
    moved = name_of(run.version, run.commit) if run else ""
    return [trends.project.name, *key, *ends(series), moved]


def _point_rows(trends: Trends) -> Iterator[list[object]]:
    for series in trends.series:
        for point in series.points:
            version = trends.versions[point.place]
            yield [trends.project.name, *version, *series.key, point.value, series.unit]
