"""The document of a study with `[limits]`: one table for each orbit."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from cwverify.common.numbers import show
from cwverify.common.text import listed
from cwverify.frames.forces import ON_SURFACES
from cwverify.frames.named_orbits import NAMED_ORBITS
from cwverify.reports.builders.limit import duration_text
from cwverify.reports.builders.rows import disagreements, from_rows
from cwverify.reports.document import Document, Line, Picture, Section
from cwverify.reports.figures.dots import Dot, overview
from cwverify.reports.tables import Table
from cwverify.reports.values import value_text
from cwverify.reports.words import start_title, truth_title
from cwverify.results import Result, Row
from cwverify.results.validity import (
    ESTIMATE,
    LARGEST_SEPARATION,
    ROUGH_LIMIT,
    EffectMetrics,
    case_of,
)

_SHORTER = {
    "curvature of the coordinates": "curvature",
    "remaining nonlinearity": "nonlinearity",
    "rest of the gravity field": "gravity field",
    "Sun and Moon": "Sun, Moon",
    "meets the surface": "the surface",
    "has no answer": "no answer",
    "end of the range": "the search",
    "Even at zero": "an error at zero",
}


def build(result: Result) -> Document:
    """Below the models stands the separation at which what the truth lacks would end them all."""
    study = result.provenance["study"]
    limits, title = study["limits"], study["title"] or study["id"]
    tables = [_table(result, study, orbit) for orbit in limits["orbit"]]
    opening = (
        f"The largest separation at which each model stays within a tolerance of "
        f"{truth_title(limits['truth'])} for {duration_text(limits['duration'])}, from "
        f"{start_title(limits['family'])} at any phase, and the effect that ends it."
    )
    lines: list[Line] = [title, f"  {opening}", *(x for one in tables for x in ("", one)), ""]
    tables = [replace(one, caption=f"{one.caption} {opening}") for one in tables]
    failed = [f"{row.model} on {row.case}" for row in result.checks if not row.passed]
    conclusion = " ".join(disagreements(result)) or (
        f"run again, these limits did not hold: {listed(failed)}."
        if failed
        else "each limit held when its flight was run again."
    )
    pictures = [one for orbit in limits["orbit"] for one in _picture(result, study, orbit)]
    page = Table(), [Section("The limits", pictures=pictures, tables=tables)]
    files = [
        (f"limits-{orbit}", table) for orbit, table in zip(limits["orbit"], tables, strict=True)
    ]
    document = from_rows(result, title, conclusion, lines, page)
    return replace(document, blocks=lambda: [document.headline, *tables], files=files)


def _table(result: Result, study: Mapping[str, Any], orbit: str) -> Table:
    tolerances = study["limits"]["tolerance"]
    limits = (
        row for row in result.rows if row.metric in (LARGEST_SEPARATION.name, ROUGH_LIMIT.name)
    )
    found = {(row.case, row.model): row for row in limits}
    body = []
    for model in (*study["limits"]["model"], ESTIMATE):
        rows = [found.get((case_of(study["id"], orbit, size), model)) for size in tolerances]
        if all(rows):
            name = "any, in flight (estimate)" if model == ESTIMATE else model
            body.append([name, *(text for row in rows if row for text in _cells(row))])
    numeric = [f"To {show(size, 'm', 3)}" for size in tolerances]
    headings = ["Model", *(text for heading in numeric for text in (heading, "ended by"))]
    caption = (
        f"{NAMED_ORBITS[orbit].title} ({orbit}). {' '.join(_surface_forces(result, study, orbit))}"
    )
    return Table(caption.strip(), headings, body, numeric)


def _picture(result: Result, study: Mapping[str, Any], orbit: str) -> list[Picture]:
    """At the middle tolerance."""
    sizes = study["limits"]["tolerance"]
    case, within = case_of(study["id"], orbit, size := sizes[len(sizes) // 2]), show(size, "m", 3)
    rows = (r for r in result.rows if (r.case, r.metric) == (case, LARGEST_SEPARATION.name))
    caption = f"{NAMED_ORBITS[orbit].title}: how far each model stays within {within}"
    dots = (Dot(row.model, row.value) for row in rows)
    return overview(f"limits-{orbit}", caption, "Largest separation (m)", dots)


def _cells(row: Row) -> tuple[str, str]:
    size = value_text(row, digits=1 if row.model == ESTIMATE else 3)
    effect = next((short for words, short in _SHORTER.items() if words in row.note), row.note)
    return size if row.value is not None else "none", effect


def _surface_forces(result: Result, study: Mapping[str, Any], orbit: str) -> Iterator[str]:
    rows = {row.metric: row for row in result.rows if row.case == f"{study['id']}/{orbit}"}
    found = {force: rows.get(EffectMetrics.of(force).estimate.name) for force in ON_SURFACES}
    if sizes := [
        f"{force} adds roughly {value_text(row, digits=1)}" for force, row in found.items() if row
    ]:
        yield (
            "At any separation, if the spacecraft's area-to-mass ratios differ by 10%, "
            f"{listed(sizes)}."
        )
