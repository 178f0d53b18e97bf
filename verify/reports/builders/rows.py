"""What the documents of all results have in common."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple

from cwverify.common.numbers import show
from cwverify.reports.document import Document, Picture, Section, Table
from cwverify.reports.row_tables import metrics_table, published_table, si_table, side_by_side
from cwverify.results import Result
from cwverify.results.result import COLUMNS
from cwverify.results.rows import CROSS_CHECK


def from_rows(
    result: Result,
    title: str,
    conclusion: str,
    lines: Iterable[str],
    page: tuple[Table, Sequence[Section]] | None = None,
) -> Document:
    """The verdict and the data are the result's own. `page` is the summary and the sections."""
    summary, sections = page or (
        side_by_side("The main figures", result.rows),
        [Section("Every figure", tables=[metrics_table("Results", result.rows)])],
    )
    return Document(
        title=title,
        verdict=result.verdict,
        conclusion=conclusion,
        lines=list(lines),
        caveats=result.caveats,
        blocks=lambda: [si_table(result.rows)],
        records=lambda: (COLUMNS, map(astuple, result.rows)),
        json=result.to_json,
        summary=summary,
        sections=sections,
        provenance=list(_provenance(result.provenance)),
        files=[("summary", summary), ("published", published_table(result.rows, with_case=True))],
    )


def findings(
    result: Result, lines: Sequence[str], pictures: Sequence[Picture] = ()
) -> list[Section]:
    """Sections for a page that shows the terminal's `lines`, below any figures."""
    text = Section("Findings", listing=lines, tables=[metrics_table("Every figure", result.rows)])
    return [Section("Figures", pictures=pictures), text] if pictures else [text]


def disagreements(result: Result) -> Iterator[str]:
    """A sentence for each cross-check that failed."""
    for row in result.checks:
        if row.metric == CROSS_CHECK and row.value is None:
            yield f"{row.truth}: {row.note}"
        elif row.metric == CROSS_CHECK and not row.passed:
            yield (
                f"{row.truth} and its cross-check differ by {show(row.value or 0.0, 'm', 2)}, "
                f"past their noise of {show(row.limit or 0.0, 'm', 2)}. Do not trust these figures."
            )


def _provenance(provenance: Mapping[str, object]) -> Iterable[str]:
    versions = provenance.get("versions")
    if isinstance(versions, Mapping):
        yield from (f"{name} {version}" for name, version in versions.items())
    for key, label in (("suite", "probe suite"), ("git_commit", "commit")):
        if value := provenance.get(key):
            yield f"{label} {str(value)[:12]}"
