"""The document of `budget`: the effects, each model's error, and the simplest that would do."""

from collections.abc import Iterator

from cwverify.common.numbers import show
from cwverify.reports.builders.rows import disagreements, findings, from_rows
from cwverify.reports.document import Document
from cwverify.reports.row_tables import metrics_table
from cwverify.reports.values import value_text
from cwverify.results import Result
from cwverify.results.validity import CHOICE, EFFECTS, ERROR


def build(result: Result) -> Document:
    """The page's summary has every error."""
    lines, errors = [*_lines(result)], [row for row in result.rows if row.metric.endswith("_error")]
    page = metrics_table("Errors", errors), findings(result, lines)
    title = f"Error budget of {result.rows[0].case}"
    return from_rows(result, title, " ".join(disagreements(result)) or _choice(result), lines, page)


def _choice(result: Result) -> str:
    choice = next((row for row in result.rows if row.metric == CHOICE), None)
    if choice is None:
        return "the truths agree. Give --tolerance to have the simplest model named."
    tolerance = show(choice.limit or 0.0, "m", 6)
    if choice.passed:
        return f"the simplest model within {tolerance} is {choice.model}"
    closest = f"The closest is {choice.model}, at {value_text(choice, digits=4)}."
    return (
        f"no model is {'shown ' * bool(choice.note)}within {tolerance}. {closest} {choice.note}"
    ).strip()


def _lines(result: Result) -> Iterator[str]:
    rows = {(row.model, row.metric): row for row in result.rows}
    total = rows["cw", ERROR]
    size = value_text(total, digits=4)
    yield f"{total.case}: CW errs by up to {size} against {total.truth}. {total.note}"
    yield ""
    yield f"  {'effect':<32}{'alone':>12}{'share at the peak':>20}"
    for name, title in EFFECTS.items():
        if (row := rows.get(("cw", f"{name}_error"))) is None:
            if guess := rows.get(("cw", f"{name}_estimate")):
                yield f"  {title:<32}{'~' + value_text(guess, digits=1):>12}{'not included':>20}"
            continue
        share = round(100 * (rows["cw", f"{name}_share"].value or 0.0), 1) + 0.0
        yield f"  {title:<32}{value_text(row, digits=4):>12}{share:>19.1f}%"
        if row.note:
            yield f"      {row.note}"
    yield ""
    yield f"  {'model':<32}{'error':>12}"
    yield from (
        f"  {r.model:<32}{value_text(r, digits=4):>12}" for r in result.rows if r.metric == ERROR
    )
    yield ""
