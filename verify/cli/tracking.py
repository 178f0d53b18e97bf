"""`--baseline` and `--record`, for every command that ends in `finish`."""

import functools
import inspect
import sys
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cwverify.cli.common import FOLLOW_UP, Exit, Format, reporting_errors

if TYPE_CHECKING:
    from cwverify.regression.changes import Diff
    from cwverify.regression.tracking import Baseline, Recorder
    from cwverify.results import Result


@dataclass(frozen=True)
class _Options:
    baseline: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also compare with this pinned result.")
    ] = None
    update_baseline: Annotated[
        bool, typer.Option("--update-baseline", help="Pin this result as the baseline.")
    ] = False
    record: Annotated[
        str | None,
        typer.Option(metavar="FILE or URL", help="Store the run in a history, or in a service."),
    ] = None
    project: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The project to record. Default: the repository's name."),
    ] = None
    version: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The version to record. Default: from git describe."),
    ] = None


def with_tracking(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with these options after its own."""
    own, added = inspect.signature(command), inspect.signature(_Options).parameters

    @functools.wraps(command)
    def tracked(**arguments: Any) -> None:
        options = _Options(**{name: arguments.pop(name) for name in added})
        with ExitStack() as stack:
            if options != _Options():
                with reporting_errors():
                    stack.callback(FOLLOW_UP.reset, FOLLOW_UP.set(_FollowUp(options)))
            command(**arguments)

    extras = [one.replace(kind=one.KEYWORD_ONLY) for one in added.values()]
    signature = own.replace(parameters=[*own.parameters.values(), *extras])
    tracked.__signature__ = signature  # type: ignore[attr-defined]
    tracked.__annotations__ = command.__annotations__ | _Options.__annotations__
    return tracked


def exit_code(found: "Diff") -> Exit:
    """A diff in which nothing could be compared is no pass."""
    if found.regressed:
        return Exit.FAILED
    return Exit.PASSED if found.passed else Exit.COULD_NOT_RUN


def record(recorder: "Recorder", result: "Result", *, made_here: bool = True) -> None:
    """Store a run, and say so."""
    run = recorder.record(result, made_here=made_here)
    _note(f"Recorded run {run.id} of {run.project} at {run.version} in {recorder.destination}.")


class _FollowUp:
    """It is made before the work, so that a bad baseline or history is reported at once."""

    def __init__(self, options: _Options) -> None:
        from cwverify.frames.errors import InputError
        from cwverify.regression.tracking import Baseline, Recorder

        if options.update_baseline and options.baseline is None:
            raise InputError("--update-baseline names no file. Add --baseline FILE.")
        if options.record is None and (options.project, options.version) != (None, None):
            raise InputError("--project and --version describe a recorded run. Add --record FILE.")
        self._baseline = self._recorder = None
        if options.baseline is not None:
            self._baseline = Baseline(options.baseline, options.update_baseline)
        if options.record is not None:
            self._recorder = Recorder(options.record, options.project, options.version)

    def __call__(self, result: "Result", style: Format) -> list[Exit]:
        try:
            return _hold_against(self._baseline, result, style) if self._baseline else []
        finally:
            if self._recorder:
                record(self._recorder, result)


def _hold_against(baseline: "Baseline", result: "Result", style: Format) -> list[Exit]:
    from cwverify.regression import diff_report

    found = baseline.compare(result)
    if baseline.update:
        baseline.pin(result)
        _note(f"Pinned {baseline.path}: {diff_report.tally(found.changes)}.")
        return []
    if style in (Format.TABLE, Format.MARKDOWN):
        print(f"\n{diff_report.render(found, style)}", end="", flush=True)
    else:  # standard output must stay one document
        print(diff_report.render(found), end="", file=sys.stderr)
    return [exit_code(found)]


def _note(text: str) -> None:
    from cwverify.reports.terminal import printable

    print(printable(text), file=sys.stderr)
