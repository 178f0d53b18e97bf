"""The document of `limit`: the answer first, and then the flight that sets it."""

from collections.abc import Iterator

from cwverify.common.numbers import plain, show
from cwverify.reports.builders.rows import findings, from_rows
from cwverify.reports.document import Document
from cwverify.reports.row_tables import metrics_table
from cwverify.reports.values import value_text
from cwverify.results import Result
from cwverify.results.validity import ERROR, START_METRICS, LimitResult


def build(result: LimitResult) -> Document:
    """A limit that holds needs no conclusion, since the answer is its first line."""
    lines, conclusion = [*_lines(result)], ""
    if result.value is None:
        conclusion = "the model does not hold at all."
    elif not result.own_verdict.passed:
        conclusion = "flown again, that start exceeds the tolerance. Do not trust this limit."
    page = metrics_table("The limit", result.rows[:2]), findings(result, lines)
    return from_rows(result, f"Where {result.rows[0].model} holds", conclusion, lines, page)


def _lines(result: Result) -> Iterator[str]:
    asked, answer = result.provenance["question"], result.rows[0]
    orbits = ""
    if answer.unit == "s" and answer.value is not None:
        orbits = f" ({plain(answer.value / asked['period'], 5)} orbits)"
    question = answer.metric.replace("_", " ").capitalize()
    yield f"{question}: {value_text(answer, digits=5)}{orbits}"
    given = [f"altitude {show(asked['altitude'], 'm', 6)}"]
    if asked["separation"]:
        given.append(f"separation {show(asked['separation'], 'm', 6)}")
    if span := asked["duration"]:
        given.append(f"duration {show(span['value'], span['unit'], 6)}")
    yield (
        f"  {answer.model} within {show(asked['tolerance'], 'm', 6)} of {answer.truth}; "
        f"family {asked['family']}, {', '.join(given)}"
    )
    if answer.note:
        yield f"  {answer.note}"
    if answer.value is None:
        return
    start = [result.row(answer.case, metric).value or 0.0 for metric in START_METRICS]
    heading = "Worst start" if asked["family"] == "any" else "Start"
    yield f"  {heading}, rtn, {asked['coordinates']}:"
    size = max(map(abs, start[:3])) + max(map(abs, start[3:])) * asked["period"] or 1.0
    for name, part, unit, scale in (
        ("position", start[:3], "m", size),
        ("velocity", start[3:], "m/s", size / asked["period"]),
    ):
        numbers = " ".join(plain(value * (abs(value) > 1e-6 * scale), 6) for value in part)
        yield f'    {name} = "{numbers} {unit}"'
    error, time = (result.row(answer.case, ERROR + end) for end in ("", "_time"))
    when = value_text(time, digits=4)
    yield f"  The error peaks at {value_text(error, digits=5)}, after {when}. {error.note}"
