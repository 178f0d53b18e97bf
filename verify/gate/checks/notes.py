"""What a verdict leaves out, and what else is worth saying about a candidate."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from cwverify.common.arrays import norm
from cwverify.common.text import count, listed
from cwverify.gate.checks.digits import Digits
from cwverify.gate.checks.judgement import Judgement
from cwverify.gate.comparison import Comparison
from cwverify.gate.examination import Examination
from cwverify.gate.options import TOLERANCE
from cwverify.gate.planets import MUS, RADII, Planet
from cwverify.gate.probe import Probe
from cwverify.gate.suites import suite_for
from cwverify.results.gate import NotChecked, Outcome

_ABSURD = 1e6  # times the usual burn


def warnings_on(judgement: Judgement, outcomes: Sequence[Outcome]) -> Iterator[str]:
    """What could change the verdict, and so stands beside it in every format.

    `outcomes` are those of the report, with the checks that were made from further calls.
    """
    examination, declaration = judgement.examination, judgement.examination.declaration
    for name in declaration.options.variant:
        yield f"As the variant {name}: {declaration.reference.variants[name]}"
    if ranges := declaration.options.range:
        yield f"Not probed outside {listed(one.text for one in ranges.values())}."
    if left_out := [*suite_for(declaration).not_probed()]:
        yield NotChecked(f"Not probed: {listed(left_out)}.")
    if examination.unchecked:
        yield NotChecked(
            "Not checked, since it is too slow, too rough or gives no answer there: "
            f"{listed(examination.unchecked)}."
        )
    if unread := next((one.answer.unread for one in examination.exchanges), 0):
        yield NotChecked(
            f"It returns {count(unread, 'number')} more than the signature names, unchecked."
        )
    if (reach := examination.seen.transcript.shares[:1]).size and abs(reach[0] - 1) > 1e-6:
        yield NotChecked(
            f"Its trajectory has no row at t itself. The nearest is at {reach[0]:.4g} t."
        )
    yield from _approximations(judgement)
    yield from _known_failures(outcomes, declaration.options.known_failures)
    yield from _absurd_burns(examination)


def notes_on(judgement: Judgement) -> Iterator[str]:
    """How it was called, which Earth it has, what it refused, and what a pass cannot show."""
    examination, declaration = judgement.examination, judgement.examination.declaration
    yield from filter(None, examination.candidate.notes.values())
    yield from suite_for(declaration).remarks()
    yield from _earth(examination.seen)
    yield from _refusals(examination)
    if judgement.passed:
        if approximation := approximation_in(judgement):
            yield approximation
        if blind_spots := declaration.reference.blind_spots():
            yield f"Not detectable: {'; '.join(blind_spots)}."


def _approximations(judgement: Judgement) -> Iterator[str]:
    terms, seen = judgement.terms, judgement.examination.seen
    is_a_series = "no usual" in terms.integrator and seen.declaration.signature.returns_matrices
    if terms.is_unusual or is_a_series:
        yield NotChecked(
            "Its step is that of no usual scheme. If it is meant to be one, or a series, it is "
            "mistyped."
        )
    if terms.rate_error:
        yield f"Its own mean motion is off by {terms.rate_error:.1e}, which the tolerance allows."
    error = float(seen.term_errors[_counted(judgement)].max(initial=0.0))
    if error > TOLERANCE and judgement.passed:
        yield f"It passes under the stated tolerance, with a relative error of {error:.1e}."


def approximation_in(judgement: Judgement) -> str:
    """Its scheme and its truncation error, or its precision, if its physics is right."""
    terms, seen = judgement.terms, judgement.examination.seen
    counted = _counted(judgement)
    error = float(seen.errors(1.0)[counted].max(initial=0.0))
    if terms.error > terms.allowed or not len(seen):
        return ""
    if terms.undecided:
        return f"Its answers are {Digits.of(seen)}, which hides whole terms."
    if terms.integrator:
        return (
            f"It integrates the right equations, by {terms.integrator}. Its truncation error "
            f"reaches {error:.1e}."
        )
    digits = str(Digits.of(seen))
    is_rough = seen.errors(TOLERANCE)[counted].max(initial=0.0) > TOLERANCE
    if digits and is_rough:
        return f"Its terms are right, but {digits}. Its error reaches {error:.1e}."
    return ""


def _counted(judgement: Judgement) -> np.ndarray:
    seen = judgement.examination.seen
    return ~np.isin(seen.checks, [*seen.declaration.options.known_failures])


def _known_failures(outcomes: Sequence[Outcome], sizes: Mapping[str, float]) -> Iterator[str]:
    for outcome in outcomes:
        if outcome.status == "unexpected-pass":
            yield f"The known failure {outcome.check} now passes. Take it off the list."
        elif outcome.status == "known-failure" and math.isinf(sizes[outcome.check]):
            warning = f"The known failure {outcome.check} excuses any error."
            if outcome.error:
                warning += f' Bound it with "{outcome.check} = {1.1 * outcome.error:.2g}".'
            yield warning
        elif outcome.status == "known-failure":
            yield f"The known failure {outcome.check} has an error of {outcome.error:.2g}."


def _earth(seen: Comparison) -> Iterator[str]:
    earths, (mu, radius) = suite_for(seen.declaration).earths(), seen.declaration.earth
    if len(earths) > 1 and _shows_its_earth(seen, earths[0]):
        found = []
        if len({earth.mu for earth in earths}) > 1:
            found.append(f"mu = {mu / 1e9:.12g} km3/s2 ({MUS.get(mu)})")
        if len({earth.radius for earth in earths}) > 1:
            found.append(f"Earth's radius = {radius / 1e3:.10g} km ({RADII.get(radius)})")
        yield f"Detected {listed(found)}."
    if abs(seen.j2_factor - 1) > 1e-9:
        factor = f"{seen.j2_factor:.7g}"
        yield f"Its J2 R² is {factor} times that of WGS 84, as a recognised Earth's may be."


def _shows_its_earth(seen: Comparison, usual: Planet) -> bool:
    """Where Earths are tried only on suspicion, the usual one was never compared with another."""
    if not suite_for(seen.declaration).is_fitted:
        return seen.declaration.earth != usual
    errors = seen.errors(TOLERANCE)[seen.alone]
    return bool(errors.size and np.quantile(errors.max(axis=1), 0.75) < TOLERANCE / 100)


def _refusals(examination: Examination) -> Iterator[str]:
    probes = (one.probe for one in examination.refused if not one.probe.beyond)
    refused = dict.fromkeys(map(_refusal_in_words, probes))
    if refused and len(examination.seen):  # else it refuses everything
        yield f"It refuses {listed(refused)}, which is allowed."


def _refusal_in_words(probe: Probe) -> str:
    if probe.group in ("negative-time", "zero-time"):
        return probe.group.replace("-", " ")
    if probe.group == "seams":
        return "angles outside 0 to 2π"
    if probe.group == "flight":
        return "a case's negative time"
    is_unreachable = "unreachable" in probe.label
    return "unreachable transfers" if is_unreachable else "transfers at or near a singular time"


def _absurd_burns(examination: Examination) -> Iterator[str]:
    seen = examination.seen
    if not examination.declaration.form.gives_burns:
        return
    burns = norm(np.nan_to_num(seen.outputs[:, :3]))
    unreachable = seen.whose(lambda probe: "unreachable" in probe.label)
    if (absurd := unreachable & (burns > _ABSURD * norm(seen.inputs))).any():
        k = int(absurd.argmax())
        yield (
            f"For an unreachable transfer at {seen.angles[k] / math.tau:.4g} orbits it returns "
            f"{burns[k] * seen.n[k]:.1e} m/s, the exact answer for a time within rounding of that. "
            "An error would be safer."
        )
