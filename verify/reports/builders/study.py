"""The document of `study`: a digest for a terminal, the figures, and the tidy table in full."""

from collections.abc import Iterator
from dataclasses import astuple, replace
from itertools import islice

import numpy as np

from cwverify.common.numbers import show
from cwverify.reports.builders.rows import disagreements, findings, from_rows
from cwverify.reports.document import Document, Records, Table
from cwverify.reports.figures.study import pictures
from cwverify.reports.study_grid import Choice, Layout
from cwverify.reports.values import si_text, value_text
from cwverify.results import Row
from cwverify.results.result import COLUMNS
from cwverify.results.study import (
    DRIFT,
    EMPTY,
    MISS,
    POWER_AXES,
    UNDEFINED,
    StudyResult,
    causes,
    slope_metric,
)

_MOST_COLUMNS, _MOST_LINES = 5, 60
_CONFIRMED = "a second propagator confirmed the reference trajectories."


def build(result: StudyResult) -> Document:
    """Its CSV has each row's coordinates too."""

    def tidy() -> Records:
        pairs = zip(result.coordinates(), result.rows, strict=True)
        return result.coordinate_names + COLUMNS, (place + astuple(row) for place, row in pairs)

    lines, title = [*_lines(result)], result.study.title or result.study.id
    page = _summary(result), findings(result, lines, pictures(result))
    document = from_rows(result, title, " ".join(_failures(result)) or _CONFIRMED, lines, page)
    return replace(document, tidy_records=tidy, files=[*document.files, ("study", tidy)])


def _summary(result: StudyResult) -> Table:
    """The main metrics at the end of every numeric axis."""
    layout, metrics = Layout(result), result.study.headlines
    ends = {axis: len(layout.axes[axis]) - 1 for axis in layout.numeric}
    named, rows = layout.named or ["model"], [result.at(metric) for metric in metrics]
    body = [
        [layout.label(*pair) for pair in choice.items()]
        + [value_text(found[layout.place(choice | ends)], digits=3) for found in rows]
        for choice in layout.choices(named)
    ]
    caption = f"At {layout.describe(ends) or layout.fixed()}"
    return Table(caption, [*map(str.capitalize, named), *metrics], body, metrics)


def _lines(result: StudyResult) -> Iterator[str]:
    study, layout = result.study, Layout(result)
    yield f"{study.id}: {study.title}".removesuffix(": ")
    yield f"  {layout.fixed()}"
    if study.samples:
        yield f"  {study.samples:,} random starts at each point, seed {study.seed}"
    metrics = dict.fromkeys(r.metric for r in result.rows if r.unit == "m")
    for metric in (name for name in metrics if name.startswith((DRIFT, MISS))):
        yield ""
        block = _block(result, layout, metric)
        yield from islice(block, _MOST_LINES)
        if next(block, None) is not None:
            yield "  ..."
    yield ""
    if study.tolerance:
        yield f"* is past the tolerance of {show(study.tolerance, 'm', 6)}."
    if any(row.noise_limited for row in result.rows):
        yield "~ has the truth's noise at 1% or more."
    yield "For every point use --format csv, and for the figures --out DIR."
    yield from _gaps(result)


def _block(result: StudyResult, layout: Layout, metric: str) -> Iterator[str]:
    across, *others = layout.numeric or ["separation"]
    down, *outer = [*layout.named, *others] or ["model"]
    rows, columns = result.at(metric), _spread(len(layout.axes[across]), _MOST_COLUMNS)
    # Where the table would be long, numeric axes show only their ends and middle.
    is_long = len(rows) > _MOST_LINES * len(layout.axes[across])
    kept = {axis: _spread(len(layout.axes[axis]), 3) for axis in others if is_long}

    def shown(axes: list[str]) -> Iterator[Choice]:
        choices = layout.choices(axes)
        return (one for one in choices if all(k in kept.get(a, [k]) for a, k in one.items()))

    fitted = slope_metric(metric, across)
    has_slopes = across in POWER_AXES and any(row.metric == fitted for row in result.rows)
    slopes = result.at(fitted) if has_slopes else {}
    yield f"{metric} in m, by {across}"
    heads = "".join(f"{layout.label(across, k):>11} " for k in columns)
    yield f"  {down:<30}{heads}{'  slope' * has_slopes}"
    for group in shown(outer):
        if group:
            yield f" {layout.describe(group)}"
        for line in shown([down]):
            here = group | line
            cells = (_cell(rows[layout.place(here | {across: k})], result) for k in columns)
            slope = slopes.get(layout.place(here, across))
            end = "" if slope is None or slope.value is None else f"{slope.value:>7.2f}"
            yield f"  {layout.label(down, line[down]):<30}{''.join(cells)}{end}"


def _spread(count: int, most: int) -> list[int]:
    return [round(place) for place in np.linspace(0, count - 1, min(count, most))]


def _cell(row: Row, result: StudyResult) -> str:
    if row.value is None:
        return f"{'undefined' if row.note == UNDEFINED else 'no answer':>11} "
    is_past = row.value > (result.study.tolerance or np.inf)
    return f"{si_text(row, 3):>11}{'*' if is_past else ' '}"


def _gaps(result: StudyResult) -> Iterator[str]:
    undefined, unanswered = (
        round(sum(row.value or 0 for row in result.rows if row.metric == f"{kind}_flights"))
        for kind in ("undefined", "unanswered")
    )
    yield f"Flights with undefined truth: {undefined:,}. With no model answer: {unanswered:,}."
    told = " ".join(_failures(result))
    yield from (f"  {cause}" for cause in causes(result.rows) if cause not in told)


def _failures(result: StudyResult) -> Iterator[str]:
    for row in result.checks:
        if row.metric == EMPTY and not row.passed:
            pair = f"{row.model} against {row.truth}"
            yield f"{pair} leaves a metric with no answer at all. {row.note}"
    yield from disagreements(result)
