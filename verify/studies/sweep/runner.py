"""`study`: fly a grid of points, in chunks, here or on a cluster."""

import logging
import os
from contextlib import suppress
from itertools import islice
from typing import Annotated

import numpy as np

from cwverify import truth
from cwverify.common.errors import InputError, PropagationError
from cwverify.common.options import Option
from cwverify.common.progress import tracked
from cwverify.results import Row
from cwverify.results.rows import CROSS_CHECK
from cwverify.results.study import StudyResult
from cwverify.studies.effects import Coast
from cwverify.studies.families import FAMILIES, start_states
from cwverify.studies.rows import cross_check
from cwverify.studies.sweep.assembly import assemble
from cwverify.studies.sweep.checkpoint import Checkpoint, Progress
from cwverify.studies.sweep.definition import Study, load
from cwverify.studies.sweep.tasks import cells, perform, task_count, tasks
from cwverify.studies.sweep.workers import Workers, on_cluster, on_threads

_CROSS_CHECK_TRIES = 16

_log = logging.getLogger(__name__)


def study(
    file: str | os.PathLike[str],
    *,
    jobs: Annotated[int | None, Option("N", "Threads. Default: one a core.", int)] = None,
    scheduler: Annotated[str | None, Option("ADDRESS", "Run on this Dask cluster.")] = None,
    checkpoints: Annotated[
        str | os.PathLike[str] | None,
        Option("DIR", "Where progress is kept. Default: the user's cache."),
    ] = None,
    fresh: Annotated[bool, Option("", "Do not resume an earlier run.", bool)] = False,
) -> StudyResult:
    """Run a study file, or a built-in study by name.

    It uses `jobs` threads (default: every core), or the Dask cluster at `scheduler`. Progress is
    kept in the folder `checkpoints` (default: the user's cache) and taken up again, unless `fresh`.
    It passes if a second propagator confirms each truth that was used, and each model has an
    answer for every metric at some point.
    """
    if jobs is not None and scheduler is not None:
        raise InputError("jobs counts threads on this machine. Leave it out with a scheduler.")
    definition = load(file)
    checkpoint = Checkpoint(definition, checkpoints)
    progress = Progress(definition) if fresh else checkpoint.load()
    with on_threads(jobs) if scheduler is None else on_cluster(scheduler) as workers:
        _work(progress, workers, checkpoint)
    checks = [row for name in definition.grid.truth for row in _cross_check(definition, name)]
    result = assemble(definition, progress.points, checks)
    checkpoint.discard()
    return result


def _work(progress: Progress, workers: Workers, checkpoint: Checkpoint) -> None:
    total, done = task_count(progress.study), progress.tasks
    if done:
        _log.warning("Resuming %s after %d of %d tasks.", progress.study.id, done, total)
    answers = workers.map(perform, islice(tasks(progress.study), done, None))
    # Saves happen only between answers: an interruption may find the progress half updated.
    for answer in tracked(answers, "Flying", total - done):
        progress.add(answer)
        checkpoint.save_if_due(progress)


def _cross_check(definition: Study, name: str) -> list[Row]:
    """Fly one coast under the truth's witness too: the farthest and longest that has an answer."""
    model, sizes = definition.grid.model[0], definition.grid.separation
    exact = truth.get(name)
    ours = [cell for cell in cells(definition) if (cell.truth, cell.model) == (name, model)]
    for share in np.linspace(1, 0, _CROSS_CHECK_TRIES):
        cell, size = (options[round(share * (len(options) - 1))] for options in (ours, sizes))
        direction = FAMILIES[cell.family]
        scaled = size * (np.full(6, 6**-0.5) if direction is None else direction)
        start, end = start_states(cell.orbit, scaled, cell.coordinates), np.empty((1, 1, 6))
        exact.coast_or_nan(cell.orbit, start[None], np.array([cell.duration]), end)
        if np.isfinite(end).all():
            with suppress(PropagationError):
                return [
                    cross_check(
                        definition.id, model, exact, Coast(cell.orbit, start, cell.duration)
                    )
                ]
    note = "No flight that was tried has an answer, so nothing confirms this truth."
    return [Row(definition.id, model, name, CROSS_CHECK, None, "m", False, note=note)]
