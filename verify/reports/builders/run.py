"""The document of `run`, and of any result that is only rows, such as a stored one."""

import textwrap
from dataclasses import replace
from functools import partial

from cwverify.common.text import count
from cwverify.common.writing import file_stem
from cwverify.reports.builders import run_page, run_text
from cwverify.reports.builders.rows import from_rows
from cwverify.reports.document import WIDTH, Document, Records
from cwverify.reports.row_tables import grouped
from cwverify.results import Result
from cwverify.results.data import DataTable
from cwverify.results.rows import CROSS_CHECK


def build(result: Result) -> Document:
    """A section a case, if the result has its cases' records."""
    by_case = grouped(result.rows, lambda row: row.case)
    conclusion = _conclusion(result, len(by_case))
    if not by_case or not by_case.keys() <= result.cases.keys():
        return from_rows(result, "Results", conclusion, [])
    sections = [run_page.section(name, result.cases[name], rows) for name, rows in by_case.items()]
    lines, page = run_text.lines(result, by_case), (run_page.summary(by_case), sections)
    document = from_rows(result, "Linear models against truth", conclusion, lines, page)
    data = [
        (f"{file_stem(case)}.{file_stem(name)}", partial(_records, table))
        for case, record in result.cases.items()
        for name, table in record.tables.items()
    ]
    return replace(document, files=[*document.files, *data])


def _conclusion(result: Result, cases: int) -> str:
    checks = count(len(result.checks), "check")
    if not result.checks:
        return "nothing was checked. Add [limits] to a case, or allow the cross-check."
    if failed := [f"{row.case} {row.metric}" for row in result.checks if not row.passed]:
        line = f"{len(failed)} of {checks} failed: {', '.join(failed)}"
        return textwrap.shorten(line, WIDTH - len("FAIL  "), placeholder=" ...")
    if not result.own_verdict.passed:
        return "the checks do not support a pass."
    line, published = f"{checks} in {count(cases, 'case')}", run_text.agreements(result.rows)
    if all(row.metric == CROSS_CHECK for row in result.checks):
        return f"{line}: the truths agree. No accuracy requirement was set."
    return line + f"; published values: {published}" * bool(published)


def _records(table: DataTable) -> Records:
    return list(table), zip(*table.values(), strict=True)
