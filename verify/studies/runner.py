"""`study`: a grid of points, or a table of limits."""

import os
from typing import Annotated

from cwverify.common.errors import InputError
from cwverify.common.options import Option
from cwverify.common.unused import noting_unused, uses_only
from cwverify.results.study import StudyResult
from cwverify.results.validity import LimitTable
from cwverify.studies.limit.table import LimitStudy, tabulate
from cwverify.studies.study_file import StudyLike, content_of
from cwverify.studies.sweep.definition import Study
from cwverify.studies.sweep.runner import sweep


@noting_unused
def study(
    file: StudyLike,
    *,
    jobs: Annotated[int | None, Option("N", "Threads. Default: one a core.", int)] = None,
    scheduler: Annotated[str | None, Option("ADDRESS", "Run on this Dask cluster.")] = None,
    checkpoints: Annotated[
        str | os.PathLike[str] | None,
        Option("DIR", "Where progress is kept. Default: the user's cache."),
    ] = None,
    fresh: Annotated[bool, Option("", "Do not resume an earlier run.", bool)] = False,
) -> StudyResult | LimitTable:
    """Run a study file, a built-in study by name, or a dict with a file's tables.

    It uses `jobs` threads (default: every core), or the Dask cluster at `scheduler`. Progress is
    kept in the folder `checkpoints` (default: the user's cache) and taken up again, unless `fresh`.
    It passes if a second propagator confirms each truth that was used, and each model has an
    answer for every metric at some point.
    """
    label, data, folder = content_of(file)
    if "limits" not in data or "grid" in data:
        return sweep(Study.read(label, data, folder), jobs, scheduler, checkpoints, fresh)
    if scheduler is not None:
        raise InputError("A table of limits runs on this machine. Leave out the scheduler.")
    uses_only(because="a table of limits is found on one thread, with no checkpoints")
    return tabulate(LimitStudy.read(label, data, folder))
