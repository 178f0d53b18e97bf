"""Right code must not be called wrong for what the gate could not ask or could not tell."""

from collections.abc import Sequence

import numpy as np

from cwverify.common.errors import InputError
from cwverify.common.text import listed
from cwverify.gate.checks.judgement import Judgement
from cwverify.gate.checks.wrong_entries import excess_of
from cwverify.gate.examination import Examination
from cwverify.gate.exchange import Exchange
from cwverify.results.gate import Cause, TargetReport

# Causes that only list what is wrong, without one reason for all of it.
_SYMPTOMS = ("entry", "wrong", "nonlinear", "error", "not-finite")
_ROUGHLY = 0.01
_SINGULAR = "LinAlgError: Singular matrix"
_MISFITS = ("TypeError", "AttributeError", "IndexError", "KeyError")


def require_a_verdict(judgement: Judgement) -> None:
    """InputError, and so exit code 2, where a failure may be no fault of the code."""
    examination = judgement.examination
    if unusable := [one for one in examination.unusable if one.probe.check in judgement.failed]:
        _require_a_way_to_pass_the_state(examination, unusable[0].answer.detail)
        _require_some_answer(examination, unusable)
        _require_more_than_refusals(examination, unusable)
    if judgement.failed == {"terms"} and judgement.terms.undecided:
        raise InputError(judgement.terms.undecided)


def require_some_agreement(judgement: Judgement, causes: Sequence[Cause]) -> None:
    """If no entry is right and no one cause says why, it is more likely being called wrongly."""
    seen = judgement.examination.seen
    if any(cause.kind not in _SYMPTOMS for cause in causes) or not seen.alone.any():
        return
    if seen.declaration.signature.gives("fundamental"):  # one slip spoils all of its inverse
        return
    if _is_right_in_some_setting(judgement):
        return
    live = seen.shown & (seen.expected != 0)
    off = np.abs(seen.gaps) > _ROUGHLY * np.abs(seen.expected)
    first = seen.alone & seen.whose(lambda probe: probe.setting == seen.probes[0].setting)
    if (live & first[:, None]).any() and off[live & first[:, None]].all():
        raise InputError(
            f"no entry agrees with {seen.declaration.reference.title}, so it may well be code of "
            f"another kind, or take other arguments. It was read as {seen.declaration.flags()}. "
            f"Correct that, or look here: {causes[0].reproduce if causes else 'at all of it'}"
        )


def require_nothing_left_open(report: TargetReport) -> None:
    """For `strict`, under which a pass speaks for all of the code."""
    reasons = report.unchecked
    if report.guessed:
        guess = f"The code does not state {report.guessed}. Confirm it with: {report.declared}"
        reasons = [*reasons, guess]
    if reasons:
        raise InputError(
            f"it is right as far as it was checked, but strict asks for more. {' '.join(reasons)}"
        )


def _is_right_in_some_setting(judgement: Judgement) -> bool:
    """Which shows that it was read rightly. With little or no time, any propagator is."""
    seen = judgement.examination.seen
    is_wrong = (judgement.excess > 1).any(axis=1)
    telling = seen.alone & ~np.isin(seen.checks, ("zero-time", "tiny-time"))
    settings = np.array([probe.setting for probe in seen.probes])
    return bool({*settings[telling]} - {*settings[is_wrong]})


def _require_a_way_to_pass_the_state(examination: Examination, error: str) -> None:
    candidate, declaration = examination.candidate, examination.declaration
    if len(examination.seen) or not candidate.keeps_shapes:
        return
    if declaration.signature.takes("x", "r", "chief", "rc") and error.startswith(_MISFITS):
        from cwverify.gate.diagnosis.conventions import other_signature

        if not other_signature(candidate, declaration):
            raise InputError(
                f"it takes the state in none of the forms that were tried: {error}. Check the "
                "signature's order, or wrap it in a function that takes arrays."
            )


def _require_some_answer(examination: Examination, unusable: list[Exchange]) -> None:
    """Code that raises for every call was most likely never called as it is meant to be."""
    statuses = {one.answer.status for one in examination.exchanges}
    if all(one.answer.detail.startswith(_SINGULAR) for one in unusable):
        return  # it took its arguments, and its own matrix has no inverse on any orbit
    if examination.candidate.can_be_asked_anything and statuses <= {"error", "crash"}:
        from cwverify.gate.diagnosis.conventions import other_signature

        other = other_signature(examination.candidate, examination.declaration)
        advice = (
            f"It is right with: {other.option}" if other else "Check the signature, or mend that."
        )
        raise InputError(
            f"every call raised an error, such as {unusable[0].answer.detail}. {advice}"
        )


def _require_more_than_refusals(examination: Examination, unusable: list[Exchange]) -> None:
    """Only where a range could say what it refuses. None can leave out a seam."""
    seen, checks = examination.seen, dict.fromkeys(one.probe.check for one in unusable)
    if checks.keys() == {"seams"}:
        return
    is_right_so_far = len(seen) and not (excess_of(seen) > 1).any()
    if is_right_so_far and all(one.answer.status == "error" for one in unusable):
        raise InputError(
            f"it is right where it answers, but it refuses probes of {listed(checks)}: "
            f"{unusable[0].answer.detail}. State what it is built for with --range."
        )
