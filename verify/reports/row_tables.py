"""Result rows as the tables of a report, with readable units and no unsupported digits."""

from collections import Counter
from collections.abc import Iterator, Sequence

from cwverify.common.numbers import show
from cwverify.reports.document import Word
from cwverify.reports.tables import Cell, Table
from cwverify.reports.values import (
    DIGITS,
    as_published,
    check_text,
    digits_for,
    requirement_text,
    standing_text,
    value_text,
)
from cwverify.reports.words import capital, model_heading, truth_title
from cwverify.results import Row
from cwverify.results.rows import all_passed, grouped
from cwverify.results.standing import Standing, deciding_row

KEY = "Key"  # the column of metrics as files name them, which print leaves out
# More would make the page slow to open, and the CSV beside it has them all.
_MOST_ROWS = 400
_MOST_METRICS, _MOST_LINES, _MORE_DIGITS = 4, 60, 6
_TONES = {"reproduced": "good", "near": "warn", "differs": "warn"}


def check_cell(row: Row) -> Cell:
    """What became of one row's check."""
    return Cell(check_text(row), Word.of(Standing.of(row)).tone)


def standing_cell(rows: Sequence[Row]) -> Cell:
    """What became of a case's."""
    row = deciding_row(rows)
    return Cell(standing_text(row), Word.of(Standing.of(row)).tone)


def case_tables(rows: Sequence[Row]) -> Iterator[Table]:
    """Every row, in one table for each case, model and truth."""
    for (case, model, truth), own in grouped(rows, _names).items():
        caption = f"{case}: {model_heading(model)} against {truth_title(truth)}"
        yield metrics_table(caption, own, most=len(own))


def metrics_table(
    caption: str, rows: Sequence[Row], length_unit: str = "m", most: int = _MOST_ROWS
) -> Table:
    """Each row with its check. The case, model and truth are shown where they vary."""
    keys = [key for key in ("case", "model", "truth") if len({getattr(r, key) for r in rows}) > 1]
    if len(rows) > most:
        caption += f": {most} of {len(rows):,} rows, failures first. results.csv has all"
        rows = sorted(rows, key=lambda row: row.passed is not False)[:most]
    body: list[list[Cell | str]] = [
        [
            *(getattr(row, key) for key in keys),
            capital(row.title),
            value_text(row, length_unit, max(_MORE_DIGITS, digits_for(row))),
            check_cell(row),
            requirement_text(row, length_unit),
            Cell(row.metric, "code"),
            row.note if row.published is None else "",
        ]
        for row in rows
    ]
    headings = [*map(str.capitalize, keys), "Quantity", "Value", "Check", "Against", KEY, "Note"]
    return Table(caption, headings, body, ["Value", "Against"], keys=len(keys) + 1)


def published_table(rows: Sequence[Row], *, with_case: bool = False) -> Table:
    """Each printed value beside the computed one, in the unit that it was printed in."""
    body: list[list[Cell | str]] = [
        [
            row.case if with_case else "",
            capital(row.title),
            row.published_text or show(row.published, row.unit),
            as_published(row),
            Cell(row.agreement or "not compared", _TONES.get(row.agreement or "", "")),
            "" if with_case else row.note,
        ]
        for row in rows
        if row.published is not None
    ]
    headings = ["Case", "Quantity", "Published", "Computed", "Agreement", "Note"]
    caption = "Published values beside the computed ones, in the sources' units"
    return Table(caption, headings, body, ["Published", "Computed"], keys=1 + with_case)


def side_by_side(caption: str, rows: Sequence[Row]) -> Table:
    """One line a case, model and truth, and one column for each of the commonest metrics."""
    metrics = [name for name, _ in Counter(row.metric for row in rows).most_common(_MOST_METRICS)]
    groups = list(grouped(rows, _names).items())
    if len(groups) > _MOST_LINES:
        caption += f": {_MOST_LINES} of {len(groups):,} lines, failures first"
        groups = sorted(groups, key=lambda group: all_passed(group[1]) is not False)[:_MOST_LINES]
    body: list[list[Cell | str]] = []
    for names, group in groups:
        values = {row.metric: value_text(row, digits=DIGITS) for row in group}
        body.append([*names, *(values.get(metric, "") for metric in metrics), standing_cell(group)])
    title_of = {row.metric: row.title for row in rows}
    titles = [capital(title_of[metric]) for metric in metrics]
    return Table(caption, ["Case", "Model", "Truth", *titles, "Result"], body, titles, keys=2)


def _names(row: Row) -> tuple[str, str, str]:
    return row.case, row.model, row.truth
