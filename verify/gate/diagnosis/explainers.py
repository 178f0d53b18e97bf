"""The explanations, broadest first. The first that fits is taken, so one cause is reported once."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cwverify.gate.checks.judgement import Judgement
from cwverify.gate.diagnosis import (
    approximations,
    constants,
    conventions,
    entries,
    entries_by_orbit,
    equations,
    known_mistakes,
    models,
    regimes,
    source_entries,
    source_matrix,
)
from cwverify.gate.diagnosis.evidence import Evidence
from cwverify.gate.diagnosis.misbehaviour import side_effect_causes, unusable_causes
from cwverify.gate.options import TOLERANCE
from cwverify.gate.suites import suite_for
from cwverify.results.gate import Cause

_HOPELESS = 12  # wrong entries; with this many, the code is more likely being called wrongly
# One gets a zero time as its n, and the other overflows.
_ALSO_BREAKS_ANSWERS = ("argument-order", "elementwise")


class Explainer(NamedTuple):
    """`explain` gives nothing where its explanation does not fit."""

    explain: Callable[[Evidence], Cause | Sequence[Cause] | None]
    applies: Callable[[Evidence], bool] = lambda evidence: True


def diagnose(judgement: Judgement) -> list[Cause]:
    """The causes of every failure that is not a known one."""
    examination = judgement.examination
    candidate, declaration, seen = examination.candidate, examination.declaration, examination.seen
    excused = [outcome.check for outcome in judgement.outcomes if outcome.status == "known-failure"]
    unusable = [one for one in examination.unusable if one.probe.check not in excused]
    causes = list(unusable_causes(candidate, declaration, unusable))
    is_excused = np.isin(seen.checks, excused)
    evidence = Evidence(judgement, seen, np.where(is_excused[:, None], 0.0, judgement.excess))
    if evidence.wrong.any():
        numerical = _first_that_fits(_OF_ALL_ANSWERS, evidence.where(~is_excused | seen.alone))
        explains_all = any(cause.kind in _ALSO_BREAKS_ANSWERS for cause in numerical)
        causes = numerical if explains_all else causes + numerical
    is_miscalled = any(one.probe.check == "entries" for one in unusable)
    is_hopeless = len(causes) > _HOPELESS or any(cause.kind == "nonlinear" for cause in causes)
    if (is_miscalled or is_hopeless) and (
        other := conventions.other_signature(candidate, declaration)
    ):
        other = replace(other, reproduce=causes[0].reproduce)
        return [other, causes[0]] if is_miscalled else [other]
    if "side-effects" not in excused:
        causes += side_effect_causes(candidate, declaration, examination.side_effects)
    return causes


def _first_that_fits(explainers: Sequence[Explainer], evidence: Evidence) -> list[Cause]:
    for explainer in explainers if evidence.wrong.any() else ():
        if explainer.applies(evidence) and (found := explainer.explain(evidence)):
            return [found] if isinstance(found, Cause) else list(found)
    return []


def _is_fitted(evidence: Evidence) -> bool:
    return suite_for(evidence.seen.declaration).is_fitted


def _is_unfitted(evidence: Evidence) -> bool:
    return not _is_fitted(evidence)


def _has_no_matrix(evidence: Evidence) -> bool:
    return _is_fitted(evidence) and not evidence.ordinary.seen.recovered.settings


def _has_a_tolerance(evidence: Evidence) -> bool:
    """Only some entries then stand out, or only some probes, and they are not to blame."""
    return _is_fitted(evidence) and evidence.seen.declaration.options.tolerance > TOLERANCE


def _has_several_wrong_entries(evidence: Evidence) -> bool:
    return _is_fitted(evidence) and bool(evidence.wrong_entries.sum() > 1)


def _unspecific(evidence: Evidence) -> Cause:
    return Cause("wrong", "Its answers are wrong.", evidence.reproduce())


def _constant_within_tolerance(evidence: Evidence) -> Cause | None:
    cause = constants.wrong_constant(evidence.ordinary)
    return cause and replace(cause, reproduce=evidence.reproduce())


def _in_ordinary_answers(evidence: Evidence) -> list[Cause]:
    """The first suite's probes are laid out for blame, so others count only if those are right."""
    return _first_that_fits(_OF_ORDINARY_ANSWERS, evidence.ordinary)


def _under_another_convention(evidence: Evidence) -> list[Cause]:
    """That convention, and whatever is still wrong under it."""
    if evidence.is_reread or not (found := conventions.other_convention(evidence)):
        return []
    rest = _first_that_fits(_OF_ORDINARY_ANSWERS, found[1])
    restated = (
        replace(c, message=f"Read that way: {c.message}", reproduce="", option="") for c in rest
    )
    return [found[0], *restated]


def _as_not_linear(evidence: Evidence) -> list[Cause]:
    """The rows that are not linear, and the wrong entries of the others."""
    if not (found := regimes.nonlinear(evidence)):
        return []
    return [found[0], *entries.entry_causes(evidence, evidence.wrong_entries & ~found[1][:, None])]


def _by_its_entries(evidence: Evidence) -> list[Cause]:
    """Or by those of a matrix behind the answers, where that is the shorter story."""
    declaration, behind = evidence.seen.declaration, list[Cause]()
    if declaration.form.coasts:
        behind = source_matrix.wrong_equations(evidence) or equations.stepped_equations(evidence)
    elif declaration.form.gives_burns and declaration.rows[0] < 3:
        behind = source_matrix.wrong_blocks(evidence)
    direct = entries.entry_causes(evidence, evidence.wrong_entries)
    most = len(direct) if declaration.form.coasts else len(direct) - 1
    if 0 < len(behind) <= max(1, most):
        return behind
    is_formless = not any("behaves as" in one.message or one.kind != "entry" for one in direct)
    rough = approximations.slightly_off(evidence) if is_formless else None
    return [rough] if rough else direct


_OF_ALL_ANSWERS = (
    Explainer(_unspecific, _has_no_matrix),
    Explainer(approximations.right_but_rough, _is_fitted),
    Explainer(constants.wrong_start, lambda e: e.seen.declaration.reference.is_time_invariant),
    Explainer(_constant_within_tolerance, _has_a_tolerance),
    Explainer(approximations.within_tolerance, _has_a_tolerance),
    Explainer(_in_ordinary_answers),
    Explainer(regimes.regime_causes, lambda e: not e.ordinary.wrong.any()),
    # Where nothing can be fitted to the candidate's matrix, these take the place of those that do.
    Explainer(conventions.other_axes_by_asking, _is_unfitted),
    Explainer(source_entries.behind_the_burns, _is_unfitted),
    Explainer(approximations.rough_everywhere, _is_unfitted),
    Explainer(source_entries.in_the_equations, _is_unfitted),
    Explainer(entries_by_orbit.entry_causes, _is_unfitted),
)
_OF_ORDINARY_ANSWERS = (
    Explainer(approximations.whole_numbers),
    Explainer(known_mistakes.undeclared_variant),
    Explainer(known_mistakes.only_about_circles),
    Explainer(known_mistakes.known_mistake),
    # These fit formulae, constants and other conventions to the candidate's matrix.
    Explainer(_under_another_convention, _has_several_wrong_entries),
    Explainer(models.known_wrong_model, _has_several_wrong_entries),
    Explainer(constants.wrong_constant, _has_several_wrong_entries),
    Explainer(equations.other_equations, _has_several_wrong_entries),
    Explainer(_as_not_linear, _is_fitted),
    Explainer(_by_its_entries, lambda e: _is_fitted(e) and bool(e.wrong_entries.any())),
    Explainer(regimes.regime_causes, _is_fitted),
)
