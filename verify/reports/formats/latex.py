"""Tables that fit a journal's page, for pdfLaTeX with no package but booktabs.

longtable does not work in two columns, so a table that is too long or too wide is cut into
several floats. Widths are in points, and are estimated for Computer Modern at 8 pt.
"""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from cwverify.reports.document import Document, Line
from cwverify.reports.formats.latex_text import breakable, latex_number, latex_text
from cwverify.reports.row_tables import KEY
from cwverify.reports.tables import Table, split_at_point

_COLUMN, _PAGE = 220.0, 455.0  # LaTeX's article has 229 and 469 in two columns
_GAP, _NARROWEST = 8.0, 72.0
_LINES_A_FLOAT, _FLOATS_A_BATCH, _LONGEST_CELL = 42, 12, 400
_WIDTHS = {
    **dict.fromkeys("iljtfr.,:;'()[]|!I -", 3.2),
    **dict.fromkeys("ABCDEFGHJKLNOPQRSTUVXYZmw", 6.8),
    **dict.fromkeys("MW%&#@<>~=+±≤≥Δ—…", 8.5),
}
_OPENING = r"""% Needs \usepackage{booktabs}. In a float of your own it gives only the tabular.
\begingroup\ifnum0\ifinner1\fi\ifcsname @captype\endcsname1\fi>0
\renewenvironment{table}[1][]{}{}\renewenvironment{table*}[1][]{}{}%
\def\caption#1{}\def\addtocounter#1#2{}\fi
"""


@dataclass
class _Column:
    """A column of text is wrapped if it has a `wrap` width."""

    heading: str
    texts: list[str]
    is_numeric: bool
    wrap: float = 0.0

    def __post_init__(self) -> None:
        pairs = [split_at_point(text) if self.is_numeric else (text, "") for text in self.texts]
        self.is_split = any(tail for _, tail in pairs)
        self._sides = [max(map(_width, side), default=0.0) for side in zip(*pairs, strict=True)]
        self._body = sum(self._sides)
        fitting = max(int(self._body / 4.5), 12)
        self.heading_lines = textwrap.wrap(self.heading[:80], fitting) or [""]

    @property
    def width(self) -> float:
        return max(self.wrap or self._body, *map(_width, self.heading_lines)) + _GAP

    @property
    def specifier(self) -> str:
        return "r@{}l" if self.is_split else "r" if self.is_numeric else "l"

    def head(self) -> str:
        """Over split numbers, any spare width would all fall on the right. So it is shared out."""
        side = "c" if self.is_split else self.specifier
        stacked = r"\\".join(map(latex_text, self.heading_lines))
        if len(self.heading_lines) > 1:
            stacked = rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"
        return rf"\multicolumn{{2}}{{c}}{{{stacked}}}" if self.is_split else stacked

    def cell(self, row: int, is_first: bool) -> str:
        text = self.texts[row]
        if self.wrap:
            return rf"\parbox[t]{{{self.wrap:.0f}pt}}{{\raggedright\strut {breakable(text)}\strut}}"
        if not self.is_split:
            return latex_number(text) if self.is_numeric else latex_text(text)
        whole, rest = split_at_point(text)
        spare = (self.width - _GAP - self._body) / 2 + self._sides[0] - _width(whole)
        indent = rf"\hspace{{{spare:.0f}pt}}" if is_first and self.width - _GAP > self._body else ""
        return f"{indent}{latex_number(whole)}&{latex_number(rest)}"

    def lines(self, row: int) -> int:
        return math.ceil(1.2 * _width(self.texts[row]) / self.wrap) or 1 if self.wrap else 1


def render(document: Document) -> str:
    """Its tables. What else it says stands in comments."""
    return _file([*document.blocks(), *(f"Note: {caveat}" for caveat in document.caveats)])


def table(content: Table) -> str:
    """One table, with its caption."""
    return _file([content])


def _file(blocks: Sequence[Line]) -> str:
    comments = [f"% {latex_text(block)}\n" for block in blocks if isinstance(block, str)]
    floats = [one for block in blocks if isinstance(block, Table) for one in _floats(block)]
    # LaTeX can hold only so many floats that it has not yet placed.
    for k in range(_FLOATS_A_BATCH, len(floats), _FLOATS_A_BATCH):
        floats[k] = "\\ifinner\\else\\clearpage\\fi\n" + floats[k]
    return "".join([*comments, _OPENING, *floats, "\\endgroup\n"])


def _floats(content: Table) -> Iterator[str]:
    headings, cells = content.shown(without=[KEY])
    columns = [
        _Column(
            heading, [line[k].text[:_LONGEST_CELL] for line in cells], heading in content.numeric
        )
        for k, heading in enumerate(headings)
    ]
    groups = _fitted(columns, content.keys) if cells else []
    kind = "table*" if any(_total(group) > _COLUMN for group in groups) else "table"
    caption = rf"\caption{{{breakable(content.caption.removesuffix('.')[:1000])}.}}"
    for group in groups:
        for rows in _runs(group):
            opening = rf"\begin{{{kind}}}[tp]{caption}"
            yield f"{opening}%\n{_tabular(group, rows)}%\n\\end{{{kind}}}\n"
            caption = r"\addtocounter{table}{-1}\caption{Continued.}"


def _fitted(columns: list[_Column], keys: int) -> list[list[_Column]]:
    """The widest text is wrapped until the table fits. If it still does not, it is cut."""
    for wrap in (200.0, 160.0, 130.0, 105.0, 85.0, _NARROWEST):
        for column in columns if _total(columns) > _PAGE else ():
            if column.width > wrap + _GAP and not column.is_split:
                column.wrap = wrap
    groups = [columns[: keys + 1]]
    for column in columns[keys + 1 :]:
        if _total([*groups[-1], column]) > _PAGE:
            groups.append(columns[:keys])
        groups[-1].append(column)
    return groups


def _runs(columns: Sequence[_Column]) -> Iterator[range]:
    """The rows of each float."""
    first, used, count = 0, 0, len(columns[0].texts)
    for row in range(count):
        lines = max(column.lines(row) for column in columns)
        if used + lines > _LINES_A_FLOAT and row > first:
            yield range(first, row)
            first, used = row, 0
        used += lines
    yield range(first, count)


def _tabular(columns: Sequence[_Column], rows: range) -> str:
    body = (" & ".join(one.cell(row, row == rows[0]) for one in columns) + r" \\" for row in rows)
    lines = [
        r"\centering\footnotesize\setlength{\tabcolsep}{4pt}\setlength{\abovetopsep}{4pt}%",
        rf"\begin{{tabular}}{{{''.join(column.specifier for column in columns)}}}",
        r"\toprule",
        " & ".join(column.head() for column in columns) + r" \\",
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines)


def _total(columns: Iterable[_Column]) -> float:
    return sum(column.width for column in columns)


def _width(text: str) -> float:
    """A character that LaTeX lacks is spelled as its code point."""
    exponents = 5.0 * (text.count("e-") + text.count("e+"))
    return exponents + sum(_WIDTHS.get(c, 4.3 if c.isascii() or c in "µ°é" else 40.0) for c in text)
