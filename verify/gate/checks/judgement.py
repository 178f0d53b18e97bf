"""The list of checks, which serves every form and every kind of dynamics, and their verdicts."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError, suggest
from cwverify.gate.checks.identities import identity_errors
from cwverify.gate.checks.terms import Terms, judge_terms
from cwverify.gate.checks.wrong_entries import excess_of, share_off, wrong_entries
from cwverify.gate.constants import earth_by_asking
from cwverify.gate.declaration import Declaration
from cwverify.gate.examination import Examination, examine
from cwverify.gate.options import TOLERANCE, Options
from cwverify.gate.probe import Probe
from cwverify.gate.reading.function_names import stated_order
from cwverify.gate.suites import suite_for
from cwverify.results.gate import Outcome
from cwverify.usercode.base import UserCode


@dataclass(frozen=True, eq=False, repr=False)
class Judgement:
    """What the checks make of one examination."""

    examination: Examination

    @cached_property
    def outcomes(self) -> list[Outcome]:
        """One for each check that the answers can be put to."""
        found = [one for check in CHECKS if check.run and (one := check.run(self, check.id))]
        return _with_answers(found, self.examination)

    @property
    def failed(self) -> set[str]:
        """The ids of the checks that failed."""
        return {outcome.check for outcome in self.outcomes if outcome.passed is False}

    @property
    def passed(self) -> bool:
        """Whether something was compared, and nothing failed."""
        return any(outcome.passed for outcome in self.outcomes) and not self.failed

    @cached_property
    def terms(self) -> Terms:
        """The error of each term of the physics, and what explains it."""
        about = self.examination.candidate.describe()
        return judge_terms(self.examination.seen, stated_order(about.name, about.doc))

    @cached_property
    def identities(self) -> dict[str, float]:
        """The error of each identity that applies."""
        return dict(identity_errors(self.examination.seen))

    @cached_property
    def excess(self) -> Array:
        """Each output's error (O, R), as a multiple of what is allowed."""
        of_terms = np.nan_to_num(self.terms.errors / self.terms.allowed)
        return np.maximum(excess_of(self.examination.seen), of_terms)

    @property
    def summary(self) -> str:
        """A few words for the verdict's line."""
        seen, declaration = self.examination.seen, self.examination.declaration
        title = declaration.reference.title
        if not self.examination.has_usable_answers:
            return "gave no usable answers"
        if self.terms.integrator and self.terms.are_right:
            return f"its equations are {title}"
        shown = len(declaration.slots)
        if not declaration.signature.returns_matrices:
            shown *= len(declaration.columns)
        ordinary = ~seen.added
        wrong = int(wrong_entries(seen.where(ordinary), self.excess[ordinary]).sum())
        if not (wrong or self.passed or self.examination.side_effects):
            return f"agrees with {title} only on ordinary probes"
        return f"{shown - wrong} of {shown} entries agree with {title}"


def judge(candidate: UserCode, declaration: Declaration, probes: Sequence[Probe]) -> Judgement:
    """Put these probes, and judge the answers."""
    return Judgement(examine(candidate, declaration, probes))


def judge_in_full(
    candidate: UserCode, declaration: Declaration, more: Iterable[Probe] = ()
) -> Judgement:
    """On its whole suite and any `more` probes, with the recognised Earth that the answers show."""
    suite = suite_for(declaration)
    judgement = judge(candidate, declaration, [*_probes_for(candidate, declaration), *more])
    if candidate.can_be_asked_anything and not suite.is_fitted and _may_hold_another_mu(judgement):
        fitted = earth_by_asking(candidate, declaration)
        if fitted is not declaration:
            return judge(candidate, fitted, [*_probes_for(candidate, fitted), *more])
    return judgement


def _probes_for(candidate: UserCode, declaration: Declaration) -> list[Probe]:
    """Only Python tells an integer from a float."""
    return [p for p in suite_for(declaration).probes() if candidate.shares_memory or not p.integers]


def _may_hold_another_mu(judgement: Judgement) -> bool:
    """Another μ moves most entries of a linear map of states, and only a few of any other."""
    seen = judgement.examination.seen
    if judgement.passed and seen.worst < TOLERANCE:
        return False
    has_pure_numbers = not all(space.measured_like for space in seen.declaration.spaces)
    return has_pure_numbers or seen.worst < 3e-6 or share_off(seen) > 0.3


