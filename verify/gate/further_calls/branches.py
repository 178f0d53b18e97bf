"""The check `branches`: probes that are steered to what the fixed ones may not have reached."""

from cwverify.gate.checks.judgement import Judgement
from cwverify.gate.further_calls.findings import Findings
from cwverify.results.gate import NotChecked
from cwverify.usercode.base import BreakdownError
from cwverify.usercode.paths import Outline


def check_branches(judgement: Judgement) -> Findings:
    """Code that chooses nothing needs no further call, and does not wait for the imports."""
    candidate, options = judgement.examination.candidate, judgement.examination.declaration.options
    if options.suite < 3:
        return Findings()
    outline = candidate.outline()
    if not _has_branches(outline) and (outline.is_whole or not candidate.constants()):
        return Findings(remarks=["The probes reached every line."] if outline.is_whole else [])
    from cwverify.gate.further_calls.steering.findings import steer

    try:
        return steer(judgement, outline.is_whole)
    except BreakdownError as error:
        if error.kind != "hang":
            raise
    slow = "It was too slow for the probes of its branches. Give it longer with --timeout."
    return Findings(warnings=[NotChecked(slow)])


def _has_branches(outline: Outline) -> bool:
    ran = set(outline.ran)
    return any(point.parent in ran for point in outline.points)
