"""Check targets from start to finish."""

import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from cwverify.common.errors import CwverifyError, InputError
from cwverify.common.unused import noting_unused
from cwverify.gate.declaration import Declaration
from cwverify.gate.encoding import interface_of
from cwverify.gate.flights import Flights
from cwverify.gate.idle_options import note_idle_checks
from cwverify.gate.options import with_units
from cwverify.gate.project.config import Job, jobs_for, lone_job, name_of
from cwverify.gate.reading.built_in import require_stated_constants
from cwverify.gate.reading.declare import Reading
from cwverify.gate.suites import suite_for
from cwverify.gate.target import check_target
from cwverify.results.gate import GateResult, TargetReport
from cwverify.results.provenance import environment
from cwverify.usercode.interface import Call
from cwverify.usercode.targets import is_whole_file, open_code


@noting_unused
def check(
    target: Callable[..., Any] | str | os.PathLike[str] | None = None,
    signature: str | None = None,
    *,
    config: str | os.PathLike[str] | None = None,
    **options: Any,
) -> GateResult:
    """Check relative-motion code against the exact equations, and name its faults.

    `target` is a callable, which runs in this process, or what the command takes. With neither that
    nor `exec`, every target in `[tool.cwverify]` is checked. The keywords are the command's
    options; in them a plain number is SI.
    """
    if "cases" in options:
        options["cases"] = [os.fspath(case) for case in options["cases"] or ()]
    settings = with_units(options | {"signature": signature})
    if callable(target):
        settings.setdefault("name", getattr(target, "__name__", type(target).__name__))
        return check_jobs([lone_job(settings)], target)
    if target is not None:
        if not isinstance(target, str | os.PathLike):
            raise InputError(
                f"The target is a {type(target).__name__}. Pass a function, or its name."
            )
        settings["target"] = os.fspath(target)
    return check_jobs(jobs_for(settings, None if config is None else Path(config)))


def check_jobs(
    jobs: Sequence[Job],
    function: Callable[..., Any] | None = None,
    done: dict[str, TargetReport] | None = None,
) -> GateResult:
    """One target that cannot be checked raises its error. Among several, it is reported.

    `done` holds the reports so far, by name, so that a whole file checks no target a second time.
    """
    done = {} if done is None else done
    every = (report for job in jobs for report in _reports(job, function, done, len(jobs) == 1))
    by_name: dict[str, TargetReport] = {}
    for report in every:  # a whole file may have added a remark to one
        by_name[report.name] = max(
            report, by_name.get(report.name, report), key=lambda one: len(one.remarks)
        )
    reports = [*by_name.values()]
    note_idle_checks([job.options for job in jobs], reports)
    rows = tuple(row for report in reports for row in report.rows())
    suite = max(report.suite for report in reports)
    provenance = environment(["numpy"]) | {"suite": suite, "case_hashes": _case_hashes(reports)}
    return GateResult(rows, provenance, targets=tuple(reports))


def _reports(
    job: Job,
    function: Callable[..., Any] | None,
    done: dict[str, TargetReport],
    is_alone: bool = False,
) -> list[TargetReport]:
    """A whole file gives one for each of its functions."""
    name = name_of(job.options)
    try:
        if is_whole_file(job.options.target, job.folder):
            from cwverify.gate.project.accounting import check_file

            return check_file(job, lambda one: _reports(one, None, done)[0])
        if name not in done:
            with closing(open_code(job.options.location(job.folder), function)) as candidate:
                done[name] = check_target(name, candidate, job)
    except CwverifyError as error:
        if is_alone:
            raise type(error)(f"{name}: {str(error).removeprefix(f'{name}: ')}") from None
        done[name] = TargetReport(name, error=str(error), suite=job.options.suite)
    return [done[name]]


def _case_hashes(reports: Sequence[TargetReport]) -> dict[str, str]:
    """Two targets may each have a case of their own under one id."""
    found = defaultdict(set)
    for report in reports:
        for name, digest in report.case_hashes.items():
            found[name].add(digest)
    return {name: "+".join(sorted(digests)) for name, digests in found.items()}


def probes_for(job: Job) -> tuple[Declaration, list[Call]]:
    """The questions for code that runs elsewhere."""
    if job.options.signature is None:
        raise InputError(
            'The probes depend on the signature. Give one, as in --signature "n, t -> stm".'
        )
    if len(job.options.signature.split()) > 1:
        raise InputError(
            "A sheet holds one form of output. Write _ for the other, or leave it out."
        )
    declaration = Reading.of(job.options.signature, job.options).main
    require_stated_constants(declaration)
    suite = suite_for(declaration)
    with np.errstate(all="ignore"):
        own = [probe for probe in suite.probes() if not probe.integers]  # which only Python has
        return declaration, suite.calls([*own, *Flights(declaration, job.folder).probes()])


def probe_sheet(job: Job) -> str:
    """The same, as CSV."""
    from cwverify.usercode.sheet import sheet_text

    declaration, calls = probes_for(job)
    return sheet_text(interface_of(declaration), calls)
