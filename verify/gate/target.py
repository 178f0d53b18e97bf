"""Check one target, from reading its signature to its report."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import takewhile

import numpy as np

from cwverify.common.errors import InputError
from cwverify.common.text import listed
from cwverify.gate.checks.judgement import (
    CHECKS,
    Judgement,
    judge,
    outcome_of,
    require_known_checks,
)
from cwverify.gate.checks.notes import notes_on, warnings_on
from cwverify.gate.declaration import Declaration
from cwverify.gate.examination import examine
from cwverify.gate.flights import Flights, core_cases
from cwverify.gate.forms import form_of
from cwverify.gate.further_calls import defaults
from cwverify.gate.options import Options
from cwverify.gate.probe import Probe
from cwverify.gate.project.config import Job
from cwverify.gate.reading.built_in import (
    require_a_verdict,
    require_stated_constants,
    with_its_layout,
)
from cwverify.gate.reading.circular_search import Reading
from cwverify.gate.reading.signatures import probes_of, read
from cwverify.results.gate import Cause, Outcome, TargetReport
from cwverify.usercode.base import BreakdownError, UserCode

_OLD_SHEET = (
    "The sheet has only the probes of suite 1. For more, fill in a new one from cwverify probes."
)


def check_target(name: str, candidate: UserCode, job: Job) -> TargetReport:
    """InputError is raised if there can be no verdict."""
    require_known_checks(job.options)
    core_cases()  # read now, while a child process is still starting
    with np.errstate(all="ignore"):  # wrong code gives numbers of any size
        try:
            report = _report(name, candidate, job)
        except InputError:
            _require_no_other_kind(candidate, job.options, None)
            raise
        if not report.is_right:
            _require_no_other_kind(candidate, job.options, report)
    if report.guessed and not report.is_right:
        raise InputError(
            f"{report.guessed} had to be guessed, and it is not right under the likeliest guess. "
            f"To have it judged, state the signature. That guess was: {report.declared}"
        )
    return replace(report, file=candidate.describe().file, line=candidate.describe().line)


def _report(name: str, candidate: UserCode, job: Job) -> TargetReport:
    report = TargetReport(name, suite=job.options.suite)
    try:
        reading = _reading(candidate, job)
        main = reading.declarations[0]
        report = replace(report, declared=reading.flags(), inferred=not job.options.signature)
        report = replace(report, guessed=reading.guessed, suite=main.options.suite)
        if main.is_cw:
            return _judged(report, candidate, reading, Flights(main, job.folder))
        from cwverify.gate.dynamics.target import judged

        return judged(report, candidate, main)
    except BreakdownError as error:
        failed, cause = Outcome("answers", "failed"), Cause(error.kind, str(error), error.reproduce)
        summary = "did not answer every probe"
        return replace(report, summary=summary, outcomes=(failed,), causes=(cause,))


def _require_no_other_kind(
    candidate: UserCode, options: Options, report: TargetReport | None
) -> None:
    """Code for other equations is wrong in most entries, or is not linear."""
    kinds = [cause.kind for cause in report.causes] if report else []
    is_far_off = report is None or len(kinds) > 2 or {"nonlinear", "not-cw", "wrong"} & {*kinds}
    is_other = bool(report and "--dynamics" in report.declared)
    is_open = not options.dynamics and options.suite > 1 and candidate.has_answered
    if is_open and (is_far_off or is_other):
        from cwverify.gate.diagnosis.other_dynamics import require_no_other_kind

        require_no_other_kind(
            candidate, options, "elliptic" if is_other else "cw", "not-cw" not in kinds
        )


def all_probes(
    declaration: Declaration, flights: Flights | None, integers: bool = False
) -> list[Probe]:
    """The suite's probes, then those of the cases. Only Python can be handed `integers`."""
    with np.errstate(all="ignore"):
        own = [p for p in probes_of(declaration) if integers or not p.integers]
        return [*own, *(flights.probes() if flights else ())]


