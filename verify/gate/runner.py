"""Check targets from start to finish."""

import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from cwverify.common.errors import CwverifyError, InputError
from cwverify.gate.candidates import open_candidate
from cwverify.gate.candidates.base import BreakdownError, Candidate
from cwverify.gate.candidates.sheet import sheet_text
from cwverify.gate.checks import outcomes_of, require_known_checks
from cwverify.gate.config import Job, jobs_for, name_of
from cwverify.gate.declaration import Declaration, call_at
from cwverify.gate.diagnosis import Evidence, diagnose
from cwverify.gate.diagnosis.constants import describe_orbit, implied_factor
from cwverify.gate.examination import Examination, examine
from cwverify.gate.flights import Flights, core_cases
from cwverify.gate.forms import form_of
from cwverify.gate.inference import infer
from cwverify.gate.notes import notes_on
from cwverify.gate.options import SUITE, Options, with_units
from cwverify.gate.probe import Probe
from cwverify.results.gate import Cause, GateResult, Outcome, TargetReport
from cwverify.results.provenance import environment

_UNVERIFIED = Cause("unverified", "No entry was found wrong, but its checks do not support a pass.")


def check(
    target: Callable[..., Any] | str | os.PathLike[str] | None = None,
    signature: str | None = None,
    *,
    config: str | os.PathLike[str] | None = None,
    **options: Any,
) -> GateResult:
    """Check CW code against exact CW, and name its faults.

    `target` is a callable, which runs in this process, or what the command takes. With neither that
    nor `exec`, every target in `[tool.cwverify]` is checked. The keywords are the command's
    options; in them a plain number is SI.
    """
    if "cases" in options:
        options["cases"] = [os.fspath(case) for case in options["cases"] or ()]
    settings = with_units(options | {"signature": signature})
    if callable(target):
        settings.setdefault("name", getattr(target, "__name__", type(target).__name__))
        return check_jobs([Job(Options.read(settings), Path())], target)
    if target is not None:
        if not isinstance(target, str | os.PathLike):
            raise InputError(
                f"The target is a {type(target).__name__}. Pass a function, or its name."
            )
        settings["target"] = os.fspath(target)
    return check_jobs(jobs_for(settings, None if config is None else Path(config)))


def check_jobs(jobs: Sequence[Job], function: Callable[..., Any] | None = None) -> GateResult:
    """One target that cannot be checked raises its error. Among several, it is reported."""
    reports = []
    for job in jobs:
        name = name_of(job.options)
        try:
            with closing(open_candidate(job.options, job.folder, function)) as candidate:
                reports.append(_check_one(name, candidate, job))
        except CwverifyError as error:
            if len(jobs) == 1:
                raise type(error)(f"{name}: {str(error).removeprefix(f'{name}: ')}") from None
            reports.append(TargetReport(name, error=str(error)))
    rows = tuple(row for report in reports for row in report.rows())
    provenance = environment(["numpy"]) | {"suite": SUITE, "case_hashes": _case_hashes(reports)}
    return GateResult(rows, provenance, targets=tuple(reports))


def _case_hashes(reports: Sequence[TargetReport]) -> dict[str, str]:
    """Two targets may each have a case of their own under one id."""
    found = defaultdict(set)
    for report in reports:
        for name, digest in report.case_hashes.items():
            found[name].add(digest)
    return {name: "+".join(sorted(digests)) for name, digests in found.items()}


def all_probes(declaration: Declaration, flights: Flights) -> list[Probe]:
    """The suite's probes, then those of the cases."""
    with np.errstate(all="ignore"):
        return [*form_of(declaration).probes(declaration), *flights.probes()]


def probe_sheet(job: Job) -> str:
    """The probes as CSV."""
    if job.options.signature is None:
        raise InputError(
            'The probes depend on the signature. Give one, as in --signature "n, t -> stm".'
        )
    declaration = Declaration.of(job.options.signature, job.options)
    require_stated_constants(declaration)
    probes = all_probes(declaration, Flights(declaration, job.folder))
    return sheet_text(declaration, probes, declaration.encode(probes))


