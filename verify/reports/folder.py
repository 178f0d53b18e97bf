"""Everything that `--out` writes."""

import os
from collections.abc import Iterator
from pathlib import Path

from cwverify.progress import tracked
from cwverify.reports import page
from cwverify.reports.document import Document
from cwverify.reports.drawing import draw
from cwverify.reports.filenames import file_stem
from cwverify.reports.outline import outline
from cwverify.reports.output import RENDERERS, write_whole
from cwverify.reports.row_tables import published_table
from cwverify.reports.tables import csv_table, latex_table, markdown_table
from cwverify.results import Result

_SUFFIXES = {"json": "json", "csv": "csv", "markdown": "md", "latex": "tex"}


def publish(result: Result, folder: str | os.PathLike[str]) -> Path:
    """Write the tables, the figures and the page, and return the page's path.

    Each file is replaced whole. The numbers come first, so that no fault in drawing can lose them.
    """
    root, files = Path(folder), []
    for style, suffix in _SUFFIXES.items():
        files.append(f"results.{suffix}")
        write_whole(root / files[-1], RENDERERS[style](result))
    document = outline(result)
    for name, text in _other_tables(result, document):
        files.append(name)
        write_whole(root / name, text)
    drawings, pictures = {}, page.pictures_of(document)
    for picture in tracked(pictures, "Drawing", len(pictures)):
        drawn = draw(picture, ["svg", "pdf"])
        drawings[picture.name] = drawn["svg"]
        for suffix, content in drawn.items():
            write_whole(root / "figures" / f"{file_stem(picture.name)}.{suffix}", content)
    write_whole(root / "index.html", page.compose(result, document, drawings, files))
    return root / "index.html"


def _other_tables(result: Result, document: Document) -> Iterator[tuple[str, str]]:
    tables = {
        "summary": document.summary,
        "published": published_table(result.rows, with_case=True),
    }
    for stem, table in tables.items():
        if table.body:
            yield f"{stem}.md", markdown_table(*table.as_text())
            yield f"{stem}.tex", latex_table(*table.as_text())
    for case, record in result.cases.items():
        for name, columns in record.tables.items():
            text = csv_table(list(columns), list(zip(*columns.values(), strict=True)))
            yield f"{file_stem(case)}.{file_stem(name)}.csv", text
