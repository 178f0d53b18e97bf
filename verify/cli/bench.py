"""`cwverify bench`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from cwverify.ci.timing import runner, subjects
from cwverify.cli.gate import ConfigOption, with_target
from cwverify.cli.options import argument, command, option
from cwverify.cli.output import delivering
from cwverify.common.errors import CwverifyError, InputError
from cwverify.common.options import options_of
from cwverify.gate.idle_options import made_from
from cwverify.gate.options import BENCH, PROBES, Options
from cwverify.gate.project.config import jobs_for
from cwverify.results import Result

_MAX_SLOWDOWN = 1.15  # midway between no change and the 30% that must be caught


@delivering()
@command(options_of(Options, BENCH))
def bench(
    target: Annotated[str | None, argument("[TARGET]", "As for check. Default: the suite.")] = None,
    against: Annotated[
        str | None, option("GIT_REF", "Time this commit too, in turns, and fail if it was faster.")
    ] = None,
    max_slowdown: Annotated[
        float | None, option("X", f"The ratio of times that may pass. Default: {_MAX_SLOWDOWN}.")
    ] = None,
    only: Annotated[list[str] | None, option("NAME", "Time this workload of the suite.")] = None,
    config: ConfigOption = None,
    **given: Any,
) -> Result:
    """Whether the code is right is for cwverify check to say."""
    limit = _MAX_SLOWDOWN if max_slowdown is None else max_slowdown
    if not 0 < limit < float("inf") or (against is None and max_slowdown is not None):
        raise InputError("--max-slowdown is a ratio such as 1.1, and goes with --against.")
    earlier = None if against is None else runner.Against(against, limit)
    if target or given.get("exec"):
        if only:
            raise InputError("--only chooses within cwverify's own suite. Drop it, or TARGET.")
        settings = with_target(given, target)
        _note_idle_flags(settings, config)
        return runner.time_target(jobs_for(settings, config)[0], earlier)
    if given or config:
        raise InputError("Those options describe a target. Give one, such as my_cw.py:stm.")
    return runner.time_suite(only or (), earlier)


def _note_idle_flags(settings: dict[str, Any], config: Path | None) -> None:
    """Of those that describe the code. The signature stays, so that it is never called by guess."""
    describing = {one.name for one in options_of(Options, PROBES)} - {"signature"}
    kept = {key: value for key, value in settings.items() if key not in describing}

    def calls(flags: dict[str, Any]) -> str:
        return "".join(subjects.calls_for(jobs_for(kept | flags, config)[0]).lines)

    if flags := {key: value for key, value in settings.items() if key in describing}:
        with suppress(CwverifyError):  # the timing itself reports that
            made_from(flags, calls, "work that is timed")
