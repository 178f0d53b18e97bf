"""The document of `study`: each model's limit, the grid's tables, and the figures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice

from cwverify.common.numbers import show
from cwverify.reports.builders.rows import CONFIRMED, disagreements, dots_of, from_rows
from cwverify.reports.document import Document, Line, Records, Section
from cwverify.reports.figures.study import pictures
from cwverify.reports.study_tables import StudyTables
from cwverify.reports.tables import Table
from cwverify.results.metrics import SELF_CHECKS
from cwverify.results.rows import COLUMNS, cells_of
from cwverify.results.study import EMPTY, UNANSWERED_FLIGHTS, UNDEFINED_FLIGHTS, StudyResult, causes

# Rows and columns of a table, and tables of a metric.
_IN_A_TERMINAL, _TABLES_IN_A_TERMINAL, _LIMITS_IN_A_TERMINAL = (7, 4), 2, 20
_ON_A_PAGE, _TABLES_ON_A_PAGE = (60, 12), 24


def build(result: StudyResult) -> Document:
    """Its CSV has each row's coordinates too."""

    def tidy() -> Records:
        pairs = zip(result.coordinates(), result.rows, strict=True)
        return result.coordinate_names + COLUMNS, (place + cells_of(row) for place, row in pairs)

    def blocks() -> Iterator[Line]:
        yield from (document.headline, *_gaps(result))
        yield from (one.limits() for one in main)
        yield from (table for one in _of_every_metric(result) for table in one.grids())

    main = [StudyTables(result, metric) for metric in result.study.headlines]
    grids = [table for one in main for table in islice(one.grids(_ON_A_PAGE), _TABLES_ON_A_PAGE)]
    limits = [table for one in main if (table := one.limits(_ON_A_PAGE[0])).body]
    summary, *others = [*limits, *grids]
    left_out = sum(one.count for one in main) - len(grids)
    notes = [*_gaps(result)]
    if left_out:
        notes.append(f"results.md has {left_out:,} more tables.")
    sections = [Section("Figures", pictures=pictures(result) or dots_of(result.rows))]
    if others or notes:
        sections.append(Section("The grid", paragraphs=notes, tables=others))
    title, lines = result.study.title or result.study.id, _digest(result, main)
    document = from_rows(result, title, _conclusion(result), lines, (summary, sections))
    files = [*document.files, *_numbered("limits", limits), *_numbered("grid", grids)]
    details = partial(_details, result, main)
    return replace(
        document, tidy_records=tidy, blocks=blocks, details=details, files=[*files, ("study", tidy)]
    )


def _numbered(stem: str, tables: Sequence[Table]) -> list[tuple[str, Table]]:
    return [(f"{stem}-{k}" if k > 1 else stem, table) for k, table in enumerate(tables, 1)]


def _of_every_metric(result: StudyResult) -> Iterator[StudyTables]:
    errors = (row for row in result.rows if row.unit == "m" and row.role not in SELF_CHECKS)
    return (StudyTables(result, name) for name in dict.fromkeys(row.metric for row in errors))


def _conclusion(result: StudyResult) -> str:
    if failures := " ".join(_failures(result)):
        return failures
    total, counts = f"{result.points:,}", result.past_tolerance()
    if not counts:
        return f"{total} points. No accuracy requirement was set. {CONFIRMED}"
    first, *others = counts
    rest = "".join(f", and {counts[name]:,} in {result.title_of(name)}" for name in others)
    lost = " or have no answer" if any(_gaps(result)) else ""
    tolerance = show(result.study.tolerance or 0.0, "m", 4)
    return f"{counts[first]:,} of {total} points are past the tolerance of {tolerance}{lost}{rest}."


def _digest(result: StudyResult, main: Sequence[StudyTables]) -> Iterator[Line]:
    """The limits; and the grid if there are none, or if it is one table."""
    yield f"{result.study.id}: {result.study.title}".removesuffix(": ")
    for one in main:
        limits = [table] if (table := one.limits(_LIMITS_IN_A_TERMINAL)).body else []
        count = _TABLES_IN_A_TERMINAL // len(main) if not limits or one.count == 1 else 0
        for table in chain(limits, islice(one.grids(_IN_A_TERMINAL, slopes=True), count)):
            yield from ("", table)
    yield from ("", "For every point add -v or --format csv, and for the figures --out DIR.")
    yield from _gaps(result)


def _details(result: StudyResult, main: Sequence[StudyTables]) -> Iterator[Line]:
    yield f"{result.study.id}: {result.study.title}".removesuffix(": ")
    grids = (table for one in _of_every_metric(result) for table in one.grids(slopes=True))
    for table in chain((one.limits() for one in main), grids):
        if table.body:
            yield from ("", table)
    yield from ("", *_gaps(result))


def _gaps(result: StudyResult) -> Iterator[str]:
    undefined, unanswered = (
        round(sum(row.value or 0 for row in result.rows if row.metric == total.name))
        for total in (UNDEFINED_FLIGHTS, UNANSWERED_FLIGHTS)
    )
    if undefined or unanswered:
        yield f"Flights with undefined truth: {undefined:,}. With no model answer: {unanswered:,}."
    told = " ".join(_failures(result))
    yield from (f"  {cause}" for cause in causes(result.rows) if cause not in told)


def _failures(result: StudyResult) -> Iterator[str]:
    for row in result.checks:
        if row.metric == EMPTY.name and not row.passed:
            pair = f"{row.model} against {row.truth}"
            yield f"{pair} leaves a metric with no answer at all. {row.note}"
    yield from disagreements(result)
