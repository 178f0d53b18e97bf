"""What the documents of all results have in common."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from cwverify.common.numbers import show
from cwverify.reports.document import Document, Line, Picture, Section, Word
from cwverify.reports.figures.dots import Dot, overview
from cwverify.reports.row_tables import case_tables, metrics_table, published_table, side_by_side
from cwverify.reports.tables import Table
from cwverify.reports.words import with_unit
from cwverify.results import Result, Row
from cwverify.results.metrics import SELF_CHECKS, Role
from cwverify.results.rows import COLUMNS, cells_of

CONFIRMED = "A second propagator confirmed the reference trajectories."


def from_rows(
    result: Result,
    title: str,
    conclusion: str,
    lines: Iterable[Line],
    page: tuple[Table, Sequence[Section]] | None = None,
) -> Document:
    """The verdict and the data are the result's own. `page` is the summary and the sections."""
    summary, sections = page or (
        side_by_side("The main values", result.rows),
        findings(result, [], dots_of(result.rows)),
    )
    document = Document(
        title=title,
        word=Word.of(result.standing, result.verdict),
        conclusion=conclusion,
        lines=list(lines),
        caveats=result.caveats,
        blocks=lambda: [document.headline, summary, *case_tables(result.rows)],
        records=lambda: (COLUMNS, map(cells_of, result.rows)),
        json=result.to_json,
        summary=summary,
        sections=sections,
        provenance=list(_provenance(result.provenance)),
        files=[("summary", summary), ("published", published_table(result.rows, with_case=True))],
    )
    return document


def findings(result: Result, lines: Sequence[Line], pictures: Sequence[Picture]) -> list[Section]:
    """A section that shows the terminal's `lines`, the figures, and every row."""
    table = metrics_table("Every value", result.rows)
    return [Section("Findings", listing=lines, pictures=pictures, tables=[table])]


def dots_of(rows: Sequence[Row]) -> list[Picture]:
    """An overview of the values in the commonest unit, named by whatever tells them apart."""
    rows = [row for row in rows if row.role not in SELF_CHECKS and row.value is not None]
    unit = max(units := [row.unit for row in rows] or [""], key=Counter(units).__getitem__)
    rows = [row for row in rows if row.unit == unit]
    parts = [(row.case, row.model, row.title) for row in rows]
    varying = [k for k in range(3) if len({part[k] for part in parts}) > 1] or [2]
    dots = (
        Dot(", ".join(part[k] for k in varying), row.value, row.limit, row.passed is False)
        for part, row in zip(parts, rows, strict=True)
    )
    return overview("values", "The main values", with_unit("Value", unit), dots)


def disagreements(result: Result) -> Iterator[str]:
    """A sentence for each cross-check that failed."""
    for row in result.checks:
        if row.role == Role.CROSS_CHECK and row.value is None:
            yield f"{row.truth}: {row.note}"
        elif row.role == Role.CROSS_CHECK and not row.passed:
            yield (
                f"{row.truth} and its cross-check differ by {show(row.value or 0.0, 'm', 2)}, "
                f"where {show(row.limit or 0.0, 'm', 2)} is expected. Do not trust these values."
            )


def _provenance(provenance: Mapping[str, object]) -> Iterable[str]:
    versions = provenance.get("versions")
    if isinstance(versions, Mapping):
        yield from (f"{name} {version}" for name, version in versions.items())
    for key, label in (("suite", "probe suite"), ("git_commit", "commit")):
        if value := provenance.get(key):
            yield f"{label} {str(value)[:12]}"
