"""Run a grid of points, in chunks, here or on a cluster."""

import logging
import math
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from cwverify import truth
from cwverify.cases.fields import names_code
from cwverify.common.errors import InputError, PropagationError
from cwverify.common.progress import tracked
from cwverify.common.text import listed
from cwverify.fidelity.model_choice import model_caveats
from cwverify.fidelity.omissions import caveats_on
from cwverify.flight.cross_check import cross_check
from cwverify.flight.judging import as_row
from cwverify.results import Row
from cwverify.results.metrics import CROSS_CHECK
from cwverify.results.study import StudyResult
from cwverify.studies.effects import Coast
from cwverify.studies.families import FAMILIES, start_states
from cwverify.studies.sweep.assembly import assemble
from cwverify.studies.sweep.checkpoint import Checkpoint, Progress
from cwverify.studies.sweep.definition import Study
from cwverify.studies.sweep.limits import limits_of
from cwverify.studies.sweep.tasks import cells, perform, task_count, tasks
from cwverify.studies.sweep.workers import Workers, on_cluster, on_threads
from cwverify.studies.worst_start import INCLINATION, angles_that_matter

_CROSS_CHECK_TRIES = 16
_ORIENTATION = (INCLINATION, "raan", "argument_of_periapsis")
_FARTHEST = "At the farthest point, "

_log = logging.getLogger(__name__)


def sweep(
    definition: Study,
    jobs: int | None,
    scheduler: str | None,
    checkpoints: str | os.PathLike[str] | None,
    fresh: bool,
) -> StudyResult:
    """The arguments are those of `study`."""
    if scheduler is not None and any(map(names_code, definition.grid.model)):
        raise InputError("A model of your own runs only on this machine. Leave out the scheduler.")
    if jobs is not None and scheduler is not None:
        raise InputError("jobs counts threads on this machine. Leave it out with a scheduler.")
    checkpoint = Checkpoint(definition, checkpoints)
    progress = Progress(definition) if fresh else checkpoint.load()
    with on_threads(jobs) if scheduler is None else on_cluster(scheduler) as workers:
        _work(progress, workers, checkpoint)
        limits = limits_of(definition, progress.points, workers)
    checked = [_cross_check(definition, name) for name in definition.grid.truth]
    result = assemble(definition, progress.points, [row for row, _ in checked])
    checkpoint.discard()
    caveats = tuple(_caveats(definition, [coast for _, coast in checked]))
    return replace(result, caveats=caveats, limits=limits)


def _caveats(definition: Study, coasts: list[Coast | None]) -> Iterator[str]:
    """What the fullest truth leaves out is sized at the flight that was cross-checked."""
    grid, every = definition.grid, [*map(truth.get, definition.grid.truth)]
    exact, coast = max(zip(every, coasts, strict=True), key=lambda pair: len(pair[0].forces))
    orbit = definition.orbit(grid.altitude[0], grid.eccentricity[-1], grid.inclination[0])
    dynamics = [*map(definition.model, grid.model)]
    matter = {a for m in dynamics for a in angles_that_matter(m, exact, orbit.eccentricity > 0)}
    if not grid.phase and (orbit.eccentricity or INCLINATION in matter):
        yield (
            f"Every flight starts at a true anomaly of {math.degrees(orbit.true_anomaly):g} deg, "
            'and another phase can be far worse. Add phase = "worst" to [grid], or list some.'
        )
    if INCLINATION in matter and INCLINATION not in grid.model_fields_set:
        yield "No inclination was given, so this holds only for an equatorial orbit."
    stated = grid.model_fields_set | definition.planet.model_fields_set
    if INCLINATION not in matter and (idle := [key for key in _ORIENTATION if key in stated]):
        yield f"The {listed(idle)} given can have no effect on two-body motion."
    yield from (text for model in dynamics for text in model_caveats(model, exact, orbit))
    if coast:
        yield from caveats_on(coast.extent(exact), exact, definition.tolerance or 0.0, _FARTHEST)


def _work(progress: Progress, workers: Workers, checkpoint: Checkpoint) -> None:
    total, done = task_count(progress.study), progress.tasks
    if done:
        _log.warning("Resuming %s after %d of %d tasks.", progress.study.id, done, total)
    answers = workers.map(perform, islice(tasks(progress.study), done, None))
    # Saves happen only between answers: an interruption may find the progress half updated.
    for answer in tracked(answers, "Running", total - done):
        progress.add(answer)
        checkpoint.save_if_due(progress)


def _cross_check(definition: Study, name: str) -> tuple[Row, Coast | None]:
    """Run one coast under a second propagator too: the farthest and longest that has an answer."""
    model, sizes = definition.grid.model[0], definition.grid.separation
    exact = truth.get(name)
    first = definition.model(model)
    ours = [cell for cell in cells(definition) if cell.truth == name and cell.model is first]
    for share in np.linspace(1, 0, _CROSS_CHECK_TRIES):
        cell, size = (options[round(share * (len(options) - 1))] for options in (ours, sizes))
        direction = FAMILIES[cell.family]
        scaled = size * (np.full(6, 6**-0.5) if direction is None else direction)
        start, end = start_states(cell.orbit, scaled, cell.coordinates), np.empty((1, 1, 6))
        exact.coast_or_nan(cell.orbit, start[None], np.array([cell.duration]), end)
        if np.isfinite(end).all():
            with suppress(PropagationError):
                coast = Coast(cell.orbit, start, cell.duration)
                return as_row((definition.id, model, name), cross_check(coast.flown(exact))), coast
    note = "No flight that was tried has an answer, so nothing confirms this truth."
    return Row.of((definition.id, model, name), CROSS_CHECK, None, passed=False, note=note), None
