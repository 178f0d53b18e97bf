"""Batches, arrays of times, sequences of commands, and the first row of a trajectory.

A wrong answer with no error fails if the code offers that use. Otherwise right code need not be
built for it, and the report says that it was not checked.
"""

import math
from collections.abc import Iterator

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.text import listed
from cwverify.gate.checks.judgement import Judgement, outcome_of
from cwverify.gate.examination import Examination
from cwverify.gate.further_calls.asking import answers_to, quoted
from cwverify.gate.further_calls.batches_of_flights import findings_on_a_batch_of_flights
from cwverify.gate.further_calls.findings import Findings
from cwverify.gate.further_calls.impulses import findings_on_a_plan
from cwverify.gate.further_calls.uses import Use, Uses
from cwverify.gate.reading.offers import says_it_gives_the_start
from cwverify.results.gate import Cause, NotChecked
from cwverify.usercode.worker.results import MOST_ROWS

_SAME, _LOOSEST = 1e-7, 0.05
_OTHER_STEPS = 30.0  # times the tolerance: an integrator's error differs on another grid


def check_other_uses(judgement: Judgement) -> Findings:
    """The check `other-uses`, which has an outcome only if the code offers one."""
    examination, options = judgement.examination, judgement.examination.declaration.options
    if not (examination.typical and examination.candidate.keeps_shapes) or options.suite == 1:
        return Findings()
    tried = [*_tried(examination, [*Uses(examination, examination.typical.call)])]
    wrong = [use for use, is_right in tried if not is_right]
    causes = [_cause(examination, use) for use in wrong if use.is_offered][:1]
    warnings: list[str] = []
    if ways := dict.fromkeys(use.words for use in wrong if not use.is_offered):
        warnings.append(NotChecked(f"It gives a wrong answer, and no error, for {listed(ways)}."))
    given = examination, examination.typical.call, _allowed(examination)
    for more in (
        _first_row(examination),
        findings_on_a_plan(*given),
        findings_on_a_batch_of_flights(*given),
    ):
        causes, warnings = [*causes, *more.causes], [*warnings, *more.warnings]
    if not (causes or any(use.is_offered for use, _ in tried)):
        return Findings(warnings=warnings)
    outcome = outcome_of("other-uses", math.inf if causes else 0.0, options)
    return Findings([outcome], causes if outcome.passed is False else [], warnings)


def _allowed(examination: Examination) -> float:
    return min(max(_SAME, _OTHER_STEPS * examination.declaration.options.tolerance), _LOOSEST)


def _tried(examination: Examination, uses: list[Use]) -> Iterator[tuple[Use, bool]]:
    """Those that it answers in a shape that fits, and whether rightly."""
    # With a time, even of zero, an answer of any form may have several rows.
    calls = [use.call._replace(time=use.call.time or 0.0) for use in uses]
    allowed = _allowed(examination)
    pairs = zip(uses, answers_to(examination, calls), strict=True)
    verdicts = [(use, _is_right(got, use, allowed)) for use, got in pairs if got is not None]
    right_layouts = {use.layout for use, is_right in verdicts if is_right and use.layout}
    for use, is_right in verdicts:
        # Code that does not say its layout has the one in which it is right.
        is_other_layout = (
            use.layout and right_layouts - {use.layout} and use.layout not in right_layouts
        )
        if is_right is not None and not is_other_layout:
            yield use, is_right


def _is_right(got: Array, use: Use, allowed: float) -> bool | None:
    """None if the user would notice: it has no expected shape, or NaN for a use not offered."""
    if not (use.is_offered or np.isfinite(got).all()):
        return None
    if len(got) >= MOST_ROWS // 2 and len(use.expected[0]) == 1:
        got = got[-1:]
    fitting = [one for one in use.expected if one.shape == got.shape]
    if not fitting or any(np.isnan(one).all() for one in fitting):
        return None
    is_square = got.shape[0] == got.shape[1]  # so that it may have been read by either axis
    readings = [got, got.T] if is_square and not use.is_by_rows else [got]
    return any(_agree(one, right, allowed) for one in readings for right in fitting)


def _agree(got: Array, right: Array, allowed: float) -> bool:
    known = ~np.isnan(right).any(axis=1)
    sizes = np.abs(right[known])
    # Each number is judged beside the largest of its row and of its column, whichever is less.
    scale = np.minimum(sizes.max(axis=0), sizes.max(axis=1, keepdims=True)) + 1e-3 * sizes.max()
    return bool((np.abs(got[known] - right[known]) <= allowed * scale).all())


def _cause(examination: Examination, use: Use) -> Cause:
    message = (
        f"It gives a wrong answer, and no error, for {use.words}, which it offers to take. Each "
        "is right when it is asked for alone."
    )
    return Cause("other-use", message, quoted(examination, use.call))


def _first_row(examination: Examination) -> Findings:
    """A trajectory with no times of its own was judged as beginning wherever it does."""
    first, transcript = examination.exchanges[0], examination.seen.transcript
    rows = first.reply.rows or (0 if first.answer.values is None else len(first.answer.values))
    if rows < 2 or first.answer.times or examination.candidate.takes_many_times():
        return Findings()
    signature = examination.declaration.signature
    has_the_start = bool((transcript.shares[:rows] == 0).any())
    claim = says_it_gives_the_start(examination.candidate.describe())
    if (
        claim is None
        and signature.gives("steps")
        and any(i.literal == str(rows - 1) for i in signature.inputs)
    ):
        claim = True  # it gave one more row than the steps that it was asked for
    if claim not in (None, has_the_start):
        message = "Its first row is one step on, but should be the start. Store it before stepping."
        if has_the_start:
            message = "Its first row is the start, but its docstring says that is left out."
        return Findings(causes=[Cause("trajectory", message, quoted(examination, first.call))])
    is_stated = examination.declaration.options.signature and signature.gives("steps")
    if claim is None and not (has_the_start or is_stated):
        warning = 'Its first row is one step on. If that is meant, state "-> steps".'
        return Findings(warnings=[NotChecked(warning)])
    return Findings()