def _reading(candidate: UserCode, job: Job) -> Reading:
    options = job.options
    reading = read(candidate, options)
    main = reading.declarations[0]
    require_stated_constants(main, candidate)
    if not main.is_cw:
        return reading
    is_open = "suite" not in options.model_fields_set and not options.range
    added = (probe.id for probe in form_of(main).probes(main) if probe.added)
    if is_open and not candidate.has_any_of(added):
        candidate.warnings.append(_OLD_SHEET)
        reading = Reading.of(reading.signature, main.options.changed(suite=1), reading.guessed)
    return with_its_layout(candidate, reading)


def _judged(
    report: TargetReport, candidate: UserCode, reading: Reading, flights: Flights
) -> TargetReport:
    judgements = [
        judge(
            examine(
                candidate, one, all_probes(one, None if k else flights, candidate.shares_memory)
            )
        )
        for k, one in enumerate(reading.declarations)
    ]
    first = judgements[0]
    for judgement in judgements:
        require_a_verdict(judgement)
    own_outcomes, own_causes, own_warnings = _defaults(candidate, first)
    outcomes = _gravest([*(o for one in judgements for o in one.outcomes), *own_outcomes])
    rows = flights.rows(report.name, first.examination.flown)
    if not first.examination.seen.recovered.settings:  # the cause says why; a limit must still fail
        rows = [row for row in rows if row.value is not None or row.passed is not None]
    report = replace(report, outcomes=outcomes, flights=tuple(rows), case_hashes=flights.hashes())
    report = replace(report, remarks=(*notes_on(first), *filter(None, [flights.remark])))
    if report.is_right:
        warnings = [*candidate.warnings, *warnings_on(first), *own_warnings, *flights.warnings]
        return replace(report, summary=first.summary, warnings=tuple(dict.fromkeys(warnings)))
    from cwverify.gate.diagnosis import diagnose

    failed = next((one for one in judgements if not one.passed), None)
    summary, causes = (failed or first).summary, diagnose(failed) if failed else []
    causes = [*causes, *own_causes] or [Cause("unverified", "Its checks do not support a pass.")]
    effect, warnings = flights.effect(rows), list(candidate.warnings)
    return replace(
        report, summary=summary, causes=tuple(causes), effect=effect, warnings=tuple(warnings)
    )


def _defaults(candidate: UserCode, main: Judgement) -> tuple[list[Outcome], list[Cause], list[str]]:
    """The check of its defaults, what is wrong with them, and what was left at its default."""
    about, declaration = candidate.describe(), main.examination.declaration
    if not (candidate.can_be_asked_anything and main.passed):
        return [], [], []
    constants = list(defaults.default_constants(about, declaration))
    causes, warnings = (
        [c for c in constants if c.kind],
        [c.message for c in constants if not c.kind],
    )
    if unprobed := defaults.left_out(about, declaration):
        warnings.append(f"Not probed: {listed(unprobed)}, left at the default.")
    thrusts = defaults.with_other_thrusts(about, declaration)
    others = {f"With {name} for its thrust": other for name, other in thrusts.items()}
    if bare := defaults.without_optional_inputs(about, declaration):
        others["Without its optional arguments"] = bare
    for how, other in others.items():
        found = _faults_of(candidate, other)
        causes += [replace(c, message=f"{how}: {c.message}", option="") for c in found]
    outcome = outcome_of("defaults", math.inf if causes else 0.0, declaration.options)
    return [outcome] * bool(others or causes), causes * (outcome.passed is False), warnings


def _faults_of(candidate: UserCode, other: Declaration) -> list[Cause]:
    probes = [*takewhile(lambda probe: probe.check == "entries", form_of(other).probes(other))]
    if (judgement := judge(examine(candidate, other, probes))).passed:
        return []
    from cwverify.gate.diagnosis import diagnose

    return diagnose(judgement) or [Cause("wrong", "Its answers are wrong.")]


def _gravest(outcomes: Iterable[Outcome]) -> tuple[Outcome, ...]:
    """One for each check, where a function has outputs of two forms."""
    ranked = sorted(
        outcomes,
        key=lambda one: (one.passed is False, one.status == "known-failure", one.error or 0.0),
    )
    by_check = {outcome.check: outcome for outcome in ranked}
    return tuple(by_check[check] for check in CHECKS if check in by_check)
