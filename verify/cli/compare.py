"""`cwverify compare`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from cwverify.cli.common import Format, FormatOption, OutOption, finish, reporting_errors


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def compare(
    chief: Annotated[Path, typer.Argument(metavar="CHIEF", help="The target's ephemeris.")],
    deputy: Annotated[Path, typer.Argument(metavar="DEPUTY", help="The chaser's ephemeris.")],
    model: Annotated[list[str] | None, _option("NAME", "Only this model. Repeatable.")] = None,
    tolerance: Annotated[
        str | None, _option("LENGTH", "Fail if cw, or a model named, strays farther.")
    ] = None,
    skip: Annotated[str | None, _option("TIME", "Start this much later.")] = None,
    duration: Annotated[
        str | None, _option("TIME", "Default: all the common time; for two TLEs, one orbit.")
    ] = None,
    mu: Annotated[str | None, _option("GM", "Default: that of Earth, the Moon or Mars.")] = None,
    center: Annotated[str | None, _option("BODY", "For a table that names no centre.")] = None,
    frame: Annotated[str | None, _option("NAME", "For a table that names no frame.")] = None,
    time_system: Annotated[str | None, _option("NAME", "For a table that names none.")] = None,
    length_unit: Annotated[str | None, _option("UNIT", "For a table without units.")] = None,
    epoch: Annotated[str | None, _option("DATE", "For a table of elapsed times.")] = None,
    style: FormatOption = Format.TABLE,
    out: OutOption = None,
) -> None:
    """Measure every model against two ephemerides: OEM, CSV, .xlsx or TLE."""
    with reporting_errors():
        from cwverify import comparison
        from cwverify.reports.terminal import printable

        result = comparison.compare(
            chief,
            deputy,
            model=model,
            tolerance=tolerance,
            skip=skip,
            duration=duration,
            mu=mu,
            center=center,
            frame=frame,
            time_system=time_system,
            length_unit=length_unit,
            epoch=epoch,
        )
        if style is not Format.TABLE:  # rows have no place for these
            for note in result.notes:
                print(printable(f"Note: {note}"), file=sys.stderr)
        finish(result, repr, style, out)
