"""What a verdict leaves out, and what else is worth saying about a candidate."""

import math
from collections.abc import Iterator

import numpy as np

from cwverify.common.arrays import norm
from cwverify.common.text import count, listed
from cwverify.gate.checks.digits import Digits
from cwverify.gate.checks.judgement import Judgement
from cwverify.gate.examination import Examination
from cwverify.gate.further_calls.other_shapes import silent_differences
from cwverify.gate.options import TOLERANCE
from cwverify.gate.planets import MUS, RADII

_ABSURD = 1e6  # times the usual burn


def warnings_on(judgement: Judgement) -> Iterator[str]:
    """What could change the verdict, and so stands beside it in every format."""
    examination = judgement.examination
    options = examination.declaration.options
    if options.range:
        yield f"Not probed outside {listed(one.text for one in options.range.values())}."
    if examination.unchecked:
        yield (
            "Not checked, since it is too slow, too rough or gives no answer there: "
            f"{listed(examination.unchecked)}."
        )
    if unread := next((one.answer.unread for one in examination.exchanges), 0):
        yield f"It returns {count(unread, 'number')} more than the signature names, unchecked."
    if (reach := examination.seen.transcript.shares[:1]).size and abs(reach[0] - 1) > 1e-6:
        yield f"Its trajectory has no row at t itself. The nearest is at {reach[0]:.4g} t."
    is_a_series = (
        "no usual" in judgement.terms.integrator
        and examination.declaration.signature.returns_matrices
    )
    if judgement.terms.is_unusual or is_a_series:
        yield (
            "Its step is that of no usual scheme. If it is meant to be one, or a series, it is "
            "mistyped."
        )
    if judgement.rate_error:
        yield (
            f"Its own mean motion is off by {judgement.rate_error:.1e}, which the tolerance allows."
        )
    error = float(examination.seen.errors(1.0)[_counted(judgement)].max(initial=0.0))
    if error > TOLERANCE and judgement.passed:
        yield f"It passes under the stated tolerance, with a relative error of {error:.1e}."
    yield from _known_failures(judgement)
    yield from _absurd_burns(examination)
    yield from silent_differences(examination)


def notes_on(judgement: Judgement) -> Iterator[str]:
    """How it was called, which Earth it has, what it refused, and what a pass cannot show."""
    examination = judgement.examination
    yield from filter(None, examination.candidate.notes.values())
    yield from _earth(examination)
    yield from _refusals(examination)
    if judgement.passed:
        if approximation := approximation_in(judgement):
            yield approximation
        yield _not_detectable(examination)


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
    return f"Its terms are right, but {digits}. Its error reaches {error:.1e}." * bool(
        digits and is_rough
    )


def _counted(judgement: Judgement) -> np.ndarray:
    seen = judgement.examination.seen
    return ~np.isin(seen.checks, [*seen.declaration.options.known_failures])


def _known_failures(judgement: Judgement) -> Iterator[str]:
    sizes = judgement.examination.declaration.options.known_failures
    for outcome in judgement.outcomes:
        if outcome.status == "unexpected-pass":
            yield f"The known failure {outcome.check} now passes. Take it off the list."
        elif outcome.status == "known-failure" and math.isinf(sizes[outcome.check]):
            bound = f' Bound it with "{outcome.check} = {1.1 * (outcome.error or 0):.2g}".'
            yield (
                f"The known failure {outcome.check} excuses any error.{bound * bool(outcome.error)}"
            )
        elif outcome.status == "known-failure":
            yield f"The known failure {outcome.check} has an error of {outcome.error:.2g}."


def _earth(examination: Examination) -> Iterator[str]:
    declaration, seen = examination.declaration, examination.seen
    earths, errors = declaration.earths(), seen.errors(TOLERANCE)[seen.alone]
    if len(earths) > 1 and errors.size and np.quantile(errors.max(axis=1), 0.75) < TOLERANCE / 100:
        mu, radius = declaration.earth
        own_mu, own_radius = (len(set(values)) > 1 for values in zip(*earths, strict=True))
        parts = [f"mu = {mu / 1e9:.12g} km3/s2 ({MUS.get(mu)})"] * own_mu
        parts += [f"Earth's radius = {radius / 1e3:.10g} km ({RADII.get(radius)})"] * own_radius
        yield f"Detected {listed(parts)}."


def _refusals(examination: Examination) -> Iterator[str]:
    names = {
        "negative-time": "negative time",
        "zero-time": "zero time",
        "flight": "a case's negative time",
    }
    refused = dict.fromkeys(
        names.get(probe.check)
        or (
            "unreachable transfers"
            if "unreachable" in probe.label
            else "transfers at or near a singular time"
        )
        for probe, *_ in examination.refused
    )
    if refused and len(examination.seen):  # else it refuses everything
        yield f"It refuses {listed(refused)}, which is allowed."


def _absurd_burns(examination: Examination) -> Iterator[str]:
    seen = examination.seen
    if examination.declaration.signature.form != "targeting":
        return
    burns = norm(np.nan_to_num(seen.outputs[:, :3]))
    unreachable = np.array(["unreachable" in probe.label for probe in seen.probes], dtype=bool)
    if (absurd := unreachable & (burns > _ABSURD * norm(seen.inputs))).any():
        k = int(absurd.argmax())
        yield (
            f"For an unreachable transfer at {seen.angles[k] / math.tau:.4g} orbits it returns "
            f"{burns[k] * seen.n[k]:.1e} m/s, the exact answer for a time within rounding of that. "
            "An error would be safer."
        )


def _not_detectable(examination: Examination) -> str:
    signature = examination.declaration.signature
    hidden = ["the length unit"] * (
        signature.form != "conversion" or not signature.takes("radius", "altitude")
    )
    if signature.form != "conversion":
        directions = examination.declaration.options.axes.directions
        normal, *plane = sorted("xyz", key=lambda axis: directions["xyz".index(axis)] != 2)
        hidden = [f"{plane[0]} and {plane[1]} both flipped", f"{normal} flipped", *hidden]
    return f"Not detectable: {'; '.join(hidden)}."
