"""A table in columns, for a terminal."""

from collections.abc import Iterator

from cwverify.reports.document import Table, Verbatim


def table_lines(table: Table) -> Iterator[str]:
    """Its caption, and then its rows, which are never wrapped."""
    headings, cells = table.shown()
    lines = [headings, *([cell.text for cell in line] for line in cells)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    if table.caption:
        yield table.caption
    for line in lines:
        parts = zip(line, headings, widths, strict=True)
        texts = (
            text.rjust(w) if head in table.numeric else text.ljust(w) for text, head, w in parts
        )
        yield Verbatim("  " + "  ".join(texts))
