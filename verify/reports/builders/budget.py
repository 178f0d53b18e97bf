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
from cwverify.results import Result, Row
from cwverify.results.validity import CHOICE, EFFECTS, ERROR


def build(result: Result) -> Document:
    """Two tables, and a figure of each."""
    rows = {row.metric: row for row in result.rows if row.model == "cw"}
    total, errors = rows[ERROR], [row for row in result.rows if row.metric == ERROR]
    against = f"in {total.case}, against {truth_title(total.truth)}"
    opening = f"CW errs by up to {value_text(total, 'm', DIGITS)} {against}. {total.note}"
    effects, models = _tables(rows, errors, partial(value_text, digits=DIGITS), "")
    lines: list[Line] = [opening, "", effects, "", models, ""]
    conclusion = " ".join(disagreements(result))
    effects, models = _tables(rows, errors, table_text, " (m)")
    effects = replace(effects, caption=f"What makes up CW's position error {against}")
    models = replace(models, caption=f"Each model's position error {against}")
    pictures = _pictures(result, rows, effects.caption, models.caption)
    page = effects, [Section("Findings", None, [opening], pictures=pictures, tables=[models])]
    title = f"Error budget of {total.case}"
    document = from_rows(result, title, conclusion or _choice(result), lines, page)
    return replace(document, blocks=lambda: [document.headline, opening, effects, models])


def _choice(result: Result) -> str:
    choice = next((row for row in result.rows if row.metric == CHOICE), None)
    if choice is None:
        return "No accuracy requirement was set. With --tolerance, the simplest model is named."
    tolerance = show(choice.limit or 0.0, "m", 6)
    if choice.passed:
        return f"the simplest model within {tolerance} is {choice.model}"
    closest = f"The closest is {choice.model}, at {value_text(choice, digits=4)}."
    return (
        f"no model is {'shown ' * bool(choice.note)}within {tolerance}. {closest} {choice.note}"
    ).strip()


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
        if row := rows.get(f"{name}_error"):
            share = round(100 * (rows[f"{name}_share"].value or 0.0), 1) + 0.0
            note = "no inclination given, so equatorial" * bool(row.note)
            yield [title, spell(row), f"{share:.1f}%", note]
        elif guess := rows.get(f"{name}_estimate"):
            yield [title, f"~{spell(guess, digits=1)}", "not included", ""]


def _pictures(result: Result, rows: Mapping[str, Row], first: str, second: str) -> list[Picture]:
    tolerance = next((row.limit for row in result.rows if row.metric == CHOICE), None)
    found = ((title, rows.get(f"{name}_error")) for name, title in EFFECTS.items())
    effects = (Dot(title, row.value, tolerance) for title, row in found if row and row.value)
    models = (Dot(row.model, row.value, tolerance) for row in result.rows if row.metric == ERROR)
    quantity = "Largest position error (m)"
    return overview("effects", first, quantity, effects) + overview(
        "models", second, quantity, models
    )
