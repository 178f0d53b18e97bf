"""What the published reports of a limit, a budget and a study say."""

from collections.abc import Sequence

from cwverify.reports.document import Document, Picture, Section, Table
from cwverify.reports.outline import judged
from cwverify.reports.row_tables import metrics_table
from cwverify.results import Result
from cwverify.studies.text import render_budget, render_limit


def limit_outline(result: Result) -> Document:
    """The limit, and the flight that sets it."""
    summary = metrics_table("The limit", result.rows[:2])
    return outline(result, f"Where {result.rows[0].model} holds", render_limit(result), summary)


def budget_outline(result: Result) -> Document:
    """The effects, and each model's error."""
    errors = [row for row in result.rows if row.metric.endswith("_error")]
    title = f"Error budget of {result.rows[0].case}"
    return outline(result, title, render_budget(result), metrics_table("Errors", errors))


def outline(
    result: Result, title: str, text: str, summary: Table, pictures: Sequence[Picture] = ()
) -> Document:
    """A report around the terminal's `text`, whose verdict is its last line or else its first."""
    lines = text.splitlines()
    verdicts = [line[6:] for line in lines if line.startswith(("PASS  ", "FAIL  "))]
    verdict = (verdicts or lines)[0].removesuffix(".")
    sections = [Section("Figures", pictures=pictures)] if pictures else []
    tables = [metrics_table("Every figure", result.rows)]
    sections.append(Section("Findings", listing=text, tables=tables))
    return Document(title, judged(result), f"{verdict[0].upper()}{verdict[1:]}.", summary, sections)
