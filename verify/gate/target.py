"""Take one function through the gate's stages, from reading its signature to its report."""

from dataclasses import replace

import numpy as np

from cwverify.common.errors import InputError
from cwverify.gate.certainty import (
    require_a_verdict,
    require_nothing_left_open,
    require_some_agreement,
)
from cwverify.gate.checks.judgement import Judgement, gravest, judge_in_full, require_known_checks
from cwverify.gate.checks.notes import notes_on, warnings_on
from cwverify.gate.flights import Flights, core_cases
from cwverify.gate.further_calls import call_further
from cwverify.gate.further_calls.branches import check_branches
from cwverify.gate.further_calls.other_physics import require_no_other_force
from cwverify.gate.options import Options
from cwverify.gate.project.config import Job
from cwverify.gate.reading.built_in import require_stated_constants
from cwverify.gate.reading.declare import Reading
from cwverify.gate.reading.joined_matrices import with_its_layout
from cwverify.gate.reading.signatures import read
from cwverify.gate.reading.stated_axes import require_its_own_axes
from cwverify.gate.registry import DEFAULT_DYNAMICS
from cwverify.gate.suites import suite_for
from cwverify.results.gate import Cause, NotChecked, Outcome, TargetReport
from cwverify.usercode.base import BreakdownError, UserCode


def check_target(name: str, candidate: UserCode, job: Job) -> TargetReport:
    """InputError is raised if there can be no verdict."""
    require_known_checks(job.options)
    core_cases()  # read now, while a child process is still starting
    about = candidate.describe()
    candidate.trace()
    with np.errstate(all="ignore"):  # wrong code gives numbers of any size
        try:
            report = _report(name, candidate, job)
        except InputError:
            _require_no_other_dynamics(candidate, job.options, None)
            _require_no_other_form(candidate, job.options)
            raise
        if not report.is_right:
            _require_no_other_dynamics(candidate, job.options, report)
    if report.guessed and not report.is_right:
        raise InputError(
            f"{report.guessed} had to be guessed, and it is not right under the likeliest guess. "
            f"To have it judged, state the signature. That guess was: {report.declared}"
        )
    if job.options.strict and report.passed:
        require_nothing_left_open(report)
    return replace(report, file=about.file, line=about.line, ran=candidate.ran())


def _report(name: str, candidate: UserCode, job: Job) -> TargetReport:
    report = TargetReport(name, suite=job.options.suite)
    try:
        reading = _reading(candidate, job.options)
        report = replace(report, declared=reading.flags(), inferred=not job.options.signature)
        report = replace(report, guessed=reading.guessed, suite=reading.main.options.suite)
        return _judged(report, candidate, reading, Flights(reading.main, job.folder))
    except BreakdownError as error:
        if error.was_answering:
            raise InputError(
                f"it was still answering when its {candidate.limit:g} s ran out. Give it longer "
                "with --timeout, or state the times that it is built for with --range."
            ) from None
        failed, cause = Outcome("answers", "failed"), Cause(error.kind, str(error), error.reproduce)
        summary = "did not answer every probe"
        return replace(report, summary=summary, outcomes=(failed,), causes=(cause,))


def _reading(candidate: UserCode, options: Options) -> Reading:
    reading = read(candidate, options)
    require_stated_constants(reading.main, candidate)
    if (suite := _suite_of_a_sheet(candidate, reading)) < options.suite:
        old = f"The sheet has only the probes of suite {suite}."
        candidate.warnings.append(
            NotChecked(f"{old} For more, fill in a new one from cwverify probes.")
        )
        reading = Reading.of(
            reading.signature, reading.main.options.changed(suite=suite), reading.guessed
        )
    return with_its_layout(candidate, reading)


