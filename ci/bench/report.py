"""Timings for a terminal."""

from collections.abc import Iterator
from itertools import groupby

from cwverify.gate.result import IMPLEMENTATION
from cwverify.regression.diff_report import amount
from cwverify.regression.readings import RELATIVE_TIME, SLOWDOWN, TIME
from cwverify.reports.terminal import count, fit
from cwverify.results import Result


def render(result: Result) -> str:
    """A line for each thing timed, then the verdict."""
    return "".join(f"{part}\n" for line in _lines(result) for part in fit(line))


def _lines(result: Result) -> Iterator[str]:
    commit = result.provenance.get("against", "")[:7]
    yield f"{'timed':<32}{'a call':>12}{'yardsticks':>13}" + f"   against {commit}" * bool(commit)
    for (case, model), group in groupby(result.rows, lambda row: (row.case, row.model)):
        rows = {row.metric: row for row in group}
        time, ratio = (
            amount(rows[name].value, rows[name].unit, digits=3) for name in (TIME, RELATIVE_TIME)
        )
        line = f"{model if case == IMPLEMENTATION else case:<32}{time:>12}{ratio:>13}"
        if row := rows.get(SLOWDOWN):
            line += f"   {row.value:.2f} ± {row.noise:.2f} times  {'ok' if row.passed else 'FAIL'}"
        yield line
        yield from (f"  {one.note}" for one in rows.values() if one.note)
    yield ""
    yield _verdict(result, commit)


def _verdict(result: Result, commit: str) -> str:
    if not result.checks:
        return "MEASURED  To judge a time, add --against GIT_REF or --baseline FILE."
    allowed = f"more than {result.checks[0].limit:g} times as long as at {commit}"
    if result.passed:
        return f"PASS  nothing takes {allowed}"
    return f"FAIL  {count(sum(not row.passed for row in result.checks), 'job')} took {allowed}"
