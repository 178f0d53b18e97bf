"""A document as Markdown. Users' text stays text."""

import re

from cwverify.reports.document import Document
from cwverify.reports.tables import Table


def render(document: Document) -> str:
    """Its tables and paragraphs."""
    blocks = [*document.blocks(), *(f"Note: {caveat}" for caveat in document.caveats)]
    texts = (table(one) if isinstance(one, Table) else f"{_escaped(one)}\n" for one in blocks)
    return "\n".join(filter(None, texts))


def table(content: Table) -> str:
    """A pipe table, under its caption."""
    headings, cells = content.shown()
    rule = ["--:" if heading in content.numeric else "---" for heading in headings]
    body = ([_escaped(cell.text) for cell in line] for line in cells)
    lines = (f"| {' | '.join(line)} |\n" for line in (map(_escaped, headings), rule, *body))
    caption = (
        f"Table: {_escaped(content.caption.removesuffix('.'))}.\n\n" if content.caption else ""
    )
    return "".join([caption, *lines]) if cells else ""


def _escaped(text: str) -> str:
    # An underscore between letters is no emphasis, so metric names stay readable.
    special = r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(special, r"\\\g<0>", " ".join(text.split()))
