"""The document of `compare`: what was read, each model's error, and one verdict."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cwverify.common.numbers import plain, show
from cwverify.common.text import count
from cwverify.reports.builders.rows import from_rows
from cwverify.reports.document import Cell, Document, Picture, Section, Table
from cwverify.reports.figures.comparison import BESIDE, errors, motion
from cwverify.reports.row_tables import check_cell, metrics_table
from cwverify.reports.values import CHECK_WORDS, value_text
from cwverify.results import Row
from cwverify.results.comparison import EPHEMERIS, Comparison, Source
from cwverify.results.verdict import Verdict

_COLUMNS = {
    "max_position_error": "largest error",
    "final_position_error": "at the end",
    "max_velocity_error": "in velocity",
}
_INSTANTS = 6
_WORTH_A_WORD = 1e-3  # m


def build(result: Comparison) -> Document:
    """The models side by side, and then the ephemerides themselves."""
    notes = [f"Note: {note}" for note in result.notes]
    blocks = [[*_sources(result)], [*_errors(result)], [*_over_time(result)], notes]
    lines = [line for block in blocks if block for line in (*block, "")]
    page = _summary(result), _sections(result)
    document = from_rows(result, "Models against ephemerides", _conclusion(result), lines, page)
    return replace(document, notes=notes)


def _conclusion(result: Comparison) -> str:
    blur, *judged = result.checks
    if not blur.passed:
        size = value_text(blur, digits=2)
        return f"interpolation may be off by {size}, which is over 1% of the separation."
    if not judged:
        return "interpolation is within 1% of the separation. No --tolerance judged a model."
    failed, limit = [row for row in judged if not row.passed], show(judged[0].limit or 0.0, "m", 6)
    names = ", ".join(row.model for row in failed or judged)
    return f"{'not shown ' * bool(failed)}within {limit}: {names}"


def _by_model(result: Comparison) -> Iterator[tuple[str, list[Row]]]:
    for name in dict.fromkeys(row.model for row in result.rows if row.model != EPHEMERIS):
        yield BESIDE.get(name, name), [result.row(name, metric) for metric in _COLUMNS]


def _summary(result: Comparison) -> Table:
    body: list[list[Cell | str]] = [
        [name, *(value_text(row, "m", 4) for row in rows), check_cell(rows[0].passed), rows[0].note]
        for name, rows in _by_model(result)
    ]
    titles = [title.capitalize() for title in _COLUMNS.values()]
    return Table("Error against the ephemerides", ["Model", *titles, "Check", "Note"], body, titles)


def _sections(result: Comparison) -> list[Section]:
    over_time = Picture("errors", "Position error over time", partial(errors, result))
    relative = Picture("relative-motion", "The deputy about the chief", partial(motion, result))
    own = metrics_table("The relative motion", [r for r in result.rows if r.model == EPHEMERIS])
    verdict = Verdict.of(result.checks[0].passed)
    return [
        Section("The models", paragraphs=result.notes, pictures=[over_time]),
        Section("The ephemerides", verdict, (), [*_sources(result)], [relative], [own]),
    ]


def _sources(result: Comparison) -> Iterator[str]:
    """How each file was read, and the motion between them."""
    for role, source in zip(("chief", "deputy"), result.sources, strict=True):
        yield f"{role:<8} {source.file}: {_described(source)}"
    orbit, span = result.orbit, float(result.times[-1])
    yield (
        f"common   {plain(span, 6)} s ({plain(span / orbit.period, 3)} orbits) "
        f"from {result.start}, at {count(len(result.times), 'time')}"
    )
    if (covered := result.row(EPHEMERIS, "covered_duration").value or 0.0) < span:
        yield (
            f"covered  only {plain(round(covered, 6), 6)} s "
            f"({plain(round(covered / orbit.period, 9), 3)} orbits) of that, "
            "without the gaps and holes"
        )
    yield (
        f"orbit    about {result.sources[0].center.title()}: "
        f"a {show(orbit.semi_major_axis, 'm', 7)}, "
        f"e {plain(round(orbit.eccentricity, 7), 3)}, i {math.degrees(orbit.inclination):.2f} deg"
    )
    first = [plain(round(value, 9), 9) for value in result.states[0].tolist()]
    yield f"start    rtn position {' '.join(first[:3])} m"
    yield f"         rtn velocity {' '.join(first[3:])} m/s"
    blur = result.row(EPHEMERIS, "interpolation_error")
    how = f"interpolation error {value_text(blur, digits=2)}"
    if not blur.value:
        tables = covered and any(source.states for source in result.sources)
        how = "only peaks between samples are interpolated" if tables else "nothing is interpolated"
    where = " where compared" * (covered < span)
    farthest = value_text(result.row(EPHEMERIS, "max_separation"), digits=6)
    yield f"range    up to {farthest}{where}; {how}"


def _described(source: Source) -> str:
    parts = [source.format, source.frame, source.time_system]
    if source.states:
        segments = f" in {source.segments} segments" * (source.segments > 1)
        parts += [f"{source.states:,} states{segments}", source.interpolation]
    return ", ".join(filter(None, parts))


def _errors(result: Comparison) -> Iterator[str]:
    width = _label_width(result)
    yield f"{'model':<{width}}" + "".join(f"{title:>16}" for title in _COLUMNS.values())
    for name, rows in _by_model(result):
        check = CHECK_WORDS[rows[0].passed]
        sizes = "".join(f"{value_text(row, digits=4):>16}" for row in rows)
        yield f"{name:<{width}}{sizes}  {check}"
        if rows[0].note:
            yield f"    {rows[0].note}"
    floor = result.row("kepler", "max_position_error")
    if (floor.value or 0.0) > max(10 * (floor.noise or 0.0), _WORTH_A_WORD):
        size = value_text(floor, digits=2)
        yield f"Exact two-body motion is {size} off: no two-body model can explain that."
    if any(row.noise_limited for row in result.rows):
        noise = show(result.position_noise, "m", 2)
        yield f"~ The files' own error, about {noise} in position, is 1% or more of this value."


def _over_time(result: Comparison) -> Iterator[str]:
    wanted = np.linspace(0, result.times[-1], _INSTANTS + 1)[1:]
    places = np.unique([np.abs(result.times - time).argmin() for time in wanted])
    orbits = result.times[places] / result.orbit.period
    width = _label_width(result)
    yield f"{'error after, orbits':<{width}}" + "".join(f"{plain(n, 3):>11}" for n in orbits)
    for name, history in result.errors.items():
        sizes = "".join(f"{show(error, 'm', 3):>11}" for error in history[places, 0])
        yield f"{BESIDE.get(name, name):<{width}}{sizes}"


def _label_width(result: Comparison) -> int:
    return max(len(BESIDE.get(row.model, row.model)) for row in result.rows) + 1
