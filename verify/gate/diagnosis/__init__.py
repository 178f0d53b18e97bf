"""Name the fault. The broadest explanation that fits is taken, so one cause is reported once.

Nothing here affects the verdict.
"""

from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Mask
from cwverify.gate.diagnosis import approximations, source_matrix
from cwverify.gate.diagnosis.constants import wrong_constant
from cwverify.gate.diagnosis.declarations import other_declaration
from cwverify.gate.diagnosis.entries import entry_causes, group_cause
from cwverify.gate.diagnosis.evidence import Evidence
from cwverify.gate.diagnosis.models import known_wrong_model
from cwverify.gate.diagnosis.regimes import nonlinear, regime_causes
from cwverify.gate.diagnosis.unusable import unusable_causes
from cwverify.gate.examination import Examination
from cwverify.gate.inference import exact_under_another_signature
from cwverify.results.gate import Cause

__all__ = ["Evidence", "diagnose"]

_HOPELESS = 12  # wrong entries; with this many, the code is more likely being called wrongly
# One gets a zero time as its n, and the other overflows.
_ALSO_BREAKS_ANSWERS = ("argument-order", "elementwise")


def diagnose(examination: Examination) -> list[Cause]:
    """The causes of every failure that is not a known one."""
    candidate, declaration, seen = examination.candidate, examination.declaration, examination.seen
    known = declaration.options.known_failures
    unusable = [exchange for exchange in examination.unusable if exchange.check not in known]
    causes = list(unusable_causes(candidate, declaration, unusable))
    miscalled = any(exchange.check == "entries" for exchange in unusable)
    evidence = Evidence(candidate, seen)
    if (evidence.excess[~np.isin(seen.checks, known)] > 1).any():
        excused = np.isin(seen.checks, known) & ~seen.alone
        numerical = _numerical_causes(Evidence(candidate, seen.where(~excused)))
        explained = any(cause.kind in _ALSO_BREAKS_ANSWERS for cause in numerical)
        causes = numerical if explained else causes + numerical

    unexplained = len(causes) > _HOPELESS or any(cause.kind == "nonlinear" for cause in causes)
    if (miscalled or unexplained) and (
        other := exact_under_another_signature(candidate, declaration)
    ):
        message = "It does not fit the stated signature, but it fits another."
        return [
            Cause("signature", message, causes[0].reproduce, other.flags()),
            *causes[:miscalled],
        ]
    return causes


def _numerical_causes(evidence: Evidence, reread: bool = False) -> list[Cause]:
    if not (evidence.excess > 1).any():
        return []
    if not evidence.seen.recovered.settings:
        return [Cause("wrong", "Its answers are wrong.", evidence.reproduce())]
    wrong = evidence.wrong_entries
    if precision := approximations.limited_precision(evidence):
        return [precision]
    if wrong.sum() > 1 and not reread and (other := other_declaration(evidence)):
        rest = _numerical_causes(other[1], reread=True)
        return [
            other[0],
            *(
                replace(cause, message=f"Read that way: {cause.message}", reproduce="")
                for cause in rest
            ),
        ]
    if wrong.sum() > 1 and (whole := _whole_model_cause(evidence)):
        return [whole]
    if curved := nonlinear(evidence):
        rough = approximations.roughly_right(evidence)
        if rough and not _is_second_order(evidence):
            return [rough]
        return [curved[0], *_entry_causes(evidence, wrong & ~curved[1][:, None])]
    if wrong.any():
        return _traced_causes(evidence)
    return list(regime_causes(evidence)) or [
        Cause("wrong", "Its answers are wrong.", evidence.reproduce())
    ]


def _whole_model_cause(evidence: Evidence) -> Cause | None:
    form = evidence.seen.declaration.signature.form
    cause = known_wrong_model(evidence)
    if cause is None and form != "conversion":
        cause = wrong_constant(evidence)
    if cause is None and form == "transition":
        cause = approximations.integrator(evidence)
    return cause


def _is_second_order(evidence: Evidence) -> bool:
    """Whether the relative error grows with the state, as real nonlinearity makes it."""
    seen = evidence.seen
    errors = {
        probe.label: error
        for probe, error in zip(seen.probes, seen.errors(1.0).max(axis=1), strict=True)
    }
    return bool(errors.get("mixed-300km", 0) > 100 * errors.get("mixed-1m", 0))


def _traced_causes(evidence: Evidence) -> list[Cause]:
    """Causes in a matrix behind the answers, where that is the shorter story."""
    form, wrong = evidence.seen.declaration.signature.form, evidence.wrong_entries
    causes = []
    if form == "transition":
        causes = source_matrix.wrong_equations(evidence)
    elif form == "targeting":
        causes = source_matrix.wrong_blocks(evidence)
    direct = _entry_causes(evidence, wrong)
    if causes and (len(causes) == 1 or len(causes) < len(direct)):
        return causes
    formless = not any("behaves as" in cause.message or cause.kind != "entry" for cause in direct)
    rough = approximations.roughly_right(evidence) if formless else None
    return [rough] if rough else direct


def _entry_causes(evidence: Evidence, wrong: Mask) -> list[Cause]:
    causes = []
    while grouped := group_cause(evidence, wrong):
        causes.append(grouped[0])
        wrong = wrong & ~grouped[1]
    return [*causes, *entry_causes(evidence, wrong)]
