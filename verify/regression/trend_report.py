"""Trends for people, as JSON, and as a table."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from cwverify.regression.diff_report import amount, change_lines, label, tally
from cwverify.regression.history import Run
from cwverify.regression.readings import Key
from cwverify.regression.trends import Series, Trends
from cwverify.reports.tables import csv_table, latex_table, markdown_table
from cwverify.reports.terminal import count, fit

SCHEMA = 1
VERDICTS = {True: "PASS", False: "FAIL", None: "NOT VERIFIED"}

_POINT_HEADINGS = (
    "project",
    "version",
    "commit",
    "case",
    "model",
    "truth",
    "metric",
    "value",
    "unit",
)
_SUMMARY_HEADINGS = ("project", *Key._fields, "earliest", "latest", "first moved")
_LINES_A_MOVE = 4
_BARS = "▁▂▃▄▅▆▇█"
_LONGEST_SPARKLINE, _WIDEST_LABEL = 20, 62


def render(every: Sequence[Trends], style: str = "table", *, all_metrics: bool = False) -> str:
    """JSON and CSV hold every point. The others show the highlights, or `all_metrics`."""
    if style == "json":
        return json.dumps({"schema": SCHEMA, "projects": [*map(to_dict, every)]}, indent=1) + "\n"
    if style == "csv":
        return csv_table(_POINT_HEADINGS, [row for one in every for row in _point_rows(one)])
    shown = [(one, one.series if all_metrics else one.highlights) for one in every]
    if style in ("markdown", "latex"):
        body = [_summary_row(one, series) for one, chosen in shown for series in chosen]
        return (markdown_table if style == "markdown" else latex_table)(_SUMMARY_HEADINGS, body)
    blocks = [[part for line in _lines(*pair) for part in fit(line)] for pair in shown]
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def to_dict(trends: Trends) -> dict[str, Any]:
    """Each series has one value for each of `versions`, or null."""
    return asdict(trends.project) | {
        "first_accuracy_slip": _run_dict(trends.first_accuracy_slip),
        "first_speed_slip": _run_dict(trends.first_speed_slip),
        "versions": [version._asdict() for version in trends.versions],
        "series": [
            series.key._asdict()
            | {"unit": series.unit, "values": _padded(series, len(trends.versions))}
            | {"first_move": _run_dict(series.first_move), "compared": series.compared}
            for series in trends.series
        ],
        "moves": [
            {"run": asdict(move.run), "changes": [*map(asdict, move.changes)]}
            for move in trends.moves
        ],
    }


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
            yield f"{topic} first slipped at {name_of(run.version, run.commit)}."
        elif compared:
            yield f"{topic} {_without_a_slip(sum(compared), len(compared))}."


def _without_a_slip(compared: int, total: int) -> str:
    if not compared:
        return "could not be compared: no two versions ran the same case, model and truth"
    if compared < total:
        return f"has not slipped in {compared} of {total} metrics. The rest could not be compared"
    return "has not slipped"


def heights(series: Series) -> list[float | None]:
    """Each point's magnitude, from 0 to 1. Noise and last digits stay flat."""
    sizes = [None if point.value is None else abs(point.value) for point in series.points]
    known = [size for size in sizes if size is not None] or [0.0]
    low, high = min(known), max(known)
    span = max(high - low, 4 * series.noise, (0.5 if series.key.is_speed else 1e-3) * high) or 1.0
    return [None if size is None else (size - low) / span for size in sizes]


def ends(series: Series) -> tuple[str, str]:
    """The earliest and the latest value."""
    digits = 3 if series.key.is_speed else 5
    first, last = (amount(series.points[k].value, series.unit, digits=digits) for k in (0, -1))
    return first, last


def _lines(trends: Trends, shown: Sequence[Series]) -> Iterator[str]:
    project = trends.project
    latest = name_of(project.version, project.commit)
    yield f"{project.name}: {count(project.runs, 'run')}, {VERDICTS[project.passed]} at {latest}"
    yield from (f"  {sentence}" for sentence in findings(trends))
    for run, changes in trends.moves:
        yield ""
        yield f"{name_of(run.version, run.commit)}, run {run.id}: {tally(changes)}"
        lines = list(change_lines(changes))
        yield from (f"  {line}" for line in lines[:_LINES_A_MOVE])
        if len(lines) > _LINES_A_MOVE:
            yield f"  and {len(lines) - _LINES_A_MOVE} more"
    yield ""
    span = f"from {trends.versions[0].name} to {trends.versions[-1].name}"
    yield f"Trends {span}, of {len(shown)} of {count(len(trends.series), 'metric')}"
    width = max((len(label(series.key)) for series in shown), default=0)
    for series in shown:
        yield f"  {label(series.key):<{min(width, _WIDEST_LABEL)}}  {_trend(trends, series)}"


def _trend(trends: Trends, series: Series) -> str:
    bars = "".join("?" if h is None else _BARS[round(h * 7)] for h in heights(series))
    width, last = min(len(trends.versions), _LONGEST_SPARKLINE), series.points[-1].place
    notes = [f"moved at {series.first_move.version}"] if series.first_move else []
    notes += [f"last seen at {trends.versions[last].name}"] * (last < len(trends.versions) - 1)
    return f"{bars[-width:]:<{width}}  {ends(series)[1]:<11} {', '.join(notes)}"


def _summary_row(trends: Trends, series: Series) -> list[str]:
    key, run = series.key, series.first_move
    moved = name_of(run.version, run.commit) if run else ""
    return [trends.project.name, *key, *ends(series), moved]


def _point_rows(trends: Trends) -> Iterator[list[object]]:
    for series in trends.series:
        for point in series.points:
            version = trends.versions[point.place]
            yield [trends.project.name, *version, *series.key, point.value, series.unit]


def _padded(series: Series, length: int) -> list[float | None]:
    values = {point.place: point.value for point in series.points}
    return [values.get(place) for place in range(length)]


def _run_dict(run: Run | None) -> dict[str, Any] | None:
    return asdict(run) if run else None
