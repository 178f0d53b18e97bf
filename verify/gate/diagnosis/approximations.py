"""Code whose physics is right, but only roughly: single precision, few digits, or an integrator."""

import math

import numpy as np

from cwverify.gate.checks.digits import Digits
from cwverify.gate.checks.identities import identity_errors
from cwverify.gate.checks.notes import approximation_in
from cwverify.gate.checks.wrong_entries import WIDESPREAD, excess_of, share_off
from cwverify.gate.diagnosis.evidence import Evidence
from cwverify.gate.options import TOLERANCE
from cwverify.results.gate import Cause

_ROUGH = 0.05
# Past these, the answers are too far off to be worth a tolerance: at any time, and in one step.
_TOLERABLE, _TOLERABLE_STEP = 5e-3, 0.1


def right_but_rough(evidence: Evidence) -> Cause | None:
    """A tolerance is offered only here, where every term has been shown right without it."""
    judgement = evidence.judgement
    if judgement.terms.is_of_lower_order:
        message = f"It integrates by {judgement.terms.integrator}: a lower order than it claims."
        return Cause("integrator", f"{message} Look at its stages.", evidence.reproduce())
    if not (finding := approximation_in(judgement)):
        return None
    seen, digits = evidence.seen, Digits.of(evidence.seen)
    if judgement.terms.integrator:
        kind, remedy = "integrator", "State the error that you accept with --tolerance"
        if seen.declaration.signature.takes("t"):
            remedy += ", and the steps that it is built for with --range"
    elif digits.significant or digits.places:
        kind, remedy = "rounded", "Write 17 digits, as with %.17g, or MATLAB's writematrix"
    else:
        kind, remedy = "float32", "Use float64"
    error = max([float(seen.errors(1.0).max()), *(error for _, error in identity_errors(seen))])
    if (terms := judgement.terms).is_unusual:
        finding += " If it is meant to be a usual scheme, it is mistyped."
    cause = Cause(kind, f"{finding} {remedy}.", evidence.reproduce())
    is_bounded = "t" in seen.declaration.options.range or seen.declaration.options.step
    is_sure = terms.error <= TOLERANCE and not terms.undecided and not terms.is_unusual
    if not (is_sure and 0 < error < (_TOLERABLE_STEP if is_bounded else _TOLERABLE)):
        return cause
    decade = 10.0 ** math.floor(math.log10(2 * error))
    tolerance = max(math.ceil(2 * error / decade) * decade, 2e-9)
    return Cause(kind, cause.message, cause.reproduce, f"--tolerance {tolerance:.0e}")


def within_tolerance(evidence: Evidence) -> Cause | None:
    """Errors that are everywhere, but that the terms of only a few probes can show."""
    ordinary = evidence.where(~evidence.seen.added & evidence.seen.alone)
    limit = evidence.seen.declaration.reference.term_limit
    is_rough = np.median(ordinary.seen.errors(1.0).max(axis=1)) > 10 * limit
    if ordinary.wrong.any() or not is_rough or (excess_of(evidence.seen) > 1).any():
        return None
    message = (
        "Its whole error is within the tolerance, but a term is off by "
        f"{evidence.judgement.terms.error:.1e} of its own size, which neither rounding nor an "
        "integrator explains."
    )
    return Cause("approximate", message, evidence.reproduce())


def whole_numbers(evidence: Evidence) -> Cause | None:
    """Right answers that were stored in an array of integers."""
    seen = evidence.basis
    raw = seen.raw[seen.shown]
    are_whole = np.abs(raw).max(initial=0.0) > 1 and (raw == np.trunc(raw)).all()
    if are_whole and np.abs(raw - (seen.expected / seen.units)[seen.shown]).max() <= 1:
        message = "Its answers are cut to whole numbers. Look for an array of integers."
        return Cause("rounded", message, evidence.reproduce())
    return None


def slightly_off(evidence: Evidence) -> Cause | None:
    """Small errors in most entries, that fit no formula."""
    seen, error = evidence.seen, float(evidence.basis.errors(1.0).max(initial=0.0))
    live = ~np.isnan(seen.recovered.matrices[0]) & seen.exact_at(seen.recovered.angles).any(axis=0)
    if error > _ROUGH or (evidence.wrong_entries & live).sum() < max(3, live.sum() / 2):
        return None
    message = (
        f"It is near CW, but most entries are off, by up to {error:.1e}. No one term explains that."
    )
    return Cause("approximate", message, evidence.reproduce())


def rough_everywhere(evidence: Evidence) -> Cause | None:
    """An integrator or another μ touches nearly every entry, and a mistake only a few."""
    seen = evidence.judgement.examination.seen
    whole, of_terms = float(seen.errors(1.0).max()), evidence.judgement.terms.error or math.inf
    is_slight = of_terms <= seen.declaration.reference.term_limit / 3 and whole <= 0.01
    if not is_slight or share_off(seen) < WIDESPREAD:
        return None
    error = max(whole, of_terms)
    message = (
        f"Nearly every entry is slightly off, by up to {error:.1e}, as with an integrator, single "
        "precision or a μ of its own. State the error that you accept, or state --mu."
    )
    option = f"--tolerance {10 ** math.ceil(math.log10(2 * error)):.0e}"
    return Cause("approximate", message, evidence.reproduce_term(evidence.wrong), option)
