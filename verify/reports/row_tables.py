"""Result rows as the tables of a report, with readable units and no unsupported digits."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

from cwverify.common.numbers import plain, show
from cwverify.reports.document import Cell, Table
from cwverify.reports.values import CHECK_WORDS, as_published, requirement_text, si_text, value_text
from cwverify.results import Row
from cwverify.results.rows import all_passed

# More would make the page slow to open, and the CSV beside it has them all.
_MOST_ROWS = 400
_HEADINGS = ("case", "model", "truth", "metric", "value", "unit", "check", "published", "agreement")
_MOST_METRICS, _MOST_LINES = 4, 60
_Key = TypeVar("_Key", bound=Hashable)
_TONES = {"reproduced": "good", "near": "warn", "differs": "warn"}


def check_cell(passed: bool | None) -> Cell:
    """The verdict of one row or of several."""
    return Cell(CHECK_WORDS[passed], {True: "good", False: "bad", None: ""}[passed])


def si_table(rows: Sequence[Row]) -> Table:
    """The main columns of every row, in SI."""
    body = [
        [
            *(row.case, row.model, row.truth, row.metric, si_text(row), row.unit),
            CHECK_WORDS[row.passed],
            "" if row.published is None else plain(row.published, 9),
            row.agreement or "",
        ]
        for row in rows
    ]
    return Table("Results", _HEADINGS, body, ("value", "published"), fixed=True)


def metrics_table(caption: str, rows: Sequence[Row], length_unit: str = "m") -> Table:
    """Each row with its check. The case, model and truth are shown where they vary."""
    keys = [key for key in ("case", "model", "truth") if len({getattr(r, key) for r in rows}) > 1]
    if len(rows) > _MOST_ROWS:
        caption += f": {_MOST_ROWS} of {len(rows):,} rows, failures first. results.csv has all"
        rows = sorted(rows, key=lambda row: row.passed is not False)[:_MOST_ROWS]
    body: list[list[Cell | str]] = [
        [
            *(getattr(row, key) for key in keys),
            Cell(row.metric, "code"),
            value_text(row, length_unit),
            check_cell(row.passed),
            requirement_text(row, length_unit),
            row.note if row.published is None else "",
        ]
        for row in rows
    ]
    headings = [*map(str.capitalize, keys), "Metric", "Value", "Check", "Against", "Note"]
    return Table(caption, headings, body, numeric=["Value", "Against"])


def published_table(rows: Sequence[Row], *, with_case: bool = False) -> Table:
    """Each printed value beside the computed one, in the unit that it was printed in."""
    body: list[list[Cell | str]] = [
        [
            row.case * with_case,
            Cell(row.metric, "code"),
            row.published_text or show(row.published, row.unit),
            as_published(row),
            Cell(row.agreement or "not compared", _TONES.get(row.agreement or "", "")),
            "" if with_case else row.note,
        ]
        for row in rows
        if row.published is not None
    ]
    headings = ["Case", "Metric", "Published", "Computed", "Agreement", "Note"]
    return Table("Published and computed", headings, body, numeric=["Published", "Computed"])


def side_by_side(caption: str, rows: Sequence[Row]) -> Table:
    """One line a case, model and truth, and one column for each of the commonest metrics."""
    metrics = [name for name, _ in Counter(row.metric for row in rows).most_common(_MOST_METRICS)]
    groups = list(grouped(rows, lambda row: (row.case, row.model, row.truth)).items())
    if len(groups) > _MOST_LINES:
        caption += f": {_MOST_LINES} of {len(groups):,} lines, failures first"
        groups = sorted(groups, key=lambda group: all_passed(group[1]) is not False)[:_MOST_LINES]
    body: list[list[Cell | str]] = []
    for names, group in groups:
        values = {row.metric: value_text(row, digits=6) for row in group}
        shown = (values.get(metric, "") for metric in metrics)
        body.append([*names, *shown, check_cell(all_passed(group))])
    return Table(caption, ["Case", "Model", "Truth", *metrics, "Check"], body, metrics)


def grouped(rows: Iterable[Row], key: Callable[[Row], _Key]) -> dict[_Key, list[Row]]:
    """In the order of first appearance."""
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(groups)
