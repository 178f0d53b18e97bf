"""`cwverify bench`."""

from typing import Annotated, Any

from cwverify.ci.timing import runner
from cwverify.cli.gate import ConfigOption, with_target
from cwverify.cli.options import argument, command, option
from cwverify.cli.output import delivering
from cwverify.common.errors import InputError
from cwverify.common.options import options_of
from cwverify.gate.options import BENCH, Options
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
        return runner.time_target(jobs_for(with_target(given, target), config)[0], earlier)
    if given or config:
        raise InputError("Those options describe a target. Give one, such as my_cw.py:stm.")
    return runner.time_suite(only or (), earlier)
