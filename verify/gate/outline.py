"""The gate's result as a published report: one line and one section a target."""

from typing import TYPE_CHECKING

from cwverify.gate.report import explain, verdict
from cwverify.reports.document import Cell, Document, Section, Table
from cwverify.reports.row_tables import check_cell, metrics_table
from cwverify.reports.terminal import verdict_of

if TYPE_CHECKING:
    from cwverify.gate.result import GateResult, TargetReport


def outline(result: "GateResult") -> Document:
    """The two verdicts stay apart here too."""
    body: list[list[Cell | str]] = [
        [
            Cell(target.name, section=number),
            target.error or target.summary,
            Cell("not checked", "bad") if target.error else check_cell(target.is_right),
            check_cell(verdict_of(target.flights)),
        ]
        for number, target in enumerate(result.targets)
    ]
    headings = ["Target", "Finding", "Code is right", "Case limits"]
    return Document(
        "CW code against exact CW",
        result.passed,
        f"{verdict(result).split(maxsplit=1)[1].capitalize()}.",
        Table("The targets", headings, body),
        [_section(target) for target in result.targets],
    )


def _section(target: "TargetReport") -> Section:
    checks = [row for row in target.rows() if row not in target.flights]
    return Section(
        target.name,
        target.passed,
        [f"Judged as {target.declared}"] * bool(target.declared),
        listing="\n".join(explain(target)),
        tables=[
            metrics_table("Is the code right? Its relative error against exact CW", checks),
            metrics_table("Is CW good enough? The code against two-body truth", target.flights),
        ],
    )
