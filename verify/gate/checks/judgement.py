"""The verdict of each check."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.common.errors import InputError, suggest
from cwverify.gate.checks.identities import identity_errors
from cwverify.gate.checks.terms import Terms, judge_terms
from cwverify.gate.comparison import Comparison
from cwverify.gate.examination import Examination
from cwverify.gate.implied_rate import with_own_rates
from cwverify.gate.options import TOLERANCE, Options
from cwverify.gate.reading.function_names import stated_order
from cwverify.results.gate import Outcome

# Every check, in the order in which they are reported. Each form has those that apply to it.
CHECKS = (
    *(
        "answers",
        "entries",
        "terms",
        "eccentricity",
        "orbits",
        "thrust",
        "goal",
        "scales",
        "integers",
    ),
    *(
        "zero-time",
        "tiny-time",
        "fractional-time",
        "negative-time",
        "many-orbits",
        "singular-times",
    ),
    *("linearity", "composition", "equations-of-motion", "side-effects", "defaults"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Judgement:
    """`rate_error` is how far its own mean motion is off, if the terms are right with that."""

    examination: Examination
    outcomes: list[Outcome]
    terms: Terms
    rate_error: float = 0.0

    @property
    def passed(self) -> bool:
        """Whether something was compared, and nothing failed."""
        verdicts = [outcome.passed for outcome in self.outcomes]
        return True in verdicts and False not in verdicts

    @cached_property
    def excess(self) -> Array:
        """Each output's error (O, 6), as a multiple of what is allowed."""
        seen = self.examination.seen
        return np.maximum(excess_of(seen), np.nan_to_num(self.terms.errors / self.terms.allowed))

    @property
    def summary(self) -> str:
        """A few words for the verdict's line."""
        seen = self.examination.seen
        if not seen.recovered.settings:
            return "gave no usable answers"
        if self.terms.integrator and self.terms.are_right:
            return "its equations are exact CW"
        ordinary = ~seen.added
        shown = int((~np.isnan(seen.recovered.matrices[0])).sum())
        wrong = int(wrong_entries(seen.where(ordinary), self.excess[ordinary]).sum())
        if not (wrong or self.passed or self.examination.side_effects):
            return f"agrees with {seen.form.exact_name} only on ordinary probes"
        return f"{shown - wrong} of {shown} entries agree with {seen.form.exact_name}"


def require_known_checks(options: Options) -> None:
    """A misspelt id would excuse or loosen nothing, and nobody would notice."""
    for key, names, fixed in (
        ("known-failures", options.known_failures, ("answers",)),
        ("tolerances", options.tolerances, ("answers", "terms", "side-effects")),
    ):
        adjustable = [name for name in CHECKS if name not in fixed]
        for name in names:
            if name not in adjustable:
                raise InputError(
                    f'{key} names "{name}", which it cannot. {suggest(name, adjustable)}'
                )


def judge(examination: Examination) -> Judgement:
    """Every check that this candidate's form has."""
    seen, options = examination.seen, examination.declaration.options
    errors = dict(identity_errors(seen))
    for check in set(seen.checks.tolist()):
        errors[check] = float(seen.errors(options.tolerance_for(check))[seen.checks == check].max())
    broken = {one.check for one in examination.unusable}
    refused = {one.check for one in examination.refused}
    outcomes = {
        check: outcome_of(check, math.inf if check in broken else errors.get(check), options)
        for check in {*errors, *broken, *refused}
    }
    terms, rate_error = _terms(examination)
    if len(seen):
        error = math.inf if terms.undecided else terms.error
        outcomes["terms"] = outcome_of("terms", error, options, terms.allowed)
    if len(seen) and examination.candidate.shares_memory:
        harm = math.inf if examination.side_effects else 0.0
        outcomes["side-effects"] = outcome_of("side-effects", harm, options)
    found = [outcomes[check] for check in CHECKS if check in outcomes]
    if any(outcomes[check].status == "failed" for check in broken):
        found.insert(0, Outcome("answers", "failed"))
    elif any(one.passed and one.check not in ("terms", "side-effects") for one in found):
        found.insert(0, Outcome("answers", "passed"))
    else:  # well-formed answers alone are no ground for a pass
        found = [one for one in found if not one.passed]
    return Judgement(examination, found, terms, rate_error)


def outcome_of(
    check: str, error: float | None, options: Options, tolerance: float = 0.0
) -> Outcome:
    """`error` is infinite where there is no usable answer, and None where all were refused."""
    tolerance, excused = (
        tolerance or options.tolerance_for(check),
        options.known_failures.get(check),
    )
    if error is None:
        return Outcome(check, "refused")
    if error <= tolerance:
        return Outcome(check, "unexpected-pass" if excused else "passed", error, tolerance)
    is_known = excused is not None and not error > excused
    finite = error if np.isfinite(error) else None
    return Outcome(check, "known-failure" if is_known else "failed", finite, tolerance)


def excess_of(seen: Comparison) -> Array:
    """Each output's whole error (O, 6), as a multiple of its check's tolerance."""
    excess = np.zeros((len(seen), 6))
    for check in set(seen.checks.tolist()):
        tolerance, chosen = seen.declaration.options.tolerance_for(check), seen.checks == check
        excess[chosen] = seen.errors(tolerance)[chosen] / tolerance
    return excess


def wrong_entries(seen: Comparison, excess: Array) -> Mask:
    """Which entries (6, 9) of the matrix are wrong at some setting."""
    wrong, columns = np.zeros((9, 6), dtype=bool), np.abs(seen.inputs).argmax(axis=1)
    np.logical_or.at(wrong, columns[seen.alone], excess[seen.alone] > 1)
    # An entry that is far too large also magnifies the rounding of the others in its row.
    found = seen.recovered
    gaps = np.nan_to_num(np.abs(found.matrices - seen.exact_at(found.angles))).max(
        axis=0, initial=0.0
    )
    return np.asarray(wrong.T & (gaps >= 1e-10 * gaps.max(axis=1, keepdims=True)))


def _terms(examination: Examination) -> tuple[Terms, float]:
    seen, options = examination.seen, examination.declaration.options
    tolerance = max([options.tolerance, *options.tolerances.values()])
    about = examination.candidate.describe()
    order = stated_order(about.name, about.doc)
    terms = judge_terms(seen, max(tolerance, TOLERANCE), order)
    if not terms.are_right and tolerance > TOLERANCE and (own := with_own_rates(seen, tolerance)):
        again = judge_terms(own[0], tolerance, order)
        if again.are_right:
            return again._replace(errors=np.full((len(seen), 6), again.error)), own[1]
    return terms, 0.0
