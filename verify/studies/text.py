"""A limit and a budget, for a terminal."""

from collections.abc import Iterable, Iterator

from cwverify.reports.numbers import plain, show, significant_digits
from cwverify.reports.terminal import fit
from cwverify.results import Result, Row
from cwverify.studies.budgets import CHOICE, ERROR
from cwverify.studies.effects import EFFECTS
from cwverify.studies.validity import START_METRICS


def page(lines: Iterable[str]) -> str:
    """Lines, wrapped and made safe to print."""
    return "".join(f"{fitted}\n" for line in lines for fitted in fit(line))


def figure(row: Row, digits: int = 5) -> str:
    """A row's value, with no more digits than the truth supports."""
    if row.value is None:
        return "no answer"
    digits = min(digits, significant_digits(row.value, row.noise))
    return "~" * row.noise_limited + show(row.value, row.unit, digits)


def disagreements(result: Result) -> Iterator[str]:
    """A line for each cross-check that failed."""
    for row in result.checks:
        if row.metric == "truth_disagreement" and row.value is None:
            yield f"FAIL  {row.truth}: {row.note}"
        elif row.metric == "truth_disagreement" and not row.passed:
            yield (
                f"FAIL  {row.truth} and its witness differ by {show(row.value or 0.0, 'm', 2)}, "
                f"past their noise of {show(row.limit or 0.0, 'm', 2)}. Do not trust these figures."
            )


def render_limit(result: Result) -> str:
    """The answer first, and then the flight that sets it."""
    return page(_limit_lines(result))


def render_budget(result: Result) -> str:
    """The effects, the models, and the choice."""
    return page(_budget_lines(result))


def _limit_lines(result: Result) -> Iterator[str]:
    asked, answer = result.provenance["question"], result.rows[0]
    orbits = ""
    if answer.unit == "s" and answer.value is not None:
        orbits = f" ({plain(answer.value / asked['period'], 5)} orbits)"
    yield f"{answer.metric.replace('_', ' ').capitalize()}: {figure(answer)}{orbits}"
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
        yield "FAIL  the model does not hold at all."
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
    when = figure(time, 4)
    yield f"  The error peaks at {figure(error)}, after {when}. {error.note}"
    if not error.passed:
        yield "FAIL  flown again, that start exceeds the tolerance. Do not trust this limit."


def _budget_lines(result: Result) -> Iterator[str]:
    rows = {(row.model, row.metric): row for row in result.rows}
    total = rows["cw", ERROR]
    yield f"{total.case}: CW errs by up to {figure(total)} against {total.truth}. {total.note}"
    yield ""
    yield f"  {'effect':<32}{'alone':>12}{'share at the peak':>20}"
    for name, title in EFFECTS.items():
        if (row := rows.get(("cw", f"{name}_error"))) is None:
            yield f"  {title:<32}{'not flown':>12}"
            continue
        share = round(100 * (rows["cw", f"{name}_share"].value or 0.0), 1) + 0.0
        yield f"  {title:<32}{figure(row, 4):>12}{share:>19.1f}%"
        if row.note:
            yield f"      {row.note}"
    yield ""
    yield f"  {'model':<32}{'error':>12}"
    yield from (f"  {r.model:<32}{figure(r, 4):>12}" for r in result.rows if r.metric == ERROR)
    yield ""
    failed = list(disagreements(result))
    choice = next((row for row in result.rows if row.metric == CHOICE), None)
    if failed:
        yield from failed
    elif choice is None:
        yield "PASS  the truths agree. Give --tolerance to have the simplest model named."
    elif choice.passed:
        tolerance = show(choice.limit or 0.0, "m", 6)
        yield f"PASS  the simplest model within {tolerance} is {choice.model}"
    else:
        yield (
            f"FAIL  no model is within {show(choice.limit or 0.0, 'm', 6)}. "
            f"The closest is {choice.model}, at {figure(choice, 4)}."
        )
