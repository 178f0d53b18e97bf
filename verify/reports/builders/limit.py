"""The document of `limit`: the answer first, and then each flight that sets it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from cwverify.common.numbers import plain, show
from cwverify.common.text import listed
from cwverify.reports.builders.rows import findings, from_rows
from cwverify.reports.document import Document, Picture
from cwverify.reports.figures.limit import growth
from cwverify.reports.tables import Table
from cwverify.reports.values import table_text, value_text
from cwverify.reports.words import (
    capital,
    model_heading,
    model_title,
    start_title,
    truth_title,
    with_unit,
)
from cwverify.results import Row
from cwverify.results.metrics import (
    MAX_POSITION_ERROR,
    MAX_POSITION_ERROR_TIME,
    MAX_SEPARATION,
    Role,
)
from cwverify.results.validity import START_METRICS, UNDER_J2, LimitResult

_ANGLES = ("inclination", "argument_of_periapsis", "true_anomaly", "raan")


def build(result: LimitResult) -> Document:
    """A limit that holds needs no conclusion, since the answer is its first line."""
    limits = [row for row in result.rows if row.role == Role.VALIDITY_LIMIT]
    lines, conclusion = [*_lines(result, limits)], ""
    if result.safe_value is None:
        where = " under J2" if result.value is not None else ""
        conclusion = f"the model does not hold at all{where}."
    elif not result.own_verdict.passed:
        conclusion = "run again, that start exceeds the tolerance. Do not trust this limit."
    subject, asked = model_heading(limits[0].model), result.provenance["question"]
    setting = f"from {start_title(asked['family'])}, with {listed(_conditions(asked))}"
    caption = (
        f"Largest position error of {subject}, {setting}. "
        "Each curve keeps the direction and the orbit's angles that set its limit"
    )
    pictures = [Picture("error-growth", caption, partial(growth, result))] if result.curves else []
    table = _table(
        limits, f"How far {subject} stays within {show(asked['tolerance'], 'm', 6)}, {setting}"
    )
    page = table, findings(result, lines, pictures)
    document = from_rows(result, f"Where {subject} holds", conclusion, lines, page)
    return replace(document, blocks=lambda: [document.headline, table])


def _table(limits: list[Row], caption: str) -> Table:
    heading = with_unit(capital(limits[0].title), limits[0].unit)
    body = [[capital(truth_title(row.truth)), table_text(row), row.note] for row in limits]
    return Table(caption, ["Against", heading, "Note"], body, [heading])


def _lines(result: LimitResult, limits: list[Row]) -> Iterator[str]:
    asked, first = result.provenance["question"], result.rows[0]
    values = [_value(row, asked["period"]) for row in limits]
    answer = f"{capital(first.title)}: {values[0]}"
    if len(values) > 1:
        yield f"{answer} in two-body motion, and {values[-1]} under J2. Use the smaller."
    else:
        yield f"{answer}, against {truth_title(first.truth)}"
    if larger := result.provenance.get("left_out"):
        yield f"  What was left out may pass the tolerance by itself: {listed(larger)}."
    start = start_title(asked["family"])
    yield (
        f"  For {model_title(first.model)} to stay within {show(asked['tolerance'], 'm', 6)}, from "
        f"{start}, with {listed(_conditions(asked))}."
    )
    rows = {row.metric: row for row in result.rows}
    for limit, suffix in zip(limits, ("", UNDER_J2), strict=False):
        yield from _flight(rows, suffix, limit, asked)


def _value(row: Row, period: float) -> str:
    if row.value is None:
        return "none"
    orbits = f" ({plain(row.value / period, 4)} orbits)" if row.unit == "s" else ""
    return value_text(row, digits=4) + orbits


def _conditions(asked: Mapping[str, Any]) -> Iterator[str]:
    yield f"altitude {show(asked['altitude'], 'm', 6)}"
    if asked.get("eccentricity"):
        yield f"eccentricity {plain(asked['eccentricity'], 6)}"
    for angle in (angle for angle in _ANGLES if angle in asked):
        yield f"{angle.replace('_', ' ')} {plain(math.degrees(asked[angle]), 6)} deg"
    if asked["separation"]:
        yield f"separation {show(asked['separation'], 'm', 6)}"
    if span := asked["duration"]:
        yield f"duration {duration_text(span)}"


def duration_text(span: Mapping[str, Any]) -> str:
    """Such as "2 orbits"."""
    plural = "s" if span["unit"] == "orbit" and span["value"] != 1 else ""
    return f"{show(span['value'], span['unit'], 6)}{plural}"


def _flight(
    rows: Mapping[str, Row], suffix: str, limit: Row, asked: Mapping[str, Any]
) -> Iterator[str]:
    """The flight that sets one limit. The names of its rows end in `suffix`."""
    against = f"  Against {truth_title(limit.truth)}"
    if limit.value is None:
        yield f"{against}: {limit.note}"
        return
    yield f"{against}, this start sets the limit (rtn, {asked['coordinates']}). {limit.note}"
    start = [rows[metric.name + suffix].value or 0.0 for metric in START_METRICS]
    size = max(map(abs, start[:3])) + max(map(abs, start[3:])) * asked["period"] or 1.0
    for name, part, unit, scale in (
        ("position", start[:3], "m", size),
        ("velocity", start[3:], "m/s", size / asked["period"]),
    ):
        numbers = " ".join(plain(value if abs(value) > 1e-6 * scale else 0.0, 6) for value in part)
        yield f'    {name} = "{numbers} {unit}"'
    for angle in (angle for angle in _ANGLES if angle + suffix in rows):
        degrees = round(math.degrees(rows[angle + suffix].value or 0.0), 1) % 360
        yield f'    orbit.{angle} = "{plain(degrees, 4)} deg"  # the worst'
    reach, peak, error = (
        rows[metric.name + suffix]
        for metric in (MAX_SEPARATION, MAX_POSITION_ERROR_TIME, MAX_POSITION_ERROR)
    )
    yield (
        f"    They get {value_text(reach, digits=4)} apart. "
        f"The error peaks after {value_text(peak, digits=4)}. {error.note}"
    )
