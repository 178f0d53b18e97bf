"""`cwverify limit`, `budget` and `study`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cwverify.cli.common import Format, FormatOption, OutOption, finish, reporting_errors


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def limit(
    altitude: Annotated[str, _option("LENGTH", "Of the target, at periapsis: 500km.")],
    tolerance: Annotated[str, _option("LENGTH", "The position error that is allowed: 1m.")],
    duration: Annotated[str | None, _option("TIME", "Such as 2orbit or 90min.")] = None,
    separation: Annotated[str | None, _option("LENGTH", "For the reverse questions.")] = None,
    family: Annotated[
        str, _option("NAME", "any, hold, coelliptic, football or cross-track.")
    ] = "any",
    model: Annotated[str, _option("NAME", "See cwverify models.")] = "cw",
    truth: Annotated[
        str | None, _option("NAME", "Default: kepler; j2 for a J2 model; j2-drag with drag.")
    ] = None,
    eccentricity: Annotated[str | None, _option("NUMBER", "Default: 0.")] = None,
    inclination: Annotated[str, _option("ANGLE", "It matters under J2.")] = "0deg",
    true_anomaly: Annotated[str, _option("ANGLE", "Of the target, at the start.")] = "0deg",
    argument_of_periapsis: Annotated[str, _option("ANGLE", "It matters under J2.")] = "0deg",
    body: Annotated[str, _option("NAME", "earth, moon or mars.")] = "earth",
    coordinates: Annotated[
        str, _option("NAME", "Of the start: rectilinear or curvilinear.")
    ] = "rectilinear",
    target_ballistic_coefficient: Annotated[
        str | None, _option("MASS/AREA", "m/(Cd A), for drag: 100kg/m2.")
    ] = None,
    chaser_ballistic_coefficient: Annotated[
        str | None, _option("MASS/AREA", "The same, for the chaser.")
    ] = None,
    style: FormatOption = Format.TABLE,
    out: OutOption = None,
) -> None:
    """Find the largest separation at which a model holds.

    With --separation in place of --duration, find the longest time. With both, find the largest
    eccentricity.
    """
    question = {name: value for name, value in locals().items() if name not in ("style", "out")}
    with reporting_errors():
        from cwverify import studies
        from cwverify.studies.text import render_limit

        finish(studies.limit(**question), render_limit, style, out)


def budget(
    case: Annotated[str, typer.Argument(metavar="CASE or FILE", help="A drift case.")],
    tolerance: Annotated[
        str | None, _option("LENGTH", "Default: the case's limit on max_position_error.")
    ] = None,
    truth: Annotated[
        str | None, _option("NAME", "Default: the fullest that the case has the data for.")
    ] = None,
    style: FormatOption = Format.TABLE,
    out: OutOption = None,
) -> None:
    """Split CW's error by cause, and name the simplest model that would do."""
    with reporting_errors():
        from cwverify import studies
        from cwverify.studies.text import render_budget

        finish(studies.budget(case, tolerance=tolerance, truth=truth), render_budget, style, out)


def study(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="Or a built-in study: leo-validity, models-by-eccentricity, models-under-j2.",
        ),
    ],
    jobs: Annotated[int | None, _option("N", "Threads. Default: one for each core.")] = None,
    scheduler: Annotated[str | None, _option("ADDRESS", "Run on this Dask cluster.")] = None,
    checkpoints: Annotated[
        Path | None, _option("DIR", "Where progress is kept. Default: the user's cache.")
    ] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Do not resume an earlier run.")] = False,
    show: Annotated[bool, typer.Option("--show", help="Print the file, to copy and edit.")] = False,
    style: FormatOption = Format.TABLE,
    out: OutOption = None,
) -> None:
    """Map a model's error over a grid, or over random starts."""
    with reporting_errors():
        from cwverify import studies
        from cwverify.frames.files import read_text
        from cwverify.reports.output import write_whole
        from cwverify.studies.definition import locate
        from cwverify.studies.study_text import render_study, tidy_csv

        if show:
            print(read_text(locate(file)), end="")
            return
        result = studies.study(
            file, jobs=jobs, scheduler=scheduler, checkpoints=checkpoints, fresh=fresh
        )
        try:
            if style is Format.CSV:
                finish(result, tidy_csv, Format.TABLE, out)
            finish(result, render_study, style, out)
        finally:
            if out:
                write_whole(out / "study.csv", tidy_csv(result))
