"""From any result to what its report says."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

from cwverify.reports import case_sections
from cwverify.reports.document import Cell, Document, Outlined, Section, Table
from cwverify.reports.row_tables import check_cell, metrics_table, value_text
from cwverify.reports.terminal import agreements, count, verdict_of
from cwverify.results import Result, Row

_Key = TypeVar("_Key", bound=Hashable)
_MOST_METRICS = 4
_MOST_LINES = 60


def outline(result: Result) -> Document:
    """The result's own outline, that of a run, or one that needs only rows."""
    if isinstance(result, Outlined):
        return result.outline()
    by_case = grouped(result.rows, lambda row: row.case)
    if by_case and by_case.keys() <= result.cases.keys():
        title, summary = "Linear models against truth", case_sections.summary(by_case)
        sections = [case_sections.section(k, result.cases[k], rows) for k, rows in by_case.items()]
    else:
        title, summary = "Results", side_by_side("The main figures", result.rows)
        sections = [Section("Every figure", tables=[metrics_table("Results", result.rows)])]
    return Document(title, judged(result), _verdict(result), summary, sections)


def judged(result: Result) -> bool | None:
    """Whether it passed, or None if nothing was checked."""
    return result.passed if result.checks else None


def grouped(rows: Iterable[Row], key: Callable[[Row], _Key]) -> dict[_Key, list[Row]]:
    """In the order of first appearance."""
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(groups)


def side_by_side(caption: str, rows: Sequence[Row]) -> Table:
    """One line a case, model and truth, and one column for each of the commonest metrics."""
    metrics = [name for name, _ in Counter(row.metric for row in rows).most_common(_MOST_METRICS)]
    groups = list(grouped(rows, lambda row: (row.case, row.model, row.truth)).items())
    if len(groups) > _MOST_LINES:
        caption += f": {_MOST_LINES} of {len(groups):,} lines, failures first"
        groups = sorted(groups, key=lambda group: verdict_of(group[1]) is not False)[:_MOST_LINES]
    body: list[list[Cell | str]] = []
    for names, group in groups:
        values = {row.metric: value_text(row, most_digits=6) for row in group}
        shown = (values.get(metric, "") for metric in metrics)
        body.append([*names, *shown, check_cell(verdict_of(group))])
    return Table(caption, ["Case", "Model", "Truth", *metrics, "Check"], body, metrics)


def _verdict(result: Result) -> str:
    checks, failed = count(len(result.checks), "check"), sum(not r.passed for r in result.checks)
    if not result.checks:
        return "Nothing was checked."
    if not result.passed:
        return f"{failed} of {checks} failed." if failed else "The checks do not support a pass."
    if all(row.metric == "truth_disagreement" for row in result.checks):
        return "The truths agree. No limit or reference judged the model."
    published = agreements(result.rows)
    return f"{checks} passed." + f" Published values: {published}." * bool(published)
