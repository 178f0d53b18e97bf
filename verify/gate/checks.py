"""The verdict of each check."""

from cwverify.common.errors import InputError, suggest
from cwverify.gate.examination import Examination
from cwverify.gate.identities import identity_errors
from cwverify.gate.options import Options
from cwverify.gate.suite import CHECKS
from cwverify.results.gate import Outcome


def require_known_checks(options: Options) -> None:
    """A misspelt id would excuse or loosen nothing, and nobody would notice."""
    adjustable = [name for name in CHECKS if name != "answers"]
    for key, names in (
        ("known-failures", options.known_failures),
        ("tolerances", options.tolerances),
    ):
        for name in names:
            if name not in adjustable:
                raise InputError(
                    f'{key} names "{name}", which it cannot. {suggest(name, adjustable)}'
                )


def outcomes_of(examination: Examination) -> list[Outcome]:
    """Every check that this candidate's form has, in the suite's order."""
    seen, options = examination.seen, examination.declaration.options
    errors = dict(identity_errors(seen))
    for check in set(seen.checks.tolist()):
        errors[check] = float(seen.errors(options.tolerance_for(check))[seen.checks == check].max())
    broken = {exchange.check for exchange in examination.unusable}
    refused = {exchange.check for exchange in examination.refused}

    outcomes = [
        _outcome(check, None if check in broken else errors.get(check), check in broken, options)
        for check in CHECKS
        if check in {*errors, *broken, *refused}
    ]
    if {*broken} - {*options.known_failures}:
        return [Outcome("answers", "failed"), *outcomes]
    # Well-formed answers alone are no ground for a pass.
    compared = any(outcome.passed for outcome in outcomes)
    return [*[Outcome("answers", "passed")] * compared, *outcomes]


def _outcome(check: str, error: float | None, broken: bool, options: Options) -> Outcome:
    tolerance, known = options.tolerance_for(check), check in options.known_failures
    if error is None and not broken:
        return Outcome(check, "refused")
    if error is not None and error <= tolerance:
        return Outcome(check, "unexpected-pass" if known else "passed", error, tolerance)
    finite = error if error is not None and error < float("inf") else None
    return Outcome(check, "known-failure" if known else "failed", finite, tolerance)
