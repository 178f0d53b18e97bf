"""`cwverify check` and `cwverify probes`."""

import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from cwverify.cli.common import (
    Exit,
    Format,
    FormatOption,
    OutOption,
    finish,
    option,
    reporting_errors,
)

_Signature = Annotated[str | None, option("S", 'Arguments and result, as in "n, t -> stm".')]
_Axes = Annotated[str | None, option("A", "rtn (default), lvlh, or spelled out, as in +t,+r,-n.")]
_Order = Annotated[str | None, option("O", "Another state layout, as in x,vx,y,vy.")]
_Unit = Annotated[str | None, option("U", "The unit of every length. Default: m.")]
_MeanMotion = Annotated[str | None, option("Q", "A built-in orbit, as in 0.0011rad/s.")]
_Altitude = Annotated[str | None, option("Q", "A built-in orbit, as in 500km.")]
_Radius = Annotated[str | None, option("Q", "A built-in orbit, as in 6878km.")]
_Period = Annotated[str | None, option("Q", "A built-in orbit, as in 90min.")]
_Mu = Annotated[str | None, option("Q", "A built-in mu, as in 398600km3/s2.")]
_BodyRadius = Annotated[str | None, option("Q", "A built-in planet radius, as in 6371km.")]
_Step = Annotated[str | None, option("Q", "A built-in time step, as in 10s.")]
_Mass = Annotated[str | None, option("Q", "A built-in mass, as in 12kg. Then u is a force.")]
_Cases = Annotated[
    list[str] | None, option("FILE", "Also fly this case, and gate its limits.", "--case")
]
_Suite = Annotated[int | None, option("N", "Pin the version of the probes.")]
_Config = Annotated[Path | None, option("FILE", "Default: the nearest pyproject.toml.")]


def check(
    target: Annotated[
        str | None,
        typer.Argument(
            metavar="[TARGET]",
            help="file.py:name, package.module:name or answers.csv. Default: [tool.cwverify].",
        ),
    ] = None,
    exec: Annotated[
        str | None, option("COMMAND", "A program that reads and prints JSON lines.")
    ] = None,
    signature: _Signature = None,
    axes: _Axes = None,
    order: _Order = None,
    length_unit: _Unit = None,
    mean_motion: _MeanMotion = None,
    altitude: _Altitude = None,
    radius: _Radius = None,
    period: _Period = None,
    mu: _Mu = None,
    body_radius: _BodyRadius = None,
    step: _Step = None,
    mass: _Mass = None,
    tolerance: Annotated[
        list[str] | None, option("[CHECK=]X", "Relative error allowed. Default: 1e-9.")
    ] = None,
    known_failures: Annotated[
        list[str] | None, option("CHECK", "A check that may fail.", "--known-failure")
    ] = None,
    cases: _Cases = None,
    suite: _Suite = None,
    timeout: Annotated[str | None, option("Q", "Time limit for all answers. Default: 60s.")] = None,
    python: Annotated[str | None, option("PATH", "The interpreter for a Python target.")] = None,
    config: _Config = None,
    junit: Annotated[Path | None, option("FILE", "Also write JUnit XML.")] = None,
    style: FormatOption = Format.TABLE,
    out: OutOption = None,
) -> None:
    """Check a CW implementation against exact CW, and name its faults."""
    settings = _settings(locals(), "config", "junit", "style", "out", "tolerance")
    with reporting_errors():
        from cwverify.ci.writers import publish
        from cwverify.gate.config import jobs_for
        from cwverify.gate.report import render
        from cwverify.gate.runner import check_jobs

        for item in tolerance or ():
            name, _, value = item.rpartition("=")
            table = settings.setdefault("tolerances", {}) if name else settings
            table[name or "tolerance"] = value
        result = check_jobs(jobs_for(settings, config))
        try:
            finish(result, render, style, out)
        finally:
            publish(result, junit, os.environ)
            if any(report.error for report in result.targets):
                raise typer.Exit(Exit.COULD_NOT_RUN)


def probes(
    target: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="Take the options of this configured target."),
    ] = None,
    signature: _Signature = None,
    axes: _Axes = None,
    order: _Order = None,
    length_unit: _Unit = None,
    mean_motion: _MeanMotion = None,
    altitude: _Altitude = None,
    radius: _Radius = None,
    period: _Period = None,
    mu: _Mu = None,
    body_radius: _BodyRadius = None,
    step: _Step = None,
    mass: _Mass = None,
    cases: _Cases = None,
    suite: _Suite = None,
    config: _Config = None,
) -> None:
    """Print the gate's inputs as CSV, for code that runs elsewhere."""
    settings = _settings(locals(), "config")
    with reporting_errors():
        from cwverify.gate.config import Job, jobs_for
        from cwverify.gate.options import Options
        from cwverify.gate.runner import probe_sheet

        job = jobs_for(settings, config)[0] if target else Job(Options.read(settings), Path())
        sys.stdout.write(probe_sheet(job))


def _settings(arguments: dict[str, Any], *others: str) -> dict[str, Any]:
    """The options that were given, without the command's own."""
    return {
        key: value
        for key, value in arguments.items()
        if value not in (None, [], ()) and key not in others
    }
