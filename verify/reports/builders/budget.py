"""The document of `budget`: the effects, each model's error, and the simplest that would do."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from cwverify.common.numbers import show
from cwverify.reports.builders.rows import disagreements, from_rows
from cwverify.reports.document import Document, Line, Picture, Section
from cwverify.reports.figures.dots import Dot, overview
from cwverify.reports.tables import Table
from cwverify.reports.values import DIGITS, table_text, value_text
from cwverify.reports.words import truth_title
from cwverify.results import Row
from cwverify.results.metrics import MAX_POSITION_ERROR, SELF_CHECKS
from cwverify.results.standing import Standing
from cwverify.results.validity import EFFECTS, BudgetResult, EffectMetrics


def build(result: BudgetResult) -> Document:
    """Two tables, and a figure of each."""
    rows = {row.metric: row for row in result.rows if row.model == "cw"}
    total = rows[MAX_POSITION_ERROR.name]
    errors = [row for row in result.rows if row.metric == total.metric]
    against = f"in {total.case}, against {truth_title(total.truth)}"
    opening = f"CW errs by up to {value_text(total, 'm', DIGITS)} {against}. {total.note}"
    effects, models = _tables(rows, errors, partial(value_text, digits=DIGITS), "")
    lines: list[Line] = [opening, "", effects, "", models, ""]
    conclusion = " ".join([*disagreements(result)] or _findings(result, total))
    effects, models = _tables(rows, errors, table_text, " (m)")
    effects = replace(effects, caption=f"What makes up CW's position error {against}")
    models = replace(models, caption=f"Each model's position error {against}")
    pictures = _pictures(result, rows, effects.caption, models.caption)
    page = effects, [Section("Findings", None, [opening], pictures=pictures, tables=[models])]
    title = f"Error budget of {total.case}"
    document = from_rows(result, title, conclusion, lines, page)
    return replace(document, blocks=lambda: [document.headline, opening, effects, models])


def _findings(result: BudgetResult, total: Row) -> Iterator[str]:
    """That CW misses comes first: a reader may stop there, and may have CW on board."""
    choice = result.choice
    if choice and result.simplest_model != "cw":
        yield _against_limit(replace(total, limit=choice.limit, passed=False))
    for row in result.checks:
        is_said = row is choice or (row is total and result.simplest_model != "cw")
        if not is_said and row.role not in SELF_CHECKS:
            yield _against_limit(row)
    if choice:
        yield _choice(choice)
    else:
        if result.standing is Standing.NO_REQUIREMENT:
            yield "No accuracy requirement was set."
        yield "With --tolerance, the simplest model is named."


def _against_limit(row: Row) -> str:
    """A value below its limit still fails where noise, or a force left out, could take it over."""
    limit, is_over = row.limit or 0.0, row.value is None or abs(row.value) > (row.limit or 0.0)
    verb = "meets" if row.passed else "misses" if is_over else "is not shown to meet"
    what = "" if row.metric == MAX_POSITION_ERROR.name else f" on {row.metric}"
    model = "CW" if row.model == "cw" else row.model
    return f"{model} {verb} {show(limit, row.unit, 6)}{what}, at {value_text(row, digits=4)}."


def _choice(choice: Row) -> str:
    tolerance = show(choice.limit or 0.0, "m", 6)
    if choice.passed:
        return f"The simplest model within {tolerance} is {choice.model}."
    closest = f"The closest is {choice.model}, at {value_text(choice, digits=4)}."
    if choice.note:
        return f"No model is shown within {tolerance}. {closest} {choice.note}"
    return f"No model is within {tolerance}. {closest}"


def _tables(
    rows: Mapping[str, Row], errors: list[Row], spell: Callable[..., str], unit: str
) -> tuple[Table, Table]:
    """Of the effects, and of the models. The `unit` is for the headings."""
    headings, largest = (
        ["Effect", f"Alone{unit}", "Share at the peak", "Note"],
        f"Largest error{unit}",
    )
    return (
        Table("", headings, [*_effects(rows, spell)], headings[1:3]),
        Table("", ["Model", largest], [[row.model, spell(row)] for row in errors], [largest]),
    )


def _effects(rows: Mapping[str, Row], spell: Callable[..., str]) -> Iterator[list[str]]:
    for name, title in EFFECTS.items():
        metrics = EffectMetrics.of(name)
        if row := rows.get(metrics.alone.name):
            share = round(100 * (rows[metrics.share.name].value or 0.0), 1) + 0.0
            note = "no inclination given, so equatorial" if row.note else ""
            yield [title, spell(row), f"{share:.1f}%", note]
        elif guess := rows.get(metrics.estimate.name):
            yield [title, f"~{spell(guess, digits=1)}", "not included", ""]


def _pictures(
    result: BudgetResult, rows: Mapping[str, Row], first: str, second: str
) -> list[Picture]:
    tolerance = result.choice.limit if result.choice else None
    found = (
        (title, rows.get(EffectMetrics.of(name).alone.name)) for name, title in EFFECTS.items()
    )
    effects = (Dot(title, row.value, tolerance) for title, row in found if row and row.value)
    models = (
        Dot(row.model, row.value, tolerance)
        for row in result.rows
        if row.metric == MAX_POSITION_ERROR.name
    )
    quantity = "Largest position error (m)"
    return overview("effects", first, quantity, effects) + overview(
        "models", second, quantity, models
    )
