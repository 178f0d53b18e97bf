"""`cwverify run`."""

from typing import Annotated

import typer

from cwverify.cli.common import Format, FormatOption, OutOption, finish, reporting_errors


def run(
    cases: Annotated[
        list[str] | None,
        typer.Argument(metavar="[CASE or FILE]...", help="Default: the eight core cases."),
    ] = None,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="Default: each case's own model.")
    ] = None,
    truth: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Default: kepler, or j2-drag for a case with drag."),
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Fly every built-in case.")] = False,
    cross_check: Annotated[
        bool, typer.Option(help="Fly under a second truth too, and check that both agree.")
    ] = True,
    style: FormatOption = Format.TABLE,
    out: OutOption = None,
) -> None:
    """Fly cases through a linear model and through two-body truth."""
    with reporting_errors():
        from cwverify import flight
        from cwverify.reports import terminal

        result = flight.run(
            *(cases or ()), model=model, truth=truth, all=everything, cross_check=cross_check
        )
        finish(result, terminal.render, style, out)
