"""Everything that `--out` writes."""

import os
from collections.abc import Iterator
from pathlib import Path

from cwverify.common.progress import tracked
from cwverify.common.writing import csv_table, file_stem, write_whole
from cwverify.reports.builders import document_of
from cwverify.reports.document import Document
from cwverify.reports.figures.style import draw
from cwverify.reports.formats import html, latex, markdown
from cwverify.reports.formats.latex_text import breakable
from cwverify.reports.tables import Table
from cwverify.results import Result


def publish(result: Result, folder: str | os.PathLike[str]) -> Path:
    """Write the tables, the figures and the page, and return the page's path.

    Each file is replaced whole. The numbers come first, so that no fault in drawing can lose them.
    """
    root, document, files, drawings = Path(folder), document_of(result), [], {}
    for name, text in _tables(document):
        files.append(name)
        write_whole(root / name, text)
    for picture in tracked(document.pictures, "Drawing", len(document.pictures)):
        stem = file_stem(picture.name)
        for columns, width in {1: "one-column", 2: "two-column"}.items():
            drawn = draw(
                picture, ["pdf", "svg"] if columns <= picture.columns else ["pdf"], columns
            )
            drawings[picture.name, columns] = drawn.get("svg", b"")
            write_whole(root / "figures" / f"{stem}-{width}.pdf", drawn["pdf"])
            for suffix, content in drawn.items() if columns == picture.columns else ():
                write_whole(root / "figures" / f"{stem}.{suffix}", content)
        caption = breakable(picture.caption.removesuffix("."))
        write_whole(root / "figures" / f"{stem}-caption.tex", f"\\caption{{{caption}.}}\n")
    write_whole(root / "index.html", html.render(document, drawings, files))
    return root / "index.html"


def _tables(document: Document) -> Iterator[tuple[str, str]]:
    yield "results.json", document.json()
    yield "results.csv", csv_table(*document.records())
    yield "results.md", markdown.render(document)
    yield "results.tex", latex.render(document)
    for stem, content in document.files:
        if not isinstance(content, Table):
            yield f"{stem}.csv", csv_table(*content())
        elif content.body:
            yield f"{stem}.md", markdown.table(content)
            yield f"{stem}.tex", latex.table(content)
