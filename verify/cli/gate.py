"""`cwverify check` and `cwverify probes`."""

from pathlib import Path
from typing import Annotated, Any

from cwverify.cli.console import print_file
from cwverify.cli.options import argument, command, option
from cwverify.cli.output import GateOutput, delivering
from cwverify.common.options import options_of
from cwverify.common.unused import unused
from cwverify.gate.idle_options import made_from
from cwverify.gate.options import PROBES, Options
from cwverify.gate.project.config import Job, jobs_for
from cwverify.gate.runner import check_jobs, probe_sheet
from cwverify.results import Result

ConfigOption = Annotated[Path | None, option("FILE", "Default: the nearest pyproject.toml.")]
_TARGETS = "A file of code, FILE:NAME, package.module:NAME or a sheet. Default: [tool.cwverify]."


@delivering(GateOutput)
@command(options_of(Options))
def check(
    target: Annotated[str | None, argument("[TARGET]", _TARGETS)] = None,
    tolerance: Annotated[
        list[str] | None, option("[CHECK=]X", "The relative error allowed. Default: 1e-9.")
    ] = None,
    config: ConfigOption = None,
    **given: Any,
) -> Result:
    """Each flag that describes the code is also a key of [tool.cwverify]."""
    for item in tolerance or ():
        name, _, value = item.rpartition("=")
        table = given.setdefault("tolerances", {}) if name else given
        table[name or "tolerance"] = value
    return check_jobs(jobs_for(with_target(given, target), config))


@command(options_of(Options, PROBES))
def probes(
    target: Annotated[
        str | None, argument("[NAME]", "Take the options of this configured target.")
    ] = None,
    config: ConfigOption = None,
    **given: Any,
) -> None:
    """Fill in the columns out1, out2 and so on, and give the file to cwverify check."""

    def sheet(flags: dict[str, Any]) -> str:
        settings = with_target(flags, target)
        job = jobs_for(settings, config)[0] if target else Job(Options.read(settings), Path())
        if job.options.name != target:
            unused("NAME", "--config", because="no configured target was named")
        return probe_sheet(job)

    print_file(made_from(given, sheet, "sheet"))


def with_target(given: dict[str, Any], target: str | None) -> dict[str, Any]:
    """The flags and the argument, as settings."""
    return given if target is None else given | {"target": target}
