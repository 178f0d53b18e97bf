"""Each way to show a document. A format's module is imported only when it is asked for."""

from importlib import import_module

from cwverify.common.writing import csv_table
from cwverify.reports.document import Document


def render(document: Document, style: str) -> str:
    """The document as `json` or `csv`, or as the module with that name shows it."""
    if style == "json":
        return document.json()
    if style == "csv":
        return csv_table(*(document.tidy_records or document.records)())
    return str(import_module(f"{__name__}.{style}").render(document))
