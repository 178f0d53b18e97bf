"""What a report says, apart from how any format shows it. All text is plain."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from cwverify.common.text import printable
from cwverify.results.verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WIDTH = 100
VERDICT_WORDS = {
    Verdict.PASSED: "PASS",
    Verdict.FAILED: "FAIL",
    Verdict.UNVERIFIED: "NOT VERIFIED",
    Verdict.MEASURED: "MEASURED",
}
# Headings, and rows of raw values in SI.
Records: TypeAlias = tuple[Sequence[str], Iterable[Sequence[object]]]


class Verbatim(str):
    """A line that is meant to be copied, and so is never wrapped."""


class Cell(NamedTuple):
    """`tone` is a style: good, bad, warn or code. `section` is the index of one to link to."""

    text: str
    tone: str = ""
    section: int | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """`numeric` names the columns of numbers. An empty column is shown only if it is `fixed`."""

    caption: str = ""
    headings: Sequence[str] = ()
    body: Sequence[Sequence[Cell | str]] = ()
    numeric: Sequence[str] = ()
    fixed: bool = False

    def shown(self) -> tuple[list[str], list[list[Cell]]]:
        """The headings and cells of the columns to show."""
        lines = [[Cell(c) if isinstance(c, str) else c for c in line] for line in self.body]
        columns = range(len(self.headings))
        kept = [k for k in columns if self.fixed or any(line[k].text for line in lines)]
        return [self.headings[k] for k in kept], [[line[k] for k in kept] for line in lines]


class Picture(NamedTuple):
    """A figure that is drawn only when wanted. `name` is unique in its document."""

    name: str
    caption: str
    draw: "Callable[[], Figure]"


@dataclass(frozen=True, eq=False, repr=False)
class Section:
    """One case, target or study on a page. `listing` is shown in a fixed-width font."""

    title: str
    verdict: Verdict | None = None
    paragraphs: Sequence[str] = ()
    listing: Sequence[str] = ()
    pictures: Sequence[Picture] = ()
    tables: Sequence[Table] = ()
    citation: str = ""


class Test(NamedTuple):
    """One check as a CI system lists it. `outcome` is empty if it passed."""

    name: str
    outcome: Literal["", "failure", "error", "skipped"] = ""
    message: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class TestSuite:
    """The checks of one target, with what to say at its `file` and `line`."""

    name: str
    tests: Sequence[Test]
    details: Sequence[str] = ()
    errors: Sequence[str] = ()
    warnings: Sequence[str] = ()
    file: str = ""
    line: int = 0


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Document:
    """Everything that any format shows. Parts that can be large are made only when called.

    `conclusion` completes the verdict's word, and is empty where `lines` open with the answer.
    """

    title: str
    verdict: Verdict | None = None
    conclusion: str = ""
    lines: Sequence[str]  # for a terminal
    notes: Sequence[str] = ()  # of `lines`, those that a reader of a bare table must be told too
    caveats: Sequence[str] = ()  # they stand beside the verdict in every format
    blocks: Callable[[], Sequence[Table | str]]  # for Markdown; LaTeX takes the first table
    records: Callable[[], Records]  # for CSV
    tidy_records: Callable[[], Records] | None = None  # printed in their place, where there are any
    json: Callable[[], str]
    summary: Table = Table()  # for a page, with `sections` and `provenance`
    sections: Sequence[Section] = ()
    provenance: Sequence[str] = ()
    files: Sequence[tuple[str, Table | Callable[[], Records]]] = ()  # beside a page, by stem
    suites: Sequence[TestSuite] = ()  # for CI systems

    @property
    def pictures(self) -> list[Picture]:
        """Those of every section."""
        return [picture for section in self.sections for picture in section.pictures]

    @property
    def verdict_line(self) -> str:
        """Such as "PASS  88 checks in 8 cases", or nothing if there is no conclusion."""
        if self.verdict is None or not self.conclusion:
            return ""
        return f"{VERDICT_WORDS[self.verdict]}  {self.conclusion}"

    def __str__(self) -> str:
        notes = [f"Note: {caveat}" for caveat in self.caveats]
        return plain_text([*self.lines, *notes, *[self.verdict_line] * bool(self.verdict_line)])


def plain_text(lines: Iterable[str]) -> str:
    """Lines that are safe to print, each wrapped to 100 columns under its own indent."""
    return "".join(f"{part}\n" for line in lines for part in _wrapped(line))


def _wrapped(line: str) -> list[str]:
    safe = printable(line).rstrip()
    if isinstance(line, Verbatim):
        return [safe]
    indent = " " * (len(safe) - len(safe.lstrip())) or "  "
    return textwrap.wrap(safe, WIDTH, subsequent_indent=indent, break_on_hyphens=False) or [""]
