"""The work that requests ask for. Each function runs in a worker, and imports what it needs."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import cwverify
from cwverify.common.errors import InputError
from cwverify.common.unused import flag_for, watching
from cwverify.common.writing import csv_table
from cwverify.regression import history
from cwverify.results import Result
from cwverify.service.navigation import links
from cwverify.service.schemas import (
    CheckRequest,
    LimitRequest,
    PostedCase,
    Probe,
    Probes,
    ProbesRequest,
    RunRequest,
)

_SHEET = "answers.csv"
_MOST_OUTPUTS = 100


def run(request: RunRequest) -> str:
    """Cases are parsed here, because `cwverify.run` would take an unknown id for a path."""
    from cwverify.cases import loader

    posted = [
        PostedCase(id=case, toml=loader.builtin_text(case)) if isinstance(case, str) else case
        for case in request.cases or ()
    ]
    cases = [loader.parse(case.toml, label=case.id, default_id=case.id) for case in posted]
    wanted = [] if request.cases is None else [cases]
    return _as_json(
        cwverify.run(*wanted, **request.model_dump(exclude={"cases"}, exclude_none=True))
    )


def limit(request: LimitRequest) -> str:
    """A validity limit."""
    return _as_json(cwverify.limit(**request.model_dump(exclude_none=True)))


def probes(request: ProbesRequest) -> str:
    """The gate's inputs, as CSV or JSON. Only JSON has a place for notes."""
    from cwverify.gate.idle_options import made_from
    from cwverify.gate.options import Options
    from cwverify.gate.project.config import Job
    from cwverify.gate.runner import probe_sheet, probes_for

    def sheet(settings: Mapping[str, Any]) -> str:
        return probe_sheet(Job(Options.read(settings), Path()))

    given = request.model_dump(exclude={"format"}, exclude_none=True)
    if request.format == "csv":
        return sheet(given)
    with watching(map(flag_for, given)) as flags:
        made_from(given, sheet, "sheet")
    declaration, calls = probes_for(Job(options := Options.read(given), Path()))
    asked = [Probe(id=call.id, arguments=call.arguments) for call in calls]
    outputs = len(declaration.slots)
    found = Probes(suite=options.suite, outputs=outputs, probes=asked, notes=flags.notes())
    return found.model_dump_json()


def check(request: CheckRequest) -> str:
    """The gate's verdict on a sheet of answers, which is the only file that it is shown."""
    answers, options = request.answers, request.model_dump(exclude={"answers"}, exclude_none=True)
    text = answers if isinstance(answers, str) else _sheet(answers)
    with TemporaryDirectory(prefix="cwverify-") as folder, contextlib.chdir(folder):
        Path(_SHEET).write_text(text, encoding="utf-8", errors="replace", newline="")
        return _as_json(cwverify.check(_SHEET, **options))


def report(path: Path, number: int) -> str:
    """A recorded run's page."""
    from cwverify.reports.builders.history import name_of
    from cwverify.reports.formats.html import Site
    from cwverify.service import run_report

    run, result = history.fetch(path, number)
    about = f"Run {run.id} of {run.project}, at version {name_of(run.version, run.commit)}"
    return run_report.render(result, Site(links("../", run.project), about))


def _as_json(result: Result) -> str:
    """The commit of the service's own folder says nothing about the caller's work."""
    return replace(result, provenance={**result.provenance, "git_commit": None}).to_json()


def _sheet(answers: Mapping[str, Any]) -> str:
    lines = [[probe, *_cells(probe, answer)] for probe, answer in answers.items()]
    width = max((len(line) for line in lines), default=0)
    if width > _MOST_OUTPUTS:
        raise InputError(f"An answer has {width - 1} numbers. Give as many as `outputs` says.")
    return csv_table(["id", *(f"out{k}" for k in range(1, max(width, 2)))], lines)


def _cells(probe: str, answer: Any) -> Iterator[object]:
    if isinstance(answer, list):
        for item in answer:
            yield from _cells(probe, item)
    elif answer is None:  # which is how writers of JSON spell NaN
        yield "nan"
    elif type(answer) in (int, float) or answer == "error":
        yield answer
    else:
        raise InputError(f'answers.{probe} is not made of numbers. Give numbers, or "error".')
