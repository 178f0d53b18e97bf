"""The report on code for other dynamics."""

from collections.abc import Iterator
from dataclasses import replace

from cwverify.common.errors import InputError
from cwverify.common.text import count, listed
from cwverify.gate.declaration import Declaration
from cwverify.gate.dynamics.blame.causes import diagnose
from cwverify.gate.dynamics.blame.entries import wrong_entries
from cwverify.gate.dynamics.declaration import OtherDeclaration
from cwverify.gate.dynamics.judging import LOOSEST, Trial, tried_in_full
from cwverify.gate.further_calls import defaults
from cwverify.gate.options import TOLERANCE
from cwverify.gate.planets import MUS
from cwverify.gate.suites.ellipses import is_told_anomaly, is_told_eccentricity
from cwverify.results.gate import Cause, TargetReport
from cwverify.usercode.base import UserCode

_TOO_ROUGH = (
    f"nearly every entry is off by more than {LOOSEST:g} of its size, so a wrong term could hide "
    "in that. Tighten its integrator, or check its derivative itself."
)


def judged(report: TargetReport, candidate: UserCode, declaration: Declaration) -> TargetReport:
    """InputError is raised if there can be no verdict."""
    assert isinstance(declaration, OtherDeclaration)
    trial = tried_in_full(candidate, declaration)
    failed = {outcome.check for outcome in trial.outcomes if outcome.passed is False}
    if failed == {"terms"} and trial.share_off > 0.6 and declaration.form == "transition":
        raise InputError(_TOO_ROUGH)
    remarks = (*filter(None, candidate.notes.values()), *_remarks(trial))
    report = replace(report, outcomes=trial.outcomes, summary=_summary(trial), remarks=remarks)
    if trial.passed:
        return replace(report, warnings=(*candidate.warnings, *_warnings(trial)))
    causes = diagnose(trial) or [Cause("unverified", "Its checks do not support a pass.")]
    return replace(report, causes=tuple(causes), warnings=tuple(candidate.warnings))


def _summary(trial: Trial) -> str:
    declaration = trial.declaration
    if not trial.comparison.each:
        return "gave no usable answers"
    shown = len(declaration.slots) * (
        1 if declaration.signature.returns_matrices else len(declaration.columns)
    )
    wrong = len(wrong_entries(trial))
    if not (wrong or trial.passed or trial.side_effects):
        return f"agrees with {declaration.kind.title} only on some probes"
    return f"{shown - wrong} of {shown} entries agree with {declaration.kind.title}"


def _warnings(trial: Trial) -> Iterator[str]:
    declaration, options = trial.declaration, trial.declaration.options
    yield from (
        f"As the variant {name}: {declaration.kind.variants[name]}" for name in options.variant
    )
    if unprobed := [*_unprobed(declaration)]:
        yield f"Not probed: {listed(unprobed)}."
    if (
        left := defaults.left_out(trial.candidate.describe(), declaration)
        * trial.candidate.can_be_asked_anything
    ):
        yield f"Not probed: {listed(left)}, left at the default."
    if beyond := dict.fromkeys(one.probe.beyond for one in trial.refused if one.probe.beyond):
        yield f"Not checked, since it gives no answer there: {listed(beyond)}."
    if unread := trial.exchanges[0].answer.unread:
        yield f"It returns {count(unread, 'number')} more than the signature names, unchecked."
    if trial.comparison.worst > TOLERANCE and not options.known_failures:
        yield (
            "It passes under the stated tolerance, with a relative error of "
            f"{trial.comparison.worst:.1e}."
        )
    for outcome in (one for one in trial.outcomes if one.check in options.known_failures):
        yield f"The known failure {outcome.check} " + (
            "now passes. Take it off the list."
            if outcome.passed
            else f"has an error of {outcome.error or float('inf'):.2g}."
        )


def _unprobed(declaration: OtherDeclaration) -> Iterator[str]:
    takes, kind = declaration.signature.takes, declaration.kind
    yield from (f"anything outside {one.text}" for one in declaration.options.range.values())
    if declaration.form == "targeting":
        yield "transfers at or near a singular time"
    if not is_told_eccentricity(declaration):
        return
    if declaration.spaces != ("roe", "roe") and not is_told_anomaly(declaration):
        yield "a start away from periapsis, since it takes no anomaly"
    if (kind.has_j2 or kind.name == "relative-elements") and not takes(
        "argp", "lat", "chief", "rc"
    ):
        yield "an argument of perigee other than zero, since it takes none"


def _remarks(trial: Trial) -> Iterator[str]:
    declaration, factor = trial.declaration, trial.comparison.j2_factor
    if not is_told_eccentricity(declaration) and declaration.kind.name != "roe":
        yield "It takes no eccentricity, so it was checked about circles."
    if (mu := declaration.earth.mu) != next(iter(MUS)) and not declaration.options.mu:
        yield f"Detected mu = {mu / 1e9:.12g} km3/s2 ({MUS[mu]})."
    if abs(factor - 1) > 1e-9:
        yield f"Its J2 R² is {factor:.7g} times that of WGS 84, as a recognised Earth's may be."
    if refused := dict.fromkeys(
        one.probe.check.replace("-", " ") for one in trial.refused if not one.probe.beyond
    ):
        yield f"It refuses {listed(refused)}, which is allowed."