def require_stated_constants(declaration: Declaration, candidate: Candidate | None = None) -> None:
    """A built-in orbit or step is never fitted: a wrong constant would then pass."""
    if not (declaration.lacks_orbit or declaration.lacks_step):
        return
    if declaration.lacks_orbit:
        flags = "--mean-motion, --altitude, --radius or --period"
        problem = f"its orbit is built in. State the intended one with {flags}."
    else:
        problem = "its time step is built in. State the intended one with --step."
    if (
        candidate
        and candidate.can_be_asked_anything
        and declaration.lacks_orbit != declaration.lacks_step
    ):
        problem += _what_it_implies(candidate, declaration)
    raise InputError(f"as {declaration.signature}, {problem}")


def _what_it_implies(candidate: Candidate, declaration: Declaration) -> str:
    probes = list(
        takewhile(lambda p: p.check == "entries", form_of(declaration).probes(declaration))
    )
    seen = examine(candidate, declaration, probes).seen
    every = np.ones(len(seen.recovered.settings), dtype=bool)
    factor = implied_factor(seen, every, of_n=declaration.lacks_orbit) if every.size else None
    if factor is None:
        return ""
    if declaration.lacks_orbit:
        return f" The code behaves as {describe_orbit(seen, factor * seen.n[0])}."
    return f" The code behaves as a step of {factor:.9g} s."


def _check_one(name: str, candidate: Candidate, job: Job) -> TargetReport:
    options, probes, declaration = job.options, list[Probe](), None
    require_known_checks(options)
    core_cases()  # read now, while a child process is still starting
    report = TargetReport(name)
    try:
        with np.errstate(all="ignore"):  # wrong code gives numbers of any size
            declaration = (
                Declaration.of(options.signature, options)
                if options.signature
                else infer(candidate, options)
            )
            report = replace(report, declared=declaration.flags(), inferred=not options.signature)
            require_stated_constants(declaration, candidate)
            flights = Flights(declaration, job.folder)
            probes = all_probes(declaration, flights)
            report = _judged(report, examine(candidate, declaration, probes), flights)
    except BreakdownError as error:
        reproduce = ""
        if declaration and probes and error.probe is not None:
            probe = probes[error.probe]
            call = call_at(declaration.encode([probe]), 0)
            reproduce = candidate.quote(declaration, probe, call, None)
        report = _broken_down(report, Cause(error.kind, str(error), reproduce))
    return replace(report, file=candidate.describe().file, line=candidate.describe().line)


def _broken_down(report: TargetReport, cause: Cause) -> TargetReport:
    failed = (Outcome("answers", "failed"),)
    return replace(report, summary="did not answer every probe", outcomes=failed, causes=(cause,))


def _judged(report: TargetReport, examination: Examination, flights: Flights) -> TargetReport:
    report = replace(report, outcomes=tuple(outcomes_of(examination)), case_hashes=flights.hashes())
    rows = flights.rows(report.name, examination.flown)
    if not examination.seen.recovered.settings:  # the cause says why; a limit must still fail
        rows = [row for row in rows if row.value is not None or row.passed is not None]
    remarks = [*notes_on(examination, report.is_right), *filter(None, [flights.remark])]
    report = replace(
        report, summary=_summary(examination), remarks=tuple(remarks), flights=tuple(rows)
    )
    if report.is_right:
        return report
    causes = diagnose(examination) or [_UNVERIFIED]
    return replace(report, causes=tuple(causes), effect=flights.effect(rows))


def _summary(examination: Examination) -> str:
    seen = examination.seen
    if not seen.recovered.settings:
        return "gave no usable answers"
    shown = ~np.isnan(seen.recovered.matrices[0])
    wrong = Evidence(examination.candidate, seen).wrong_entries
    return f"{(shown & ~wrong).sum()} of {shown.sum()} entries agree with {seen.form.exact_name}"