def _suite_of_a_sheet(candidate: UserCode, reading: Reading) -> int:
    """The latest version of which it has a row, unless one is pinned. Code answers any."""
    options, suite = reading.main.options, reading.main.options.suite
    if candidate.can_be_asked_anything or "suite" in options.model_fields_set:
        return suite
    probes = [*suite_for(reading.main).probes()]
    oldest = 2 if options.range else 1  # suite 1 has no ranges
    for version in range(options.suite, oldest, -1):
        added = [probe.id for probe in probes if probe.added_in == version]
        if candidate.has_any_of(added):
            break
        if added:
            suite = version - 1
    return suite


def _judged(
    report: TargetReport, candidate: UserCode, reading: Reading, flights: Flights
) -> TargetReport:
    main = judge_in_full(candidate, reading.main, [*flights.probes()])
    judgements = [main, *(judge_in_full(candidate, one) for one in reading.declarations[1:])]
    require_no_other_force(main.examination)
    for judgement in judgements:
        require_a_verdict(judgement)
    further = call_further(main)
    if candidate.can_be_asked_anything and all(one.passed for one in judgements):
        further += map(check_branches, judgements)
    outcomes = [outcome for one in judgements for outcome in one.outcomes]
    outcomes += [outcome for one in further for outcome in one.outcomes]
    report = replace(
        report,
        summary=next((one for one in judgements if not one.passed), main).summary,
        outcomes=gravest(outcomes),
        flights=tuple(flights.rows(report.name, main.examination)),
        case_hashes=flights.hashes(),
        remarks=(*notes_on(main), *filter(None, [flights.remark])),
    )
    if report.is_right:
        require_its_own_axes(candidate.describe(), reading.main)
        warnings = [*candidate.warnings, *warnings_on(main, report.outcomes)]
        warnings += [*(warning for one in further for warning in one.warnings), *flights.warnings]
        remarks = dict.fromkeys(remark for one in further for remark in one.remarks)
        report = replace(report, remarks=(*report.remarks, *remarks))
        return replace(report, warnings=tuple(dict.fromkeys(warnings)))
    if {one.check for one in report.outcomes if one.passed is False} == {"branches"}:
        title = reading.main.reference.title
        report = replace(report, summary=f"agrees with {title} only on the fixed probes")
    elif all(one.passed for one in judgements):
        report = replace(report, summary="is right on the probes, but not however it is called")
    causes = [*_causes(judgements), *(cause for one in further for cause in one.causes)]
    return replace(
        report,
        causes=tuple(causes or [Cause("unverified", "Its checks do not support a pass.")]),
        effect=flights.effect(report.flights),
        warnings=tuple(candidate.warnings),
    )


def _causes(judgements: list[Judgement]) -> list[Cause]:
    """Those of the first form of output that failed. Right code never waits for this import."""
    from cwverify.gate.diagnosis.explainers import diagnose

    failed = next((one for one in judgements if not one.passed), None)
    if failed is None:
        return []
    causes = diagnose(failed)
    require_some_agreement(failed, causes)
    return causes


def _require_no_other_form(candidate: UserCode, options: Options) -> None:
    if options.signature is None and options.suite > 1 and candidate.can_be_asked_anything:
        from cwverify.gate.diagnosis.other_dynamics import require_no_other_form

        require_no_other_form(candidate, options)


def _require_no_other_dynamics(
    candidate: UserCode, options: Options, report: TargetReport | None
) -> None:
    """Where none were stated. Code for other equations is wrong in most entries, or not linear."""
    if options.dynamics or options.suite == 1 or not candidate.has_answered:
        return
    kinds = [cause.kind for cause in report.causes] if report else []
    is_far_off = report is None or len(kinds) > 2 or {"nonlinear", "not-cw", "wrong"} & {*kinds}
    inferred = report.declared.partition("--dynamics ")[2].partition(" ")[0] if report else ""
    if is_far_off or inferred:
        from cwverify.gate.diagnosis.other_dynamics import require_no_other_dynamics

        by_name = "not-cw" not in kinds
        require_no_other_dynamics(candidate, options, inferred or DEFAULT_DYNAMICS, by_name)
