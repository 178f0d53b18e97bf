"""What a report says, apart from how any format shows it. All text is plain."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from cwverify.common.text import printable
from cwverify.reports.tables import Table
from cwverify.results.standing import Standing
from cwverify.results.verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WIDTH = 100
# The widths of a journal's column and page, in inches: a little under those of LaTeX's article.
COLUMN_WIDTHS = {1: 3.15, 2: 6.45}
# Headings, and rows of raw values in SI.
Records: TypeAlias = tuple[Sequence[str], Iterable[Sequence[object]]]


class Verbatim(str):
    """A line that is meant to be copied, and so is never wrapped."""


Line: TypeAlias = str | Table


class Word(StrEnum):
    """A verdict for people. PASS is kept for a requirement that was met."""

    FAIL = "FAIL"
    NOT_VERIFIED = "NOT VERIFIED"
    PASS = "PASS"
    MATCH = "MATCH"
    MEASURED = "MEASURED"

    @classmethod
    def of(cls, standing: Standing, verdict: Verdict = Verdict.PASSED) -> "Word":
        """For a case, or with its `verdict` for a whole result."""
        words = {Standing.FAILED: cls.FAIL, Standing.MEETS: cls.PASS, Standing.MATCHES: cls.MATCH}
        is_unverified = verdict is Verdict.UNVERIFIED
        return cls.NOT_VERIFIED if is_unverified else words.get(standing, cls.MEASURED)

    @property
    def tone(self) -> str:
        """Only a requirement that was met is green."""
        return {Word.PASS: "good", Word.FAIL: "bad", Word.NOT_VERIFIED: "warn"}.get(self, "plain")


class Picture(NamedTuple):
    """A figure that is drawn only when wanted, at a width in inches. `name` is unique.

    `columns` is how many of a journal's it looks best in.
    """

    name: str
    caption: str
    draw: "Callable[[float], Figure]"
    columns: int = 1


@dataclass(frozen=True, eq=False, repr=False)
class Section:
    """One case, target or study on a page. `listing` is shown in a fixed-width font."""

    title: str
    word: Word | None = None
    paragraphs: Sequence[str] = ()
    listing: Sequence[Line] = ()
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

    `conclusion` completes the verdict's `word`, and is empty where `lines` open with the answer.
    """

    title: str
    word: Word | None = None
    conclusion: str = ""
    lines: Sequence[Line]  # for a terminal
    details: Callable[[], Iterable[Line]] | None = None  # in their place, under --verbose
    notes: Sequence[str] = ()  # of `lines`, those that a reader of a bare table must be told too
    caveats: Sequence[str] = ()  # they stand beside the verdict in every format
    blocks: Callable[[], Iterable[Line]]  # for Markdown and LaTeX
    records: Callable[[], Records]  # for CSV
    tidy_records: Callable[[], Records] | None = None  # printed in their place, where there are any
    json: Callable[[], str]
    summary: Table = field(default_factory=Table)  # for a page, with `sections` and `provenance`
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
        return f"{self.word}  {self.conclusion}" if self.word and self.conclusion else ""

    @property
    def headline(self) -> str:
        """The one line that says the most."""
        return self.verdict_line or next((one for one in self.lines if isinstance(one, str)), "")

    @property
    def is_ok(self) -> bool:
        """Whether the exit code is 0."""
        return self.word not in (Word.FAIL, Word.NOT_VERIFIED)

    def text(self, verbosity: int = 0) -> str:
        """For a terminal. Below zero, a success is only its verdict and what stands beside that."""
        caveats = [f"Note: {caveat}" for caveat in self.caveats]
        if verbosity < 0 and self.is_ok:
            return plain_text([*filter(None, self.notes), *caveats, self.headline])
        lines = self.details() if verbosity > 0 and self.details else self.lines
        return plain_text([*lines, *caveats, *filter(None, [self.verdict_line])])

    def __str__(self) -> str:
        return self.text()


def plain_text(lines: Iterable[Line]) -> str:
    """Lines that are safe to print, each wrapped to 100 columns under its own indent."""
    return "".join(f"{part}\n" for line in lines for part in _wrapped(line))


def _wrapped(line: Line) -> list[str]:
    if isinstance(line, Table):
        if not line.body:
            return []
        rows = [f"  {printable(row)}".rstrip() for row in line.in_columns(WIDTH)]
        return [*textwrap.wrap(printable(line.caption), WIDTH, break_on_hyphens=False), *rows]
    safe = printable(line).rstrip()
    if isinstance(line, Verbatim):
        return [safe]
    indent = " " * (len(safe) - len(safe.lstrip())) or "  "
    return textwrap.wrap(safe, WIDTH, subsequent_indent=indent, break_on_hyphens=False) or [""]
