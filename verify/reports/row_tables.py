"""Result rows as the tables of a report, with readable units and no unsupported digits."""

import re
from collections.abc import Sequence

from cwverify.reports.document import Cell, Table
from cwverify.reports.numbers import is_lost_in_noise, plain, show, significant_digits
from cwverify.results import Row

# More would make the page slow to open, and the CSV beside it has them all.
_MOST_ROWS = 400
_TONES = {"reproduced": "good", "near": "warn", "differs": "warn"}


def value_text(row: Row, length_unit: str = "m", most_digits: int = 9) -> str:
    """Such as "2.70279 mm", "~3.1 nm" if the truth's noise matters, or "< 15 nm" if it is all."""
    if row.value is None:
        return "no answer"
    if is_lost_in_noise(row.value, row.noise):
        return f"< {show(row.noise or 0.0, row.unit, 2, length_unit)}"
    is_rounding = row.metric == "truth_disagreement" or row.truth == "exact"
    digits = 2 if is_rounding else min(most_digits, significant_digits(row.value, row.noise))
    return "~" * row.noise_limited + show(row.value, row.unit, digits, length_unit)


def check_cell(passed: bool | None) -> Cell:
    """The verdict of one row or of several."""
    return {True: Cell("ok", "good"), False: Cell("FAIL", "bad"), None: Cell("")}[passed]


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
            _expectation(row, length_unit),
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
            _as_printed(row),
            Cell(row.agreement or "not compared", _TONES.get(row.agreement or "", "")),
            "" if with_case else row.note,
        ]
        for row in rows
        if row.published is not None
    ]
    headings = ["Case", "Metric", "Published", "Computed", "Agreement", "Note"]
    return Table("Published and computed", headings, body, numeric=["Published", "Computed"])


def _expectation(row: Row, length_unit: str) -> str:
    wanted = []
    if row.reference is not None and row.passed is False:
        within = show(row.tolerance or 0.0, row.unit, 2, length_unit)
        wanted.append(f"{show(row.reference, row.unit, length_unit=length_unit)} ± {within}")
    elif row.reference is not None:
        wanted.append("reference")
    if row.limit is not None:
        wanted.append(f"≤ {show(row.limit, row.unit, 3 if row.passed else 9, length_unit)}")
    return ", ".join(wanted)


def _as_printed(row: Row) -> str:
    printed = re.fullmatch(r"([+-]?\d*\.?\d+(?:[eE][+-]?\d\d?)?)(.*)", row.published_text or "")
    if not (printed and row.published and row.value) or is_lost_in_noise(row.value, row.noise):
        return value_text(row, most_digits=7)
    digits = min(7, significant_digits(row.value, row.noise))
    number = plain(row.value * float(printed[1]) / row.published, digits)
    return f"{'~' * row.noise_limited}{number} {printed[2].strip()}".strip()
