"""Name the fault. The broadest explanation that fits is taken, so one cause is reported once.

Nothing here affects the verdict. Blame is right or absent, and no advice may make wrong code pass.
"""

from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Mask
from cwverify.gate.checks.judgement import Judgement
from cwverify.gate.diagnosis import approximations, source_matrix
from cwverify.gate.diagnosis.constants import wrong_constant, wrong_start
from cwverify.gate.diagnosis.conventions import other_convention, other_signature
from cwverify.gate.diagnosis.entries import entry_causes, group_cause
from cwverify.gate.diagnosis.equations import other_equations, stepped_equations
from cwverify.gate.diagnosis.evidence import Evidence
from cwverify.gate.diagnosis.misbehaviour import side_effect_causes, unusable_causes
from cwverify.gate.diagnosis.models import known_wrong_model
from cwverify.gate.diagnosis.regimes import nonlinear, regime_causes
from cwverify.gate.options import TOLERANCE
from cwverify.results.gate import Cause

_HOPELESS = 12  # wrong entries; with this many, the code is more likely being called wrongly
# One gets a zero time as its n, and the other overflows.
_ALSO_BREAKS_ANSWERS = ("argument-order", "elementwise")


def diagnose(judgement: Judgement) -> list[Cause]:
    """The causes of every failure that is not a known one."""
    examination = judgement.examination
    candidate, declaration, seen = examination.candidate, examination.declaration, examination.seen
    excused = [outcome.check for outcome in judgement.outcomes if outcome.status == "known-failure"]
    unusable = [one for one in examination.unusable if one.check not in excused]
    causes = list(unusable_causes(candidate, declaration, unusable))
    miscalled, is_excused = (
        any(one.check == "entries" for one in unusable),
        np.isin(seen.checks, excused),
    )
    evidence = Evidence(candidate, seen, judgement.excess * ~is_excused[:, None])
    if evidence.wrong.any():
        numerical = _numerical_causes(judgement, evidence.where(~is_excused | seen.alone))
        explained = any(cause.kind in _ALSO_BREAKS_ANSWERS for cause in numerical)
        causes = numerical if explained else causes + numerical
    unexplained = len(causes) > _HOPELESS or any(cause.kind == "nonlinear" for cause in causes)
    if (miscalled or unexplained) and (other := other_signature(candidate, declaration)):
        return [replace(other, reproduce=causes[0].reproduce), *causes[:miscalled]]
    if "side-effects" not in excused:
        causes += side_effect_causes(candidate, declaration, examination.side_effects)
    return causes


def _numerical_causes(judgement: Judgement, everything: Evidence) -> list[Cause]:
    """Suite 1's probes are laid out to be fitted, so the others count only if those are right."""
    ordinary = everything.where(~everything.seen.added)
    if not ordinary.seen.recovered.settings:
        return [Cause("wrong", "Its answers are wrong.", everything.reproduce())]
    if cause := approximations.explained(judgement, everything) or wrong_start(everything):
        return [cause]
    if judgement.examination.declaration.options.tolerance > TOLERANCE:
        # Only some entries then stand out, or only some probes, and they are not to blame.
        if cause := wrong_constant(ordinary):
            return [replace(cause, reproduce=everything.reproduce())]
        if cause := approximations.within_tolerance(judgement, everything):
            return [cause]
    if not ordinary.wrong.any():
        return list(regime_causes(everything))
    return _ordinary_causes(ordinary, everything)


def _ordinary_causes(evidence: Evidence, everything: Evidence | None = None) -> list[Cause]:
    """With no `everything`, the answers are already being read under another convention."""
    wrong = evidence.wrong_entries
    if not evidence.wrong.any():
        return []
    if whole_numbers := approximations.whole_numbers(evidence):
        return [whole_numbers]
    if wrong.sum() > 1 and everything and (other := other_convention(evidence)):
        rest = _ordinary_causes(other[1])
        return [
            other[0],
            *(
                replace(c, message=f"Read that way: {c.message}", reproduce="", option="")
                for c in rest
            ),
        ]
    if wrong.sum() > 1 and (whole := _whole_model_cause(evidence)):
        return [whole]
    if curved := nonlinear(evidence):
        return [curved[0], *_entry_causes(evidence, wrong & ~curved[1][:, None])]
    if wrong.any():
        return _traced_causes(evidence, everything or evidence)
    return list(regime_causes(evidence))


def _whole_model_cause(evidence: Evidence) -> Cause | None:
    if evidence.seen.declaration.signature.form == "conversion":
        return known_wrong_model(evidence)
    return known_wrong_model(evidence) or wrong_constant(evidence) or other_equations(evidence)


def _traced_causes(evidence: Evidence, everything: Evidence) -> list[Cause]:
    """Causes in a matrix behind the answers, where that is the shorter story."""
    form, wrong = evidence.seen.declaration.signature.form, evidence.wrong_entries
    causes = []
    if form == "transition":
        causes = source_matrix.wrong_equations(evidence) or stepped_equations(evidence, everything)
    elif form == "targeting" and evidence.seen.declaration.rows[0] < 3:
        causes = source_matrix.wrong_blocks(evidence)
    direct = _entry_causes(evidence, wrong)
    if causes and (len(causes) == 1 or len(causes) <= len(direct) - (form != "transition")):
        return causes
    formless = not any("behaves as" in cause.message or cause.kind != "entry" for cause in direct)
    rough = approximations.slightly_off(evidence) if formless else None
    return [rough] if rough else direct


def _entry_causes(evidence: Evidence, wrong: Mask) -> list[Cause]:
    causes = []
    while grouped := group_cause(evidence, wrong):
        causes.append(grouped[0])
        wrong = wrong & ~grouped[1]
    return [*causes, *entry_causes(evidence, wrong)]
