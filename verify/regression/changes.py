"""The difference between two results."""

import os
from dataclasses import replace
from pathlib import Path

from cwverify.regression.significance import change_between, metric_values
from cwverify.regression.timings import read_any
from cwverify.results import Result
from cwverify.results.diff import Diff, Status, gravest_first

_CAME_OR_WENT = (Status.NEW, Status.MISSING)


def diff(old: Result | str | os.PathLike[str], new: Result | str | os.PathLike[str]) -> Diff:
    """Compare two results, results files or pytest-benchmark files, metric by metric."""
    before, after = (
        metric_values(one if isinstance(one, Result) else read_any(Path(one))) for one in (old, new)
    )
    changes = [change_between(key, before.get(key), after.get(key)) for key in before | after]
    # A redefined case may gain and lose metrics, such as those of a renamed burn.
    redefined = {change.key[:3] for change in changes if change.status is Status.REDEFINED}
    changes = [
        replace(change, status=Status.REDEFINED)
        if change.key[:3] in redefined and change.status in _CAME_OR_WENT
        else change
        for change in changes
    ]
    return Diff(tuple(gravest_first(changes)))
