"""A comparison as a published report."""

from functools import partial

from cwverify.comparison import figures, report
from cwverify.comparison.result import EPHEMERIS, Comparison
from cwverify.reports.document import Cell, Document, Picture, Section, Table
from cwverify.reports.row_tables import check_cell, metrics_table, value_text


def outline(result: Comparison) -> Document:
    """The models side by side, and then the ephemerides themselves."""
    body: list[list[Cell | str]] = []
    for name in dict.fromkeys(row.model for row in result.rows if row.model != EPHEMERIS):
        rows = [result.row(name, metric) for metric in report.COLUMNS]
        values = (value_text(row, most_digits=4) for row in rows)
        body.append(
            [report.BESIDE.get(name, name), *values, check_cell(rows[0].passed), rows[0].note]
        )
    titles = [title.capitalize() for title in report.COLUMNS.values()]
    summary = Table(
        "Error against the ephemerides", ["Model", *titles, "Check", "Note"], body, titles
    )
    errors = Picture("errors", "Position error over time", partial(figures.errors, result))
    motion = Picture(
        "relative-motion", "The deputy about the chief", partial(figures.motion, result)
    )
    own = metrics_table("The relative motion", [r for r in result.rows if r.model == EPHEMERIS])
    listing = "\n".join(report.sources(result))
    sections = [
        Section("The models", paragraphs=result.notes, pictures=[errors]),
        Section("The ephemerides", result.checks[0].passed, (), listing, [motion], [own]),
    ]
    verdict = report.verdict(result).partition("  ")[2].removesuffix(".")
    return Document(
        "Models against ephemerides",
        result.passed,
        f"{verdict[0].upper()}{verdict[1:]}.",
        summary,
        sections,
    )
