"""The document of `compare`: what was read, each model's error, and one verdict."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cwverify.common.numbers import plain, show
from cwverify.common.text import count
from cwverify.reports.builders.rows import from_rows
from cwverify.reports.document import Document, Line, Picture, Section
from cwverify.reports.figures.comparison import BESIDE, errors, motion
from cwverify.reports.row_tables import check_cell, metrics_table
from cwverify.reports.tables import Cell, Table
from cwverify.reports.values import DIGITS, digits_for, table_text, value_text
from cwverify.reports.words import model_heading
from cwverify.results import Row
from cwverify.results.comparison import EPHEMERIS, Comparison, Source

_COLUMNS = {
    "max_position_error": ("Largest error", "m"),
    "final_position_error": ("Final error", "m"),
    "max_velocity_error": ("Velocity error", "m/s"),
}
_INSTANTS = 6
_WORTH_A_WORD = 1e-3  # m


def build(result: Comparison) -> Document:
    """The models side by side, and then the ephemerides themselves."""
    notes = [f"Note: {note}" for note in result.notes]

    def lines(*blocks: Iterable[Line]) -> list[Line]:
        return [line for block in map(list, blocks) if block for line in (*block, "")]

    def details() -> list[Line]:
        return lines(
            [*_sources(result), *_start(result)], _errors(result), [_over_time(result)], notes
        )

    usual, page = (
        lines(_sources(result), _errors(result), notes),
        (_summary(result), _sections(result)),
    )
    document = from_rows(result, "Models against ephemerides", _conclusion(result), usual, page)
    return replace(
        document, notes=notes, details=details, blocks=lambda: [document.headline, page[0], *notes]
    )


def _conclusion(result: Comparison) -> str:
    blur, *judged = result.checks
    if not blur.passed:
        size = value_text(blur, digits=2)
        return f"interpolation may be off by {size}, which is over 1% of the separation."
    if not judged:
        return "No accuracy requirement was set. To set one, add --tolerance."
    failed, limit = [row for row in judged if not row.passed], show(judged[0].limit or 0.0, "m", 6)
    names = ", ".join(row.model for row in failed or judged)
    verb = "is" if len(failed or judged) == 1 else "are"
    within = "not shown to be within" if failed else "within"
    return f"{names} {verb} {within} {limit} of the ephemerides."


def _by_model(result: Comparison) -> Iterator[tuple[str, list[Row]]]:
    for name in dict.fromkeys(row.model for row in result.rows if row.model != EPHEMERIS):
        yield name, [result.row(name, metric) for metric in _COLUMNS]


def _summary(result: Comparison) -> Table:
    body: list[list[Cell | str]] = [
        [
            BESIDE.get(name, model_heading(name)),
            *map(table_text, rows),
            check_cell(rows[0]),
            rows[0].note,
        ]
        for name, rows in _by_model(result)
    ]
    titles = [f"{title} ({unit})" for title, unit in _COLUMNS.values()]
    span = float(result.times[-1])
    farthest = value_text(result.row(EPHEMERIS, "max_separation"), digits=3)
    caption = (
        f"Each model's error against the ephemerides, over {plain(span / result.orbit.period, 3)} "
        f"orbits from {result.start}, at up to {farthest} apart"
    )
    return Table(caption, ["Model", *titles, "Check", "Note"], body, titles)


def _sections(result: Comparison) -> list[Section]:
    caption = "Each model's position error against the ephemerides"
    over_time = Picture("errors", caption, partial(errors, result), 2)
    relative = Picture("relative-motion", "The deputy about the chief", partial(motion, result), 2)
    own = metrics_table("The relative motion", [r for r in result.rows if r.model == EPHEMERIS])
    return [
        Section("The models", paragraphs=result.notes, pictures=[over_time]),
        Section("The ephemerides", None, (), [*_sources(result)], [relative], [own]),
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
    blur = result.row(EPHEMERIS, "interpolation_error")
    how = f"interpolation error {value_text(blur, digits=2)}"
    if not blur.value:
        tables = covered and any(source.states for source in result.sources)
        how = "compared at the files' own times" if tables else "nothing is interpolated"
    where = " where compared" if covered < span else ""
    farthest = value_text(result.row(EPHEMERIS, "max_separation"), digits=DIGITS)
    yield f"range    up to {farthest}{where}; {how}"


def _described(source: Source) -> str:
    parts = [source.format, source.frame, source.time_system]
    if source.states:
        segments = f" in {source.segments} segments" if source.segments > 1 else ""
        parts += [f"{source.states:,} states{segments}", source.interpolation]
    return ", ".join(filter(None, parts))


def _start(result: Comparison) -> Iterator[str]:
    orbit, first = result.orbit, [plain(round(value, 9), 9) for value in result.states[0].tolist()]
    yield (
        f"orbit    about {result.sources[0].center.title()}: "
        f"a {show(orbit.semi_major_axis, 'm', 7)}, "
        f"e {plain(round(orbit.eccentricity, 7), 3)}, i {math.degrees(orbit.inclination):.2f} deg"
    )
    yield f"start    rtn position {' '.join(first[:3])} m"
    yield f"         rtn velocity {' '.join(first[3:])} m/s"


def _errors(result: Comparison) -> Iterator[Line]:
    body: list[list[Cell | str]] = [
        [
            BESIDE.get(name, name),
            *(value_text(r, "m", digits_for(r)) for r in rows),
            check_cell(rows[0]),
        ]
        for name, rows in _by_model(result)
    ]
    titles = [title for title, _ in _COLUMNS.values()]
    yield Table("", ["Model", *titles, "Check"], body, titles)
    yield from (f"{name}: {rows[0].note}" for name, rows in _by_model(result) if rows[0].note)
    floor = result.row("kepler", "max_position_error")
    if (floor.value or 0.0) > max(10 * (floor.noise or 0.0), _WORTH_A_WORD):
        size = value_text(floor, digits=2)
        yield f"Exact two-body motion is {size} from the files: no two-body model can explain that."
    if any(row.noise_limited for row in result.rows):
        noise = show(result.position_noise, "m", 2)
        yield f"~ The files' own error, about {noise} in position, is 1% or more of this value."


def _over_time(result: Comparison) -> Table:
    wanted = np.linspace(0, result.times[-1], _INSTANTS + 1)[1:]
    places = np.unique([np.abs(result.times - time).argmin() for time in wanted])
    orbits = [plain(time / result.orbit.period, 3) for time in result.times[places]]
    body = [
        [BESIDE.get(name, name), *(show(round(error, 9), "m", 3) for error in history[places, 0])]
        for name, history in result.errors.items()
    ]
    return Table("", ["Error after, orbits", *orbits], body, orbits)
