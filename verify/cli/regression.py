"""`cwverify diff` and `cwverify history`."""

from pathlib import Path
from typing import Annotated

import typer

from cwverify.cli.common import Format, FormatOption, reporting_errors
from cwverify.cli.tracking import exit_code, record

DEFAULT_HISTORY = "cwverify.db"


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A results file, or an --out folder.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The one to hold against it.")],
    style: FormatOption = Format.TABLE,
) -> None:
    """Compare two results. Worse, changed or missing metrics fail."""
    with reporting_errors():
        from cwverify.regression import changes, diff_report

        found = changes.diff(old, new)
        print(diff_report.render(found, style), end="")
        raise typer.Exit(exit_code(found))


def history(
    file: Annotated[
        str, typer.Argument(metavar="[FILE]", help="The history. With --import, also a URL.")
    ] = DEFAULT_HISTORY,
    project: Annotated[
        str | None, typer.Option(metavar="NAME", help="Show this project alone, or import into it.")
    ] = None,
    only: Annotated[
        str, typer.Option(metavar="TEXT", help="Show the metrics with this in their name or case.")
    ] = "",
    everything: Annotated[bool, typer.Option("--all", help="Show every metric.")] = False,
    last: Annotated[
        int, typer.Option(metavar="N", min=1, max=10**9, help="How many versions to show.")
    ] = 20,
    imports: Annotated[
        list[Path] | None,
        typer.Option("--import", metavar="JSON", help="Record a results or pytest-benchmark file."),
    ] = None,
    version: Annotated[
        str | None, typer.Option(metavar="NAME", help="The version to import. Default: its commit.")
    ] = None,
    style: FormatOption = Format.TABLE,
) -> None:
    """Show trends in accuracy and speed, and where they first moved."""
    with reporting_errors():
        from cwverify.frames.errors import InputError
        from cwverify.regression import timings, tracking, trend_report, trends

        if imports:
            recorder = tracking.Recorder(file, project, version)
            for result in [timings.read_any(path) for path in imports]:
                record(recorder, result, made_here=False)
            return
        if version is not None:
            raise InputError("--version describes an imported run. Add --import JSON.")
        if "://" in file:
            raise InputError("A service shows its trends on its own pages. Open it in a browser.")
        found = trends.overview(Path(file), project, last, only)
        print(trend_report.render(found, style, all_metrics=everything or bool(only)), end="")
