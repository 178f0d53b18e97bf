"""A result in Python: printed, as one line, and in a notebook."""

import textwrap
from collections.abc import Iterator
from html import escape
from itertools import groupby
from typing import TYPE_CHECKING, Any

from cwverify.common.errors import InputError, look_up, suggest
from cwverify.common.installation import require_everything
from cwverify.common.text import count, printable
from cwverify.common.writing import file_stem
from cwverify.reports.builders import document_of
from cwverify.reports.document import COLUMN_WIDTHS, Document, plain_text
from cwverify.reports.tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LONGEST_LINE = 200
_COLOURS = {"good": "#1a7f37", "bad": "#d1242f", "warn": "#9a6700"}


def report(result: Any) -> str:
    """What the command prints."""
    return str(document_of(result))


def one_line(result: Any) -> str:
    """Its class and its verdict; and for code that fails, the first cause."""
    causes = [cause.message for one in getattr(result, "targets", ()) for cause in one.causes]
    document = document_of(result)
    text = ": ".join([document.headline, *causes[: not result.passed]])
    line = textwrap.shorten(printable(text), _LONGEST_LINE, placeholder=" ...")
    notes = f" ({count(len(document.caveats), 'note')})" if document.caveats else ""
    return f"<{type(result).__name__} {line}{notes}>"


def as_html(result: Any) -> str:
    """The terminal's report, with real tables. It takes the notebook's own style."""
    return "\n".join(["<div>", *_fragments(document_of(result)), "</div>"])


def figures(result: Any) -> "dict[str, Figure]":
    """Each at the width that suits it."""
    require_everything("A figure", "matplotlib")
    from cwverify.reports.figures.display import Figures
    from cwverify.reports.figures.style import figure_of

    return Figures({one.name: figure_of(one) for one in document_of(result).pictures})


def plot(result: Any, name: str, columns: int | None) -> "Figure":
    """The first figure whose name starts so."""
    require_everything("A figure", "matplotlib")
    from cwverify.reports.figures.style import figure_of

    if columns is not None:
        look_up({str(key): key for key in COLUMN_WIDTHS}, str(columns), "number of columns")
    pictures = document_of(result).pictures
    for picture in pictures:
        if picture.name.startswith(name) or file_stem(picture.name) == name:
            return figure_of(picture, columns, with_caption=columns is None)
    remedy = suggest(name, [one.name for one in pictures]) if pictures else "It has no values."
    raise InputError(f'This result has no figure "{name}". {remedy}')


def _fragments(document: Document) -> Iterator[str]:
    if document.word and document.conclusion:
        word = _toned(document.word, document.word.tone)
        yield f"<p><strong>{word}</strong> {_safe(document.conclusion)}</p>"
    for is_table, group in groupby(document.lines, lambda line: isinstance(line, Table)):
        if is_table:
            yield from (_table(one) for one in group if isinstance(one, Table) and one.body)
        elif text := plain_text(group).strip("\n"):
            yield f'<pre style="white-space: pre-wrap">{escape(text)}</pre>'
    yield from (f"<p>Note: {_safe(caveat)}</p>" for caveat in document.caveats)


def _table(table: Table) -> str:
    headings, lines = table.aligned("\u2007", "\u2008")
    styles = [f' style="text-align: {"right" if h in table.numeric else "left"}"' for h in headings]
    head = "".join(f"<th{s}>{_safe(h)}</th>" for s, h in zip(styles, headings, strict=True))
    rows = (
        "".join(f"<td{s}>{_toned(c.text, c.tone)}</td>" for s, c in zip(styles, line, strict=True))
        for line in lines
    )
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f"<p>{_safe(table.caption)}</p><table><thead><tr>{head}</tr></thead>{body}</table>"


def _toned(text: str, tone: str) -> str:
    colour = _COLOURS.get(tone)
    return f'<span style="color: {colour}">{_safe(text)}</span>' if colour else _safe(text)


def _safe(text: str) -> str:
    """Notebooks would read text between dollars as mathematics."""
    kept = text.rstrip("\u2007\u2008")
    return escape(printable(kept)).replace("$", "<span>$</span>") + text[len(kept) :]
