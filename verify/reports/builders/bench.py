"""The document of `bench`: a line for each thing timed."""

from collections.abc import Iterator
from itertools import groupby

from cwverify.common.text import count
from cwverify.reports.builders.rows import from_rows
from cwverify.reports.document import Document
from cwverify.reports.values import amount, check_text
from cwverify.results import Result
from cwverify.results.gate import IMPLEMENTATION
from cwverify.results.timing import RELATIVE_TIME, SLOWDOWN, TIME


def build(result: Result) -> Document:
    """Only timings against a commit have checks."""
    commit = result.provenance.get("against", "")[:7]
    return from_rows(result, "Timings", _conclusion(result, commit), _lines(result, commit))


def _conclusion(result: Result, commit: str) -> str:
    if not result.checks:
        return "To judge a time, add --against GIT_REF or --baseline FILE."
    allowed = f"more than {result.checks[0].limit:g} times as long as at {commit}"
    slow = sum(not row.passed for row in result.checks)
    return f"{count(slow, 'job')} took {allowed}" if slow else f"nothing takes {allowed}"


def _lines(result: Result, commit: str) -> Iterator[str]:
    against = f"   against {commit}" if commit else ""
    yield f"{'timed':<32}{'a call':>12}{'yardsticks':>13}{against}"
    for (case, model), group in groupby(result.rows, lambda row: (row.case, row.model)):
        rows = {row.metric: row for row in group}
        time, ratio = (amount(rows[one.name].value, one.unit, 3) for one in (TIME, RELATIVE_TIME))
        line = f"{model if case == IMPLEMENTATION else case:<32}{time:>12}{ratio:>13}"
        if row := rows.get(SLOWDOWN.name):
            line += f"   {row.value:.2f} ± {row.noise:.2f} times  {check_text(row)}"
        yield line
        yield from (f"  {one.note}" for one in rows.values() if one.note)
    yield ""
