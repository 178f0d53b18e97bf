"""A table of a report, and how it stands in columns of text."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

_SHORTEST_HEADING = 12
# What stands before a number's decimal point, and what stands from there on.
_AT_THE_POINT = re.compile(r"((?:[~<>≥] ?)?-?\d+)(\.\d+(?:e[+-]\d+)?\*?|e[+-]\d+\*?|\*?)")


class Cell(NamedTuple):
    """`tone` is a style: good, bad, warn or code. `section` is the index of one to link to."""

    text: str
    tone: str = ""
    section: int | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """`numeric` names the columns of numbers. An empty column is shown only if it is `fixed`.

    The first `keys` columns name a row, and are repeated if the table must be cut in width.
    """

    caption: str = ""
    headings: Sequence[str] = ()
    body: Sequence[Sequence[Cell | str]] = ()
    numeric: Sequence[str] = ()
    fixed: bool = False
    keys: int = 1

    def shown(self, without: Sequence[str] = ()) -> tuple[list[str], list[list[Cell]]]:
        """The headings and cells of the columns to show."""
        lines = [[Cell(c) if isinstance(c, str) else c for c in line] for line in self.body]
        columns = [k for k, heading in enumerate(self.headings) if heading not in without]
        kept = [k for k in columns if self.fixed or any(line[k].text for line in lines)]
        return [self.headings[k] for k in kept], [[line[k] for k in kept] for line in lines]

    def aligned(self, digit: str = " ", point: str = " ") -> tuple[list[str], list[list[Cell]]]:
        """As `shown`, with bare numbers padded on the right to line up their points."""
        headings, lines = self.shown()
        for k in (k for k, heading in enumerate(headings) if heading in self.numeric):
            tails = [split_at_point(line[k].text)[1] for line in lines]
            longest = max(tails, key=len, default="")
            padding = "".join(point if char == "." else digit for char in longest)
            for line, tail in zip(lines, tails, strict=True):
                line[k] = line[k]._replace(text=line[k].text + padding[len(tail) :])
        return headings, lines

    def in_columns(self, width: int) -> Iterator[str]:
        """Its lines in a fixed-width font. Past this width, the headings are wrapped."""
        headings, cells = self.aligned()
        body = [[cell.text for cell in line] for line in cells]
        lines = [headings, *body]
        if sum(_widths(lines)) + 2 * len(headings) > width:
            pairs = zip(headings, _widths(body), strict=True)
            stacks = [textwrap.wrap(head, max(room, _SHORTEST_HEADING)) for head, room in pairs]
            depth = max(map(len, stacks))
            lines[:1] = map(list, zip(*([""] * (depth - len(s)) + s for s in stacks), strict=True))
        widths = _widths(lines)
        for line in lines:
            parts = zip(line, headings, widths, strict=True)
            yield "  ".join(t.rjust(w) if h in self.numeric else t.ljust(w) for t, h, w in parts)


def _widths(lines: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(len, column)) for column in zip(*lines, strict=True)]


def split_at_point(text: str) -> tuple[str, str]:
    """A bare number's two sides. Anything else is all on the left."""
    match = _AT_THE_POINT.fullmatch(text)
    return (match[1], match[2]) if match else (text, "")
