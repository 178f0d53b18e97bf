"""What a published report says, apart from how any format shows it. All text is plain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol, runtime_checkable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Cell(NamedTuple):
    """`tone` is a style: good, bad, warn or code. `section` is the index of one to link to."""

    text: str
    tone: str = ""
    section: int | None = None


@dataclass(frozen=True)
class Table:
    """`numeric` names the columns of numbers. A column with nothing in it is not shown."""

    caption: str
    headings: Sequence[str]
    body: Sequence[Sequence[Cell | str]]
    numeric: Sequence[str] = ()

    def shown(self) -> tuple[list[str], list[list[Cell]]]:
        """The headings and cells of the columns that are not empty."""
        lines = [[Cell(c) if isinstance(c, str) else c for c in line] for line in self.body]
        kept = [k for k in range(len(self.headings)) if any(line[k].text for line in lines)]
        return [self.headings[k] for k in kept], [[line[k] for k in kept] for line in lines]

    def as_text(self) -> tuple[list[str], list[list[str]], Sequence[str]]:
        """The arguments of `markdown_table` and `latex_table`."""
        headings, lines = self.shown()
        return headings, [[cell.text for cell in line] for line in lines], self.numeric


class Picture(NamedTuple):
    """A figure that is drawn only when wanted. `name` is unique in its document."""

    name: str
    caption: str
    draw: "Callable[[], Figure]"


@dataclass(frozen=True)
class Section:
    """One case, target or study. `listing` is shown as it is, in a fixed-width font."""

    title: str
    passed: bool | None = None
    paragraphs: Sequence[str] = ()
    listing: str = ""
    pictures: Sequence[Picture] = ()
    tables: Sequence[Table] = ()
    citation: str = ""


@dataclass(frozen=True)
class Document:
    """`passed` is None if nothing was checked. `verdict` says why, in a sentence."""

    title: str
    passed: bool | None
    verdict: str
    summary: Table
    sections: Sequence[Section]


@runtime_checkable
class Outlined(Protocol):
    """A result that knows better than the common layout how to present itself."""

    def outline(self) -> Document:
        """Its report."""