def outcome_of(
    check: str, error: float | None, options: Options, tolerance: float = 0.0
) -> Outcome:
    """`error` is infinite where there is no usable answer, and None where all were refused."""
    tolerance = tolerance or options.tolerance_for(check)
    excused = options.known_failures.get(check)
    if error is None:
        return Outcome(check, "refused")
    if error <= tolerance:
        return Outcome(check, "unexpected-pass" if excused else "passed", error, tolerance)
    is_known = excused is not None and not error > excused
    finite = error if np.isfinite(error) else None
    return Outcome(check, "known-failure" if is_known else "failed", finite, tolerance)


def _on_its_probes(judgement: Judgement, check: str) -> Outcome | None:
    """The largest error among the probes that count against it."""
    examination, options = judgement.examination, judgement.examination.declaration.options
    if any(one.probe.check == check for one in examination.unusable):
        return outcome_of(check, math.inf, options)
    if (chosen := examination.seen.checks == check).any():
        errors = examination.seen.errors(options.tolerance_for(check))
        return outcome_of(check, float(errors[chosen].max()), options)
    if any(one.probe.check == check for one in examination.refused):
        return outcome_of(check, None, options)
    return None


def _as_an_identity(judgement: Judgement, check: str) -> Outcome | None:
    if check not in judgement.identities:
        return None
    return outcome_of(check, judgement.identities[check], judgement.examination.declaration.options)


def _on_each_term(judgement: Judgement, check: str) -> Outcome | None:
    terms, options = judgement.terms, judgement.examination.declaration.options
    if not terms.are_seen:
        return None
    return outcome_of(check, math.inf if terms.undecided else terms.error, options, terms.allowed)


def _on_side_effects(judgement: Judgement, check: str) -> Outcome | None:
    examination = judgement.examination
    if not (len(examination.seen) and examination.candidate.shares_memory):
        return None
    harm = math.inf if examination.side_effects else 0.0
    return outcome_of(check, harm, examination.declaration.options)


def _with_answers(found: list[Outcome], examination: Examination) -> list[Outcome]:
    """The outcomes, led by that of `answers`, which says whether they are a ground to judge on."""
    by_id, essential = (
        {one.check: one for one in found},
        suite_for(examination.declaration).essential,
    )
    main = next((by_id[check] for check in essential if check in by_id), None)
    lacks_main = essential and (main is None or main.passed is None)
    broken = {one.probe.check for one in examination.unusable}
    if lacks_main or broken - {one.check for one in found if one.status == "known-failure"}:
        return [Outcome("answers", "failed"), *found]
    if main or any(one.passed and one.check not in ("terms", "side-effects") for one in found):
        return [Outcome("answers", "passed"), *found]
    return [one for one in found if not one.passed]  # well-formed answers alone are no pass


class Check(NamedTuple):
    """`run` gives None where it does not apply. One with no `run` is made from other calls."""

    id: str
    run: Callable[[Judgement, str], Outcome | None] | None = _on_its_probes
    can_be_loosened: bool = True
    can_be_excused: bool = True


# In the order in which they are reported.
CHECKS = (
    Check("answers", None, can_be_loosened=False, can_be_excused=False),
    Check("entries"),
    Check("terms", _on_each_term, can_be_loosened=False),
    Check("eccentricity"),
    Check("orbits"),
    Check("thrust"),
    Check("goal"),
    Check("scales"),
    Check("integers"),
    Check("zero-time"),
    Check("tiny-time"),
    Check("fractional-time"),
    Check("negative-time"),
    Check("many-orbits"),
    Check("singular-times"),
    Check("seams"),
    Check("linearity", _as_an_identity),
    Check("composition", _as_an_identity),
    Check("equations-of-motion", _as_an_identity),
    Check("side-effects", _on_side_effects, can_be_loosened=False),
    Check("defaults", None),
    Check("branches", None),
    Check("other-uses", None, can_be_loosened=False),
)


def require_known_checks(options: Options) -> None:
    """A misspelt id would excuse or loosen nothing, and nobody would notice."""
    for key, names, allowed in (
        ("known-failures", options.known_failures, [c.id for c in CHECKS if c.can_be_excused]),
        ("tolerances", options.tolerances, [c.id for c in CHECKS if c.can_be_loosened]),
    ):
        for name in names:
            if name not in allowed:
                raise InputError(f'{key} names "{name}", which it cannot. {suggest(name, allowed)}')


def gravest(outcomes: Iterable[Outcome]) -> tuple[Outcome, ...]:
    """One for each check, in their order, where a check was made more than once."""
    ranked = sorted(
        outcomes,
        key=lambda one: (one.passed is False, one.status == "known-failure", one.error or 0.0),
    )
    by_check = {outcome.check: outcome for outcome in ranked}
    return tuple(by_check[check.id] for check in CHECKS if check.id in by_check)
