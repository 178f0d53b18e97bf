"""A command's result is printed, published, pinned and recorded, and sets the exit code."""

import inspect
import os
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cwverify
from cwverify.cli.console import print_file
from cwverify.cli.errors import COULD_NOT_RUN, reporting_errors, tell
from cwverify.cli.options import Command, Noting, command, option, with_parameters
from cwverify.common import progress
from cwverify.common.errors import CwverifyError, InputError
from cwverify.common.installation import require_everything
from cwverify.common.options import options_of
from cwverify.common.unused import unused, used
from cwverify.common.writing import write_whole
from cwverify.reports.builders import document_of
from cwverify.reports.builders.check import unfinished
from cwverify.reports.document import Document
from cwverify.reports.formats import render
from cwverify.results import Result
from cwverify.results.verdict import Verdict

if TYPE_CHECKING:
    from cwverify.regression.tracking import Baseline, Recorder


EXIT_CODES = {
    Verdict.PASSED: 0,
    Verdict.MEASURED: 0,
    Verdict.FAILED: 1,
    Verdict.UNVERIFIED: COULD_NOT_RUN,
}


class Format(StrEnum):
    """The ways to print a result."""

    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    MARKDOWN = "markdown"
    LATEX = "latex"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print the results.")]
QuietOption = Annotated[bool, option("", "On success, print only the verdict.", "--quiet", "-q")]


@dataclass(frozen=True, eq=False, repr=False)
class Output:
    """The flags of every command that gives a result."""

    style: FormatOption = Format.TABLE
    verbose: Annotated[bool, option("", "Print every value.", "--verbose", "-v")] = False
    quiet: QuietOption = False
    out: Annotated[Path | None, option("DIR", "Also write the results to this folder.")] = None
    baseline: Annotated[Path | None, option("FILE", "Also compare with this pinned result.")] = None
    update_baseline: Annotated[
        bool, option("", "Pin this result as the baseline.", "--update-baseline")
    ] = False
    record: Annotated[
        str | None, option("FILE or URL", "Store the run in a history, or in a service.")
    ] = None
    project: Annotated[
        str | None, option("NAME", "The project to record. Default: the repository's name.")
    ] = None
    version: Annotated[
        str | None, option("NAME", "The version to record. Default: from git describe.")
    ] = None

    def deliver(self, work: Callable[[], Result | None]) -> None:
        """Do the work, send its result wherever the flags ask, and exit with the verdict."""
        if self.out:
            require_everything("--out")
        if self.verbose and self.quiet:
            raise InputError("--verbose and --quiet contradict each other. Keep one.")
        baseline, recorder = self._open_baseline(), self._open_history()  # before work can be lost
        if (result := work()) is None:
            return
        if baseline and not baseline.update:
            result = replace(result, baseline=baseline.compare(result))
        document = document_of(result)
        with ExitStack() as steps:  # last first; one that fails does not lose the others
            steps.callback(self.announce, document)
            if recorder:
                steps.callback(record, recorder, result)
            if baseline and baseline.update:
                steps.callback(_pin, baseline, result)
            if self.out:
                from cwverify.reports.folder import publish

                steps.callback(publish, result, self.out)
            used("--quiet")  # in any format, it hid the progress
            show(document, self.style, self.verbose - self.quiet)
        raise typer.Exit(EXIT_CODES[result.verdict])

    def announce(self, document: Document) -> None:
        """Tell a CI system. Only the gate does."""

    def _open_baseline(self) -> "Baseline | None":
        if self.baseline is None and self.update_baseline:
            raise InputError("--update-baseline names no file. Add --baseline FILE.")
        if self.baseline is None:
            return None
        from cwverify.regression.tracking import Baseline

        return Baseline(self.baseline, self.update_baseline)

    def _open_history(self) -> "Recorder | None":
        if self.record is None and (self.project, self.version) != (None, None):
            raise InputError("--project and --version describe a recorded run. Add --record FILE.")
        if self.record is None:
            return None
        from cwverify.regression.tracking import Recorder

        return Recorder(self.record, self.project, self.version)


@dataclass(frozen=True, eq=False, repr=False)
class GateOutput(Output):
    """The gate also reports to CI systems."""

    junit: Annotated[Path | None, option("FILE", "Also write JUnit XML.")] = None

    def deliver(self, work: Callable[[], Result | None]) -> None:
        """Whatever ends the job, no green file of an earlier one is left to speak for it."""
        if self.junit:
            write_whole(self.junit, render(unfinished("cwverify did not finish."), "junit"))
        try:
            super().deliver(work)
        except CwverifyError as error:
            self.announce(unfinished(str(error)))
            raise

    def announce(self, document: Document) -> None:
        """Write JUnit if it was asked for, and what GitHub can show if this runs there."""
        if self.junit:
            write_whole(self.junit, render(document, "junit"))
        if os.environ.get("GITHUB_ACTIONS") == "true":
            from cwverify.reports.formats import github

            github.announce(document, os.environ)


class _Reporting(Noting):
    """Flags that cannot be parsed leave no green JUnit file of an earlier job either."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = [part for word in args for part in word.split("=", 1)]
        try:
            return super().parse_args(ctx, args)
        except Exception as error:
            named = [path for flag, path in pairwise(words) if flag == "--junit"]
            if named and not isinstance(error, typer.Exit) and Path(named[-1]).is_file():
                with reporting_errors():
                    GateOutput(junit=Path(named[-1])).announce(unfinished(str(error)))
            raise


def delivering(kind: type[Output] = Output) -> Callable[[Command], Command]:
    """Give a command that returns a result the flags of this output."""
    added = inspect.signature(kind).parameters

    def decorate(work: Command) -> Command:
        def run(**arguments: Any) -> None:
            output = kind(**{name: arguments.pop(name) for name in added})
            with reporting_errors(), progress.hidden(output.quiet):
                output.deliver(lambda: work(**arguments))

        run.parser = _Reporting if kind is GateOutput else Noting  # type: ignore[attr-defined]
        return with_parameters(run, work, [*added.values()])

    return decorate


def show(document: Document, style: Format, verbosity: int = 0) -> None:
    """Print a document. Notes that the format has no place for go to standard error."""
    notes = [*filter(None, document.notes), *(f"Note: {caveat}" for caveat in document.caveats)]
    if style is Format.CSV and document.verdict_line:
        notes.append(document.verdict_line)
    for note in () if style is Format.TABLE else notes:
        tell(note)
    if style is Format.TABLE:
        print(text := document.text(verbosity), end="", flush=True)
        if verbosity > 0 and text == document.text():
            unused("--verbose", because="this report has no longer form")
    else:
        unused("--verbose", "--quiet", because=f"--format {style} is always printed whole")
        print_file(render(document, style))


def record(recorder: "Recorder", result: Result, *, made_here: bool = True) -> None:
    """Store a run, and say so."""
    run = recorder.record(result, made_here=made_here)
    tell(f"Recorded run {run.id} of {run.project} at {run.version} in {recorder.destination}.")


def _pin(baseline: "Baseline", result: Result) -> None:
    from cwverify.reports.builders.diff import count_by_status

    changes = baseline.compare(result).changes
    baseline.pin(result)
    tell(f"Pinned {baseline.path}: {count_by_status(changes)}.")


def as_command(name: str) -> Command:
    """The public function with this name, with a flag for each option that it declares."""
    function = getattr(cwverify, name)

    def call(**given: Any) -> Any:
        return function(*given.pop("cases", ()), **given)

    return delivering()(command(options_of(function))(call))
