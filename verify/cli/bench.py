"""`cwverify bench`."""

from pathlib import Path
from typing import Annotated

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

_MAX_SLOWDOWN = 1.15  # midway between no change and the 30% that must be caught


def bench(
    target: Annotated[
        str | None,
        typer.Argument(
            metavar="[TARGET]",
            help="file.py:name, package.module:name or a configured name. Default: the suite.",
        ),
    ] = None,
    against: Annotated[
        str | None, option("GIT_REF", "Time this commit too, in turns, and fail if it was faster.")
    ] = None,
    max_slowdown: Annotated[
        float | None, option("X", f"The ratio of times that may pass. Default: {_MAX_SLOWDOWN}.")
    ] = None,
    only: Annotated[list[str] | None, option("NAME", "Time this workload of the suite.")] = None,
    exec: Annotated[str | None, option("COMMAND", "Time a program, as for check.")] = None,
    signature: Annotated[str | None, option("S", "As for check.")] = None,
    axes: Annotated[str | None, option("A", "As for check.")] = None,
    order: Annotated[str | None, option("O", "As for check.")] = None,
    length_unit: Annotated[str | None, option("U", "As for check.")] = None,
    timeout: Annotated[str | None, option("Q", "As for check.")] = None,
    python: Annotated[str | None, option("PATH", "As for check.")] = None,
    config: Annotated[Path | None, option("FILE", "As for check.")] = None,
    style: FormatOption = Format.TABLE,
    out: OutOption = None,
) -> None:
    """Time your CW code, or cwverify's own suite."""
    given = {"target": target, "exec": exec, "signature": signature, "axes": axes, "order": order}
    given |= {"length_unit": length_unit, "timeout": timeout, "python": python}
    settings = {name: value for name, value in given.items() if value is not None}
    with reporting_errors():
        from cwverify.ci.bench import report, runner
        from cwverify.frames.errors import InputError
        from cwverify.gate.config import jobs_for

        limit = _MAX_SLOWDOWN if max_slowdown is None else max_slowdown
        if not 0 < limit < float("inf") or (against is None and max_slowdown is not None):
            raise InputError("--max-slowdown is a ratio such as 1.1, and goes with --against.")
        earlier = None if against is None else runner.Against(against, limit)
        if target or exec:
            if only:
                raise InputError("--only chooses within cwverify's own suite. Drop it, or TARGET.")
            result = runner.time_target(jobs_for(settings, config)[0], earlier)
        elif settings or config:
            raise InputError("Those options describe a target. Give one, such as my_cw.py:stm.")
        else:
            result = runner.time_suite(only or (), earlier)
        finish(result, report.render, style, out, unchecked=Exit.PASSED)
