"""A study cut into tasks. The cut depends on the study alone, so all workers agree."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from cwverify import truth
from cwverify.common.arrays import Array, norm, state_size, state_units
from cwverify.common.errors import InputError
from cwverify.frames.coordinates import Coordinates
from cwverify.frames.orbit import Orbit
from cwverify.models import LinearModel, Model
from cwverify.results.metrics import MAX_POSITION_ERROR, MISS_POSITION
from cwverify.studies.checked_search import checked_worst
from cwverify.studies.families import ANY, FAMILIES, start_states
from cwverify.studies.grid import WORST
from cwverify.studies.peak_error import PeakError, Peaks
from cwverify.studies.sweep.definition import MonteCarlo, Study
from cwverify.studies.sweep.percentiles import Histogram
from cwverify.studies.worst_start import INCLINATION, PERIAPSIS, Setting, Starts, angles_that_matter

_DRAWS = 1 << 16  # in one task. Changing it would change what a seed means
_SEPARATIONS = 256  # in one task
_SINGULAR = 1e12  # the condition number past which a transfer has no single solution


class Cell(NamedTuple):
    """A place in the grid, but for the separation."""

    orbit: Orbit
    duration: float
    family: str
    truth: str
    model: Model
    coordinates: Coordinates
    open_angles: tuple[str, ...] = ()

    def peak_error(self, starts: Array) -> PeakError:
        """What measures its flights from these starts (N, 6). The last is checked most finely."""
        model = self.model.checked_on(self.orbit, starts[::-1], self.duration)
        return PeakError(model, truth.get(self.truth), self.orbit, self.duration)

    def starts(self) -> Starts:
        """The starts among which its worst is sought."""
        exact, direction = truth.get(self.truth), FAMILIES[self.family]
        return Starts(self.model, exact, self.coordinates, direction, self.open_angles)

    def setting(self, separation: float) -> Setting:
        """Its flight at one separation."""
        return Setting(self.orbit, separation, self.duration)


class Swept(NamedTuple):
    """The peak errors of a sweep, and for each open angle its worst value in each flight."""

    peaks: Peaks
    angles: dict[str, list[float]]


class Sweep(NamedTuple):
    """One flight for each of several separations, or a search at one."""

    cell: Cell
    separations: tuple[float, ...]

    def run(self) -> Swept:
        """Their peak errors."""
        cell, direction = self.cell, FAMILIES[self.cell.family]
        if direction is not None and not cell.open_angles:
            states = start_states(
                cell.orbit, np.outer(self.separations, direction), cell.coordinates
            )
            return Swept(cell.peak_error(states).peaks(states), {})
        setting = cell.setting(self.separations[0])
        place, starts = checked_worst(cell.starts(), setting)
        orbit = starts.coast(setting, place).orbit
        angles = {angle: [getattr(orbit, angle)] for angle in cell.open_angles}
        return Swept(starts.peaks(setting, place[None]), angles)


class Draw(NamedTuple):
    """One chunk of the random starts at one point. Every point gets the same random numbers."""

    cell: Cell
    separation: float
    settings: MonteCarlo
    chunk: int
    tolerance: float

    def run(self) -> dict[str, Histogram]:
        """The histogram of each metric."""
        peak_error = self.cell.peak_error(starts := self._starts())
        found = {MAX_POSITION_ERROR.name: peak_error.peaks(starts)}
        if span := self.settings.transfer_time:
            found[MISS_POSITION.name] = _misses(peak_error, starts, span.seconds(peak_error.orbit))
        return {
            metric: Histogram.of(errors, float(noise.max()), self.tolerance)
            for metric, (errors, noise) in found.items()
        }

    def _starts(self) -> Array:
        settings, orbit = self.settings, self.cell.orbit
        random = np.random.default_rng(
            np.random.SeedSequence(settings.seed, spawn_key=[self.chunk])
        )
        count = min(_DRAWS, settings.samples - self.chunk * _DRAWS)
        aims, scatter = random.standard_normal((count, 2, 6)).swapaxes(0, 1)
        direction = FAMILIES[self.cell.family]
        if direction is None:
            direction = aims / norm(aims)[:, None]
        sigma = (settings.position_sigma + settings.velocity_sigma) / state_units(orbit.mean_motion)
        scaled = self.separation * direction + sigma * scatter
        return start_states(orbit, scaled, self.cell.coordinates)


Task = Sweep | Draw


def cells(study: Study) -> Iterator[Cell]:
    """Every cell, in the order of the grid."""
    grid, phases = study.grid, study.grid.phase or [study.planet.true_anomaly]
    for height, e, tilt, phase in product(
        grid.altitude, grid.eccentricity, grid.inclination, phases
    ):
        anomaly = 0.0 if isinstance(phase, str) else phase
        orbit = replace(study.orbit(height, e, tilt), true_anomaly=anomaly)
        for span, family, exact, name in product(
            grid.duration, grid.family, grid.truth, grid.model
        ):
            cell = Cell(
                orbit, span.seconds(orbit), family, exact, study.model(name), study.coordinates
            )
            yield cell._replace(open_angles=_open_angles(study, cell)) if phase == WORST else cell


def _open_angles(study: Study, cell: Cell) -> tuple[str, ...]:
    fixed = {INCLINATION, *{PERIAPSIS} & study.planet.model_fields_set}
    matter = angles_that_matter(cell.model, truth.get(cell.truth), cell.orbit.eccentricity > 0)
    return tuple(angle for angle in matter if angle not in fixed)


def tasks(study: Study) -> Iterator[Task]:
    """Every task, in the order of the grid."""
    sizes, draws = study.grid.separation, study.monte_carlo
    for cell in cells(study):
        if draws:
            for size, chunk in product(sizes, range(_chunks(draws))):
                yield Draw(cell, size, draws, chunk, study.tolerance or math.inf)
        else:
            step = _stride(cell)
            yield from (Sweep(cell, sizes[k : k + step]) for k in range(0, len(sizes), step))


def task_count(study: Study) -> int:
    """How many there are."""
    grid = study.grid
    points, sizes = math.prod(grid.shape), len(grid.separation)
    if study.monte_carlo:
        return points * _chunks(study.monte_carlo)
    return sum(math.ceil(sizes / _stride(cell)) for cell in cells(study))


def perform(task: Task) -> Swept | dict[str, Histogram]:
    """What a worker does."""
    return task.run()


def _chunks(draws: MonteCarlo) -> int:
    return -(-draws.samples // _DRAWS)


def _stride(cell: Cell) -> int:
    """Separations fly together, unless each is a search for the worst start."""
    return _SEPARATIONS if cell.family != ANY and not cell.open_angles else 1


def _misses(peak_error: PeakError, starts: Array, time: float) -> Peaks:
    """How far from the target the model's departure burn really takes each chaser."""
    model, orbit, no_plan = (
        peak_error.model,
        peak_error.orbit,
        Peaks(np.full(len(starts), np.inf), np.zeros(1)),
    )
    if not isinstance(model, LinearModel):
        return no_plan
    matrix = model.transition(orbit, time)[:3]
    if np.linalg.cond(matrix[:, 3:]) > _SINGULAR:
        return no_plan
    own = model.coordinates.from_rectilinear(orbit, starts).copy()
    own[:, 3:] = own[:, :3] @ np.linalg.solve(matrix[:, 3:], -matrix[:, :3]).T
    leaving, ends = model.coordinates.to_rectilinear(orbit, own), np.empty((len(own), 1, 6))
    if (checked := model.checked_on(orbit, leaving, time)).departure and checked.is_slow:
        raise InputError(
            f"{model.name} {checked.departure}, so its matrix cannot plan each sample's burn. "
            "Mend it there, or leave out transfer_time."
        )
    if checked.departure and not model.departure:
        return _misses(PeakError(checked, peak_error.truth, orbit, time), starts, time)
    peak_error.truth.coast_or_nan(orbit, leaving, np.array([time]), ends)
    size = float(state_size(leaving, orbit.mean_motion).max())
    return Peaks(norm(ends[:, 0, :3]), np.array([peak_error.truth.noise(orbit, size, time)]))
