"""The document of `run`, and of any result that is only rows, such as a stored one."""

import textwrap
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from cwverify.common.text import count
from cwverify.common.writing import file_stem
from cwverify.reports.builders import run_page, run_text
from cwverify.reports.builders.rows import CONFIRMED, from_rows
from cwverify.reports.document import WIDTH, Document, Records
from cwverify.results import Result
from cwverify.results.data import DataTable
from cwverify.results.metrics import Role
from cwverify.results.rows import grouped
from cwverify.results.standing import Standing

_COUNTED = {
    Standing.MEETS: ("meets its limit", "meet their limits"),
    Standing.MATCHES: ("matches its stored values", "match their stored values"),
    Standing.NO_REQUIREMENT: ("has no accuracy requirement", "have no accuracy requirement"),
}


def build(result: Result) -> Document:
    """A section a case, if the result has its cases' records. Of several, the terminal sums up."""
    by_case = grouped(result.rows, lambda row: row.case)
    conclusion = _conclusion(result)
    if not by_case or not by_case.keys() <= result.cases.keys():
        document = from_rows(result, "Results", conclusion, [])
        return replace(document, lines=[document.summary, ""])
    summary = run_page.summary(by_case)
    sections = [run_page.section(name, result.cases[name], rows) for name, rows in by_case.items()]
    page = summary, [*run_page.overview_of(by_case), *sections]
    details = partial(run_text.details, result, by_case)
    lines = run_text.summary(by_case) if len(by_case) > 1 else details()
    document = from_rows(result, "Linear models against truth", conclusion, lines, page)
    data = [
        (f"{file_stem(case)}.{file_stem(name)}", partial(_records, table))
        for case, record in result.cases.items()
        for name, table in record.tables.items()
    ]
    return replace(document, details=details, files=[*document.files, *data])


def _conclusion(result: Result) -> str:
    if not result.checks:
        return "nothing was checked. Add [limits] to a case, or allow the cross-check."
    if failed := [f"{row.case} {row.metric}" for row in result.checks if not row.passed]:
        line = f"{len(failed)} of {count(len(result.checks), 'check')} failed: {', '.join(failed)}"
        return textwrap.shorten(line, WIDTH - len("FAIL  "), placeholder=" ...")
    if not result.own_verdict.passed:
        return "the checks do not support a pass."
    if any(row.role == Role.CROSS_CHECK for row in result.checks):
        return f"{_counts(result.standings)}. {CONFIRMED}"
    return f"{_counts(result.standings)}."


def _counts(standings: Mapping[str, Standing]) -> str:
    counts = Counter(standings.values())
    if counts.keys() == {Standing.NO_REQUIREMENT}:
        return "No accuracy requirement was set"
    parts = ((counts[key], words) for key, words in _COUNTED.items() if counts[key])
    return "; ".join(f"{count(number, 'case')} {words[number > 1]}" for number, words in parts)


def _records(table: DataTable) -> Records:
    return list(table), zip(*table.values(), strict=True)
