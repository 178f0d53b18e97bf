"""The check that no tolerance can loosen: each term of the physics, on its own scale.

The other checks bound the whole error, in which a short step's orbital terms are lost beside the
identity. This one lets an error pass only if it is explained: by the arithmetic, by the digits that
were printed, or by an integrator of the right equations.
"""

from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.gate.checks.digits import Digits
from cwverify.gate.checks.residuals import Residuals
from cwverify.gate.checks.scheme_names import scheme_in_words
from cwverify.gate.checks.wrong_entries import WIDESPREAD, excess_of, share_off
from cwverify.gate.comparison import DOUBLE, SINGLE, Comparison
from cwverify.gate.implied_rate import with_own_rates
from cwverify.gate.options import TOLERANCE
from cwverify.gate.suites import suite_for

_LONG = 7.0  # rad; a longer flight shows no term that a shorter one does not
_CEILING = 1e9


class Terms(NamedTuple):
    """`errors` (O, R) is what is left unexplained, relative to the term that it is in.

    `integrator` names the scheme, if one was needed. `undecided` says why the errors prove nothing.
    """

    errors: Array
    allowed: float
    integrator: str = ""
    undecided: str = ""
    is_unusual: bool = False  # its step is sound, but of no usual scheme, so perhaps mistyped
    is_of_lower_order: bool = False  # than its name says
    rate_error: float = 0.0  # how far its own mean motion is off, if they are right with that
    are_seen: bool = True

    @property
    def error(self) -> float:
        """The largest. A term that should be zero has no scale, so there is a ceiling."""
        return min(float(np.nan_to_num(self.errors, nan=np.inf).max(initial=0.0)), _CEILING)

    @property
    def are_right(self) -> bool:
        """Whether every term was shown to be right."""
        return self.error <= self.allowed and not self.undecided


def judge_terms(seen: Comparison, order: int = 1) -> Terms:
    """`order` is that of the integrator which the code says it is."""
    options = seen.declaration.options
    tolerance = max([options.tolerance, *options.tolerances.values()])
    if not suite_for(seen.declaration).is_fitted:
        return _beyond_rounding(seen, tolerance)
    terms = beyond_any_scheme(seen, max(tolerance, TOLERANCE), order)
    if not terms.are_right and tolerance > TOLERANCE and (own := with_own_rates(seen, tolerance)):
        again = beyond_any_scheme(own[0], tolerance, order)
        if again.are_right:
            return again._replace(errors=np.full(seen.raw.shape, again.error), rate_error=own[1])
    return terms


def _beyond_rounding(seen: Comparison, tolerance: float) -> Terms:
    """With no integrator to be recognised, only flights that none finds hard are judged."""
    declaration, limit = seen.declaration, seen.declaration.reference.term_limit
    least = min((probe.orbit.e for probe in seen.probes), default=0.0)  # a range may start higher
    judged = seen.whose(lambda probe: probe.orbit.e < 0.5 or probe.orbit.e == least)
    judged &= ~np.isin(seen.checks, [*declaration.options.known_failures, "many-orbits"])
    errors = np.where(judged[:, None], seen.term_errors, 0.0)
    terms = Terms(errors, min(tolerance, limit), are_seen=bool(judged.any()))
    if terms.are_right or not declaration.form.coasts:
        return terms
    is_counted = ~np.isin(seen.checks, [*declaration.options.known_failures])
    if (excess_of(seen)[is_counted] > 1).any() or share_off(seen) <= WIDESPREAD:
        return terms
    return terms._replace(
        undecided=f"nearly every entry is off by more than {limit:g} of its size, so a wrong term "
        "could hide in that. Tighten its integrator, or check its derivative itself."
    )


def beyond_any_scheme(seen: Comparison, tolerance: float, order: int = 1) -> Terms:
    """What neither the digits of the answers nor a known integrator explains."""
    errors, allowed = (
        np.zeros(seen.raw.shape),
        min(tolerance, seen.declaration.reference.term_limit),
    )
    if not (judged := _show_terms(seen)).any():
        return Terms(errors, allowed, are_seen=len(seen) > 0)
    chosen, coasts = seen.where(judged), seen.declaration.form.coasts
    digits = Digits.of(chosen)
    # Single precision excuses nothing unless the answers show it, or are too short to.
    precisions = [] if digits.is_single else [DOUBLE]
    if digits.may_be_single:
        precisions.append(SINGLE)
    for precision in precisions:
        residuals = Residuals(chosen, digits, precision, allowed, order)
        errors[judged] = residuals.of_a_coast() if coasts else residuals.of_a_closed_form()
        if errors.max() <= allowed:
            break
    if is_of_lower_order := coasts and residuals.is_of_lower_order():
        errors[judged] += 2 * allowed
    undecided = residuals.undecided or residuals.hidden()
    integrator = scheme_in_words(residuals.steps)
    return Terms(errors, allowed, integrator, undecided, residuals.is_unusual, is_of_lower_order)


def _show_terms(seen: Comparison) -> Mask:
    """The observations on which a term is neither excused nor lost in a long flight."""
    declaration = seen.declaration
    judged = ~np.isin(seen.checks, [*declaration.options.known_failures, "integers", "seams"])
    if declaration.form.has_span:
        judged &= ~seen.whose(lambda probe: probe.is_very_long)
    if declaration.form.has_span and declaration.signature.takes("t"):
        judged &= np.abs(seen.angles) <= _LONG
    if declaration.form.gives_burns:
        judged &= seen.checks != "singular-times"
    return judged
