"""One builder a command. The module that is named after a command has `build(result)`."""

from importlib import import_module

from cwverify.reports.document import Document
from cwverify.results import Result


def document_of(result: Result) -> Document:
    """What a result's report says, in every format."""
    document: Document = import_module(f"{__name__}.{result.command}").build(result)
    if result.baseline is None:
        return document
    from cwverify.reports.builders.diff import with_baseline

    return with_baseline(document, result)
