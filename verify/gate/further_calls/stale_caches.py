"""A cache whose key leaves out an argument. Probes that change several at once would miss it.

Each argument is changed alone. If the answer stays the same to the last bit, the change is made
again on calls that no cache can have seen. An argument that matters there was ignored here. This
needs no exact answer, and so serves every form.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cwverify.gate.checks.judgement import Judgement, outcome_of
from cwverify.gate.examination import Examination
from cwverify.gate.further_calls.asking import answers_to, changed, quoted
from cwverify.gate.further_calls.findings import Findings
from cwverify.gate.options import TOLERANCE
from cwverify.results.gate import Cause
from cwverify.usercode.interface import Call

_CHANGE = 0.9
_NUDGE = 1e-8  # of every other argument: enough to miss a cache, and too little to matter
_CLEARLY, _ROUNDING = 10.0, 1e-12  # times the scatter of the answers; of the largest of them


class _Change(NamedTuple):
    """One argument, or one number of a vector of several."""

    argument: str
    place: int | None = None

    def made_in(self, call: Call, own: float = _CHANGE, others: float = 1.0) -> Call:
        """The call with this times `own`, and all else times `others`."""
        arguments = {name: others * np.array(value) for name, value in call.arguments.items()}
        scaled = own * np.array(call.arguments[self.argument])
        if self.place is None:
            arguments[self.argument] = scaled
        else:
            arguments[self.argument][self.place] = scaled[self.place]
        return changed(call, **{name: value.tolist() for name, value in arguments.items()})

    def __str__(self) -> str:
        return self.argument if self.place is None else f"number {self.place + 1} of its vector"


def check_caches(judgement: Judgement) -> Findings:
    """It counts against `side-effects`, and only if it fails."""
    examination, options = judgement.examination, judgement.examination.declaration.options
    if options.suite == 1 or not (typical := examination.typical):
        return Findings()
    stale = next(_stale_arguments(examination, typical.call), None)
    if stale is None:
        return Findings()
    outcome = outcome_of("side-effects", math.inf, options)
    first, second = (
        quoted(examination, one) for one in (typical.call, stale.made_in(typical.call))
    )
    message = f"It repeats an earlier answer when only {stale} changes. Look for a stale cache."
    cause = Cause("side-effect", message, f"{first} and then {second} give the same")
    return Findings([outcome], [cause] if outcome.passed is False else [])


def _stale_arguments(examination: Examination, call: Call) -> Iterator[_Change]:
    changes = [*_changes(examination, call)]
    answers = answers_to(examination, [c for one in changes for c in (call, one.made_in(call))])
    for number, change in enumerate(changes):
        before, after = answers[2 * number : 2 * number + 2]
        is_repeated = before is not None and after is not None and np.array_equal(before, after)
        # Each has a nudge of its own, so that none meets what another left in the cache.
        if is_repeated and _matters(examination, call, change, _NUDGE * math.log(3 + number)):
            yield change


def _matters(examination: Examination, call: Call, change: _Change, nudge: float) -> bool:
    """Along a row of nudged calls, the change is made in every second one. Do those stand out?"""
    steps = range(1, 10)
    calls = [change.made_in(call, 1.0 if k % 2 else _CHANGE, 1 + k * nudge) for k in steps]
    found = [one for one in answers_to(examination, calls) if one is not None]
    if len(found) < len(calls) or len({one.shape for one in found}) > 1:
        return False
    answers, tolerance = np.array(found), examination.declaration.options.tolerance
    off_the_line = np.abs(answers - np.linspace(answers[0], answers[-1], len(steps)))
    least = (tolerance if tolerance > TOLERANCE else _ROUNDING) * np.abs(answers).max()
    scatter, effect = off_the_line[::2].max(axis=0), off_the_line[1::2].min(axis=0)
    return bool((effect > _CLEARLY * scatter + least).any())


def _changes(examination: Examination, call: Call) -> Iterator[_Change]:
    for item in examination.declaration.signature.inputs:
        if item.packed:
            yield from (_Change(item.name, k) for k in range(len(call.arguments[item.name])))
        elif item.name in call.arguments:
            yield _Change(item.name)
