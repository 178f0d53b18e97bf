"""One builder a command. The module that is named after a command has `build(result)`."""

from importlib import import_module
from typing import TYPE_CHECKING

from cwverify.reports.document import Document
from cwverify.results import Result

if TYPE_CHECKING:
    from cwverify.results.diff import Diff


def document_of(result: "Result | Diff") -> Document:
    """What a result's report says, in every format."""
    command = result.command if isinstance(result, Result) else "diff"
    document: Document = import_module(f"{__name__}.{command}").build(result)
    if not isinstance(result, Result) or result.baseline is None:
        return document
    from cwverify.reports.builders.diff import with_baseline

    return with_baseline(document, result)
