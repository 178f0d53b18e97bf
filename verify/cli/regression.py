"""`cwverify diff` and `cwverify history`."""

from pathlib import Path
from typing import Annotated

import typer

import cwverify
from cwverify.cli.options import argument, command, option
from cwverify.cli.output import EXIT_CODES, Format, FormatOption, QuietOption, record, show
from cwverify.common.errors import InputError
from cwverify.common.unused import unused, uses_only
from cwverify.regression import timings, tracking, trends
from cwverify.reports.builders.diff import build as diff_document
from cwverify.reports.builders.history import build as history_document

DEFAULT_HISTORY = "cwverify.db"


@command()
def diff(
    old: Annotated[Path, argument("OLD", "A results file, or an --out folder.")],
    new: Annotated[Path, argument("NEW", "The one to hold against it.")],
    style: FormatOption = Format.TABLE,
    quiet: QuietOption = False,
) -> None:
    """Either may also be the JSON of pytest-benchmark."""
    found = cwverify.diff(old, new)
    show(diff_document(found), style, -quiet)
    raise typer.Exit(EXIT_CODES[found.verdict])


@command()
def history(
    file: Annotated[
        str,
        argument("[FILE]", f"The history; with --import, also a URL. Default: {DEFAULT_HISTORY}."),
    ] = DEFAULT_HISTORY,
    project: Annotated[str | None, option("NAME", "Show this project, or import into it.")] = None,
    only: Annotated[str, option("TEXT", "Show the metrics with this in their name or case.")] = "",
    everything: Annotated[bool, option("", "Show every metric.", "--all")] = False,
    last: Annotated[int, option("N", "The versions to show. Default: 20.", min=1, max=10**9)] = 20,
    imports: Annotated[
        list[Path] | None, option("JSON", "Record a results or pytest-benchmark file.", "--import")
    ] = None,
    version: Annotated[
        str | None, option("NAME", "The version to import. Default: its commit.")
    ] = None,
    style: FormatOption = Format.TABLE,
) -> None:
    """Runs get there by --record on any command that gives a result."""
    if imports:
        uses_only("--import", "--project", "--version", because="--import shows no history")
        recorder = tracking.Recorder(file, project, version)
        for result in [timings.read_any(path) for path in imports]:
            record(recorder, result, made_here=False)
        return
    if version is not None:
        raise InputError("--version describes an imported run. Add --import JSON.")
    if "://" in file:
        raise InputError("A service shows its trends on its own pages. Open it in a browser.")
    if only:
        unused("--all", because="--only chooses the metrics")
    found = trends.overview(Path(file), project, last, only)
    show(history_document(found, all_metrics=everything or bool(only)), style)
