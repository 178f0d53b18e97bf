"""A run for a page: one summary line and one section a case."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from cwverify.common.numbers import plain, readable_unit
from cwverify.common.text import listed
from cwverify.reports.builders.run_text import MOST_SHOWN_ROWS, agreements
from cwverify.reports.document import Picture, Section, Word
from cwverify.reports.figures import run as figures
from cwverify.reports.figures.dots import Dot, overview
from cwverify.reports.row_tables import metrics_table, published_table, standing_cell
from cwverify.reports.tables import Cell, Table
from cwverify.reports.values import cell_text, table_text
from cwverify.reports.words import model_heading, truth_title
from cwverify.results import Row
from cwverify.results.metrics import MAX_POSITION_ERROR, MISS_POSITION, TOTAL_DV, Role
from cwverify.results.result import CaseRecord
from cwverify.results.standing import Standing, deciding_row, headline_of

_SUMMED_UP = (MAX_POSITION_ERROR, TOTAL_DV, MISS_POSITION)


def summary(by_case: Mapping[str, Sequence[Row]]) -> Table:
    """For each case, what linearization costs."""
    body: list[list[Cell | str]] = []
    for number, (name, rows) in enumerate(by_case.items(), len(by_case) > 1):
        values = {row.metric: table_text(row) for row in rows if row.role != Role.READING}
        shown = (values.get(metric.name, "") for metric in _SUMMED_UP)
        model = model_heading(rows[0].model)
        body.append([Cell(name, section=number), model, *shown, standing_cell(rows)])
    truths = dict.fromkeys(truth_title(rows[0].truth) for rows in by_case.values())
    numeric = ["Largest error (m)", "Total Δv (m/s)", "Miss (m)"]
    caption = (
        f"Each model's position error, and each plan's cost and miss, against {listed(truths)}"
    )
    return Table(caption, ["Case", "Model", *numeric, "Result"], body, numeric)


def overview_of(by_case: Mapping[str, Sequence[Row]]) -> list[Section]:
    """One figure of all cases, if there are several."""
    rows = [headline_of(own) for own in by_case.values()]
    dots = (Dot(r.case, r.value, r.limit, r.passed is False) for r in rows if r.unit == "m")
    caption = "The miss of each plan, and the largest position error of each coast"
    pictures = overview("overview", caption, "Model error (m)", dots)
    return [Section("Overview", pictures=pictures)] if len(rows) > 1 else []


def section(name: str, record: CaseRecord, rows: Sequence[Row]) -> Section:
    """The paths, the error, the numbers and the source of one case."""
    frame = f"Axes {record.axes}, {record.coordinates} coordinates."
    published = f" Published values: {agreements(rows)}." if agreements(rows) else ""
    return Section(
        f"{name}: {record.title}" if record.title else name,
        Word.of(Standing.of(deciding_row(rows))),
        [f"{_pair(rows[0])}. {frame}{published}"],
        pictures=list(_pictures(name, record, rows)),
        tables=list(_tables(name, record, rows)),
        citation=record.source,
    )


def _pair(row: Row) -> str:
    return f"{model_heading(row.model)} against {truth_title(row.truth)}"


def _pictures(name: str, record: CaseRecord, rows: Sequence[Row]) -> Iterator[Picture]:
    period = plain(record.period / 60, 4)
    setting = f"{_pair(rows[0])} in the case {name}, on an orbit of {period} min"
    if len(record.time) == len(record.model_position) == len(record.truth_position) > 0:
        burns = ", with the planned burns" if record.burns else ""
        draw = partial(figures.trajectory, record, rows[0].model, rows[0].truth)
        yield Picture(f"{name}-trajectory", f"The chaser's path{burns}: {setting}", draw)
    if len(record.time) == len(record.position_error) > 0:
        noise = next((row.noise for row in rows if row.metric == MAX_POSITION_ERROR.name), None)
        draw = partial(figures.error_history, record, noise or 0.0)
        burns = "; dotted lines mark the burns" if record.burns else ""
        yield Picture(f"{name}-error", f"Position error of {setting}{burns}", draw)


def _tables(name: str, record: CaseRecord, rows: Sequence[Row]) -> Iterator[Table]:
    residuals = [row for row in rows if row.role == Role.RESIDUAL]
    # A burn's rows give way to the table of burns, unless one has something of its own to say.
    tabled = [
        row
        for row in rows
        if record.burns and row.role == Role.BURN and row.passed is not False
        if not row.note or row.published is not None
    ]
    yield published_table(rows)
    yield metrics_table("Results", [row for row in rows if row not in (*residuals, *tabled)])
    yield _burns(record, {row.metric: row for row in rows})
    caption = "Residuals of the plan's constraints under truth"
    yield metrics_table(caption, residuals, record.display_unit)
    for title, columns in record.tables.items():
        lines = list(zip(*columns.values(), strict=False))
        if len(lines) <= MOST_SHOWN_ROWS:
            body = [[cell_text(cell) for cell in line] for line in lines]
            yield Table(f"{title.capitalize()}, in SI", list(columns), body, list(columns)[1:])


def _burns(record: CaseRecord, rows: Mapping[str, Row]) -> Table:
    largest = max((math.hypot(*burn.dv) for burn in record.burns), default=1.0)
    unit, size = readable_unit(largest, "m/s", record.display_unit)
    places = max(0, 5 - math.floor(math.log10(largest / size))) if largest else 0

    def speed(value: float | None) -> str:
        return "" if value is None else f"{round(value / size, places) + 0.0:.{places}f}"

    body = []
    for burn in record.burns:
        corrected = rows.get(f"corrected_dv_{burn.name}")
        speeds = [*burn.dv, math.hypot(*burn.dv), corrected.value if corrected else None]
        body.append([burn.name, plain(burn.time, 7), *map(speed, speeds)])
    numeric = ["Time (s)", "x", "y", "z", "Size", "Corrected size"]
    return Table(f"Burns, in {unit}", ["Burn", *numeric], body, numeric)
