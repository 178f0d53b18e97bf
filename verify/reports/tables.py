"""The rows as CSV, Markdown and LaTeX, in SI. Users' text stays text in each."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import astuple

from cwverify.reports.latex import latex_number, latex_text
from cwverify.reports.numbers import is_lost_in_noise, plain, significant_digits
from cwverify.reports.terminal import CHECK_WORDS
from cwverify.results import Result, Row
from cwverify.results.result import COLUMNS

_HEADINGS = ("case", "model", "truth", "metric", "value", "unit", "check", "published", "agreement")
_NUMERIC = ("value", "published")


def to_csv(result: Result) -> str:
    """Every column, at full precision."""
    return csv_table(COLUMNS, [astuple(row) for row in result.rows])


def to_markdown(result: Result) -> str:
    """The main columns, with the digits that the truth supports."""
    return markdown_table(_HEADINGS, [_cells(row) for row in result.rows])


def to_latex(result: Result) -> str:
    """The main columns, with the digits that the truth supports."""
    return latex_table(_HEADINGS, [_cells(row) for row in result.rows])


def csv_table(headings: Sequence[str], body: Sequence[Sequence[object]]) -> str:
    """Comma-separated values that are safe to open in a spreadsheet."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([_inert(cell) for cell in line] for line in (headings, *body))
    return text.getvalue()


def markdown_table(
    headings: Sequence[str], body: Sequence[Sequence[str]], numeric: Sequence[str] = _NUMERIC
) -> str:
    """A pipe table."""
    rule = ["--:" if heading in numeric else "---" for heading in headings]
    head, *lines = ([_markdown_text(cell) for cell in line] for line in (headings, *body))
    return "".join(f"| {' | '.join(line)} |\n" for line in (head, rule, *lines))


def latex_table(
    headings: Sequence[str], body: Sequence[Sequence[str]], numeric: Sequence[str] = _NUMERIC
) -> str:
    """A `tabular` that needs the booktabs package."""
    columns = "".join("r" if heading in numeric else "l" for heading in headings)
    spellings = [latex_number if heading in numeric else latex_text for heading in headings]
    head, *lines = (
        " & ".join(spell(cell) for spell, cell in zip(spellings, line, strict=True)) + r" \\"
        for line in (headings, *body)
    )
    opening = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", head, r"\midrule"]
    return "\n".join([*opening, *lines, r"\bottomrule", r"\end{tabular}"]) + "\n"


def _cells(row: Row) -> list[str]:
    value = "no answer"
    if row.value is not None and is_lost_in_noise(row.value, row.noise):
        value = f"< {plain(row.noise or 0.0, 2)}"
    elif row.value is not None:
        value = "~" * row.noise_limited + plain(row.value, significant_digits(row.value, row.noise))
    check = CHECK_WORDS[row.passed]
    published = "" if row.published is None else plain(row.published, 9)
    names = [row.case, row.model, row.truth, row.metric]
    return [*names, value, row.unit, check, published, row.agreement or ""]


def _inert(cell: object) -> object:
    """Spreadsheets run a cell that starts like a formula, unless an apostrophe comes first."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell


def _markdown_text(text: str) -> str:
    # An underscore between letters is no emphasis, so metric names stay readable.
    special = r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(special, r"\\\g<0>", " ".join(text.split()))
