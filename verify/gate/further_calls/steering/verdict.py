"""Put steered probes to the real code, and hold its answers to the exact ones."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.comparison import Comparison
from cwverify.gate.examination import Examination
from cwverify.gate.exchange import Exchange, exchange, transcript_of
from cwverify.gate.further_calls.steering.freedoms import Envelope
from cwverify.gate.options import TOLERANCE, Options
from cwverify.gate.probe import Probe, Refusal
from cwverify.gate.suites import suite_for

CHECK = "branches"
# At its threshold, a small-angle branch is as far off as its author thought could not matter.
_AT_A_THRESHOLD = 100 * TOLERANCE
_OF_A_STATED_TOLERANCE = 10.0  # which was chosen for the fixed probes
_BEYOND_THE_SUITE = 100.0  # times as much again, where the rounding of right code is not known
_NEARLY_SINGULAR = 1e5  # past this magnification, right code may fall back on least squares
_CALLS_AT_ONCE = 100  # the time limit is for each batch
_ARITHMETIC = ("ZeroDivisionError", "FloatingPointError", "OverflowError")


class Verdict(NamedTuple):
    """`errors` (O, R) are held to `allowed`. Probes are known by their place among those put.

    Those `refused` may be, those `unanswered` leave a gap in the pass, and those `unusable` fail.
    """

    seen: Comparison
    errors: Array
    allowed: float
    refused: list[Exchange]
    unanswered: list[Exchange]
    unusable: list[Exchange]

    @property
    def reached(self) -> set[int]:
        """The probes that were judged, or that got no answer."""
        declined = (one.probe for one in (*self.refused, *self.unanswered))
        return {*map(place_of, (*self.seen.probes, *declined))}


def allowed_error(options: Options) -> float:
    """Its own tolerance if one is stated, or else a margin on the loosest."""
    loosest = max([options.tolerance, *options.tolerances.values()])
    usual = max(_AT_A_THRESHOLD, loosest, min(_OF_A_STATED_TOLERANCE * loosest, 0.1))
    return options.tolerances.get(CHECK, usual)


def place_of(probe: Probe) -> int:
    """Among those that were put."""
    return int(probe.setting.rpartition("/")[2])


def judge_steered(examination: Examination, envelope: Envelope, probes: Sequence[Probe]) -> Verdict:
    """Under the constants and the formula that the fixed probes showed."""
    options, exchanges = examination.declaration.options, _exchanges(examination, probes)
    seen, is_usual = _compared(examination, exchanges), [*map(envelope.is_usual, probes)]
    margins = np.where(seen.whose(lambda p: is_usual[place_of(p)]), 1.0, _BEYOND_THE_SUITE)
    errors = seen.errors(options.tolerance) / margins[:, None]
    verdict = Verdict(seen, errors, allowed_error(options), [], [], [])
    for one in (one for one in exchanges if one.answer.status != "ok"):
        is_refusal = one.answer.status in ("error", "nothing")
        has_no_number = one.answer.status == "not-finite" or one.answer.detail.startswith(
            _ARITHMETIC
        )
        if is_refusal and envelope.is_plain(one.probe):
            verdict.unanswered.append(one)
        elif is_refusal or (has_no_number and _is_singular(examination, one.probe)):
            verdict.refused.append(one)
        elif has_no_number and not envelope.is_usual(one.probe):
            verdict.unanswered.append(one)
        else:
            verdict.unusable.append(one)
    return verdict


def _compared(examination: Examination, exchanges: Sequence[Exchange]) -> Comparison:
    """The answers for which the exact one is sure."""
    declaration, fixed = examination.declaration, examination.seen
    # The suite's first answer shows how the rows of a trajectory are to be read.
    transcript = transcript_of(declaration, [examination.exchanges[0], *exchanges])
    seen = suite_for(declaration).compare(transcript)
    seen = replace(seen, formula=fixed.formula, j2_factor=fixed.j2_factor)
    if not len(seen := seen.where(seen.whose(lambda probe: probe.group == CHECK))):
        return seen
    is_sure = declaration.form.magnification(seen.sources) < _NEARLY_SINGULAR
    return seen.where(is_sure & np.isfinite(seen.expected).all(axis=1))


def _exchanges(examination: Examination, probes: Sequence[Probe]) -> list[Exchange]:
    declaration, named = examination.declaration, []
    for place, probe in enumerate(probes):
        own = replace(
            probe,
            setting=f"{CHECK}/{place}",
            label="steered",
            alone=declaration.signature.returns_matrices,
            refusal=Refusal.BY_ERROR,
            added_in=3,
        )
        named.append(own)
        if declaration.signature.gives("fundamental"):
            named.append(replace(own, label="start", time=0.0, alone=False))
    batches = (named[k : k + _CALLS_AT_ONCE] for k in range(0, len(named), _CALLS_AT_ONCE))
    return [one for batch in batches for one in exchange(examination.candidate, declaration, batch)]


def _is_singular(examination: Examination, probe: Probe) -> bool:
    """Whether it is a transfer that has no sure answer."""
    declaration = examination.declaration
    if not declaration.form.gives_burns:
        return False
    matrix = declaration.reference.formulas()[0](probe)
    return not declaration.form.magnification(matrix[None])[0] < _NEARLY_SINGULAR
