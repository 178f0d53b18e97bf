"""The report of a run that was recorded, and so is only a document."""

from dataclasses import replace

from pydantic import TypeAdapter

from cwverify.common.errors import CwverifyError
from cwverify.regression.stored import StoredResult
from cwverify.reports.builders import document_of
from cwverify.reports.formats import html
from cwverify.results import Result
from cwverify.results.gate import GateResult, TargetReport
from cwverify.results.rows import EXACT


def render(stored: StoredResult) -> str:
    """The rows were checked when it was recorded. If the rest makes no sense, they stand alone."""
    try:
        return html.render(document_of(_with_diagnosis(stored)))
    except (CwverifyError, ValueError, LookupError, ArithmeticError, TypeError):
        return html.render(document_of(replace(stored, cases={})))


def _with_diagnosis(stored: StoredResult) -> Result:
    """A run of the gate as it was, unless its targets and its rows disagree on the verdict."""
    flown = [row for row in stored.rows if row.truth != EXACT]
    targets = tuple(
        replace(target, flights=tuple(row for row in flown if row.model == target.name))
        for target in TypeAdapter(list[TargetReport]).validate_python(
            stored.document.get("targets", [])
        )
    )
    found = GateResult(stored.rows, stored.provenance, targets=targets)
    return found if targets and found.verdict is stored.verdict else stored
