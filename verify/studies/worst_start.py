"""The start from which a model errs the most, over whatever the user left open.

A place is a direction (r, v/n), and then a value for each of the orbit's angles that is open.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array, Mask, norm
from cwverify.common.numerics.climbing import climb
from cwverify.fidelity.model_choice import is_built_in
from cwverify.frames.coordinates import Coordinates
from cwverify.frames.forces import DRAG, J2
from cwverify.frames.orbit import Orbit
from cwverify.models import Model
from cwverify.results.metrics import Metric
from cwverify.studies.effects import Coast
from cwverify.studies.families import start_states
from cwverify.studies.peak_error import PeakError, Peaks
from cwverify.truth import Truth

ANOMALY, PERIAPSIS, INCLINATION = "true_anomaly", "argument_of_periapsis", "inclination"
ANGLE_METRICS = {name: Metric(name, "rad") for name in (ANOMALY, PERIAPSIS, INCLINATION)}
ANGLE_NOISE = 2e-3  # rad. A top is flat, so its place has half the digits of its height
_ALIKE = 0.8  # the cosine between two directions that would climb the same hill
_NEAR = 0.5  # rad, between two angles that would
_CONTENDER = math.log(0.6)  # a survey does not miss a hill's top by more
_BAND = math.radians(30)  # of inclination, in each of which the highest hills are climbed
_STILL_POSSIBLE = 0.25  # hills may grow as different powers while the limit is refined
_TIE = 1e-8
_SPREAD = np.array([0.6180339887, 0.4142135624])  # multiples of these fill a square evenly


class _Effort(NamedTuple):
    """How many orbits to survey for one, two and three angles; directions; and hills to climb."""

    orbits: tuple[int, int, int]
    directions_an_orbit: int
    directions: int
    hills: int
    least_gain: float


_QUICK, _SLOW = _Effort((24, 96, 256), 63, 400, 4, 3e-8), _Effort((24, 48, 96), 8, 24, 2, 1e-5)


class Setting(NamedTuple):
    """Everything about a flight but its place."""

    orbit: Orbit
    separation: float
    duration: float


class _NoAnswerError(Exception):
    """A place at which the flight is undefined. Nothing is worse, so the search ends."""


def angles_that_matter(model: Model, truth: Truth, is_eccentric: bool) -> list[str]:
    """Those of the orbit on which the error can depend. A circle's phase is its true anomaly."""
    is_perturbed = not (model.two_body and truth.two_body)
    has_phase = is_eccentric or getattr(model, "knows_the_phase", not is_built_in(model))
    if is_perturbed:
        return [ANOMALY, PERIAPSIS, INCLINATION] if is_eccentric else [ANOMALY, INCLINATION]
    return [ANOMALY] if has_phase else []


@dataclass(frozen=True)
class Starts:
    """All starts in one `direction`, or in any if that is None, at any value of the `angles`."""

    model: Model
    truth: Truth
    coordinates: Coordinates
    direction: Array | None
    angles: tuple[str, ...] = ()

    @property
    def is_one(self) -> bool:
        """Whether there is nothing to search."""
        return self.direction is not None and not self.angles

    @property
    def typical(self) -> Array:
        """A place that is special in no way."""
        direction = np.full(6, 1 / math.sqrt(6)) if self.direction is None else self.direction
        return np.append(direction, np.full(len(self.angles), 0.9))

    def coast(self, setting: Setting, place: Array) -> Coast:
        """The flight from one place."""
        orbit = self._orbit(setting.orbit, place[6:])
        start = start_states(orbit, setting.separation * place[:6], self.coordinates)
        breaks = self.model.breaks_within(setting.duration).tolist()
        return Coast(orbit, start, setting.duration, tuple(breaks))

    def checked_on(self, setting: Setting, places: Array, finely: bool = True) -> "Starts":
        """The same starts, with a model that is true to its code from these places (N, D).

        The first place is followed `finely`.
        """
        model = self.model
        for rows, orbit, states in self._by_orbit(setting, places):
            model = model.checked_on(orbit, states, setting.duration, finely and rows[0] == 0)
        return self if model is self.model else replace(self, model=model)

    def peaks(self, setting: Setting, places: Array, fineness: int = 1) -> Peaks:
        """The peak errors from places (N, D). Those on one orbit fly together."""
        found = np.empty((2, len(places)))
        for rows, orbit, states in self._by_orbit(setting, places):
            peak_error = PeakError(self.model, self.truth, orbit, setting.duration, fineness)
            found[:, rows] = peak_error.peaks(states)
        return Peaks(*found)

    def glimpses(self, setting: Setting, places: Array) -> Array:
        """The largest errors at a few times only, from places (N, D)."""
        found = np.empty(len(places))
        for rows, orbit, states in self._by_orbit(setting, places):
            found[rows] = PeakError(self.model, self.truth, orbit, setting.duration).glimpses(
                states
            )
        return found

    def worst(self, setting: Setting, known: Array | None = None) -> Array:
        """The places (K, D) with the largest errors, the worst first; or one with no answer.

        A fixed survey finds the hills, unless they are `known`, and the highest few are climbed.
        """
        try:
            if known is not None:
                return self._climbed(setting, known)
            tops = self._climbed(setting, self._hills(setting)) if self.angles else None
            if self.direction is not None:
                return self.typical[None] if tops is None else tops
            return self._climbed(setting, self._other_directions(setting, tops))
        except _NoAnswerError as stop:
            return np.array(stop.args)

    def roughly_worst(self, setting: Setting) -> Array:
        """The worst place of the survey alone."""
        try:
            return np.asarray(self._hills(setting)[0])
        except _NoAnswerError as stop:
            return np.asarray(stop.args[0])

    @property
    def _effort(self) -> _Effort:
        return _SLOW if self.model.is_slow or self.truth.is_slow else _QUICK

    def _by_orbit(
        self, setting: Setting, places: Array
    ) -> Iterator[tuple[list[int], Orbit, Array]]:
        """Each orbit among these places, with its rows and their start states."""
        by_angles = defaultdict(list)
        for k, angles in enumerate(places[:, 6:].tolist()):
            by_angles[tuple(angles)].append(k)
        for rows in by_angles.values():
            orbit = self._orbit(setting.orbit, places[rows[0], 6:])
            scaled = setting.separation * places[rows, :6]
            yield rows, orbit, start_states(orbit, scaled, self.coordinates)

    def _orbit(self, orbit: Orbit, values: Array) -> Orbit:
        if not self.angles:
            return orbit
        angles = dict(zip(self.angles, (values % math.tau).tolist(), strict=True))
        if INCLINATION in angles:
            angles[INCLINATION] = abs(math.remainder(angles[INCLINATION], math.tau))
        return replace(orbit, **angles)

    def _heights(self, setting: Setting, places: Array) -> Array:
        flat = places.reshape(-1, places.shape[-1])
        errors = self.peaks(setting, flat).error
        if not np.isfinite(errors).all():
            raise _NoAnswerError(flat[errors.argmax()])
        return np.log(errors + 1e-300).reshape(places.shape[:-1])

    def _hills(self, setting: Setting) -> Array:
        """The highest unlike places of a survey of the angles."""
        effort, count = self._effort, self._effort.orbits[len(self.angles) - 1]
        shares = np.outer(np.arange(count), [1 / count, *_SPREAD][: len(self.angles)]) % 1
        spans = [self._steepest(setting) if a == INCLINATION else math.tau for a in self.angles]
        if self.direction is None:
            directions = random_directions(count * effort.directions_an_orbit)
        else:
            directions = np.tile(self.direction, (count, 1))
        places = np.hstack([directions, np.repeat(shares * spans, len(directions) // count, 0)])
        heights = self._heights(setting, places)
        if INCLINATION not in self.angles:
            return _distinct(places, heights, 2 * effort.hills)
        # At the equator no angle matters, so that one ridge would pass for all the highest hills.
        order = np.argsort(-heights, kind="stable")
        order = order[heights[order] > heights.max() + _CONTENDER]
        bands = places[order, 6 + self.angles.index(INCLINATION)] // _BAND
        rows = (order[bands == band] for band in dict.fromkeys(bands.tolist()))
        return np.vstack([_distinct(places[k], heights[k], effort.hills) for k in rows])

    def _steepest(self, setting: Setting) -> float:
        """A retrograde orbit mirrors a direct one, unless something turns with the planet."""
        forces = {*self.truth.forces_on(setting.orbit)} - {J2, DRAG}
        is_mirrored = not (forces or setting.orbit.wind) and is_built_in(self.model)
        return math.pi / 2 if is_mirrored else math.pi

    def _other_directions(self, setting: Setting, tops: Array | None) -> Array:
        """A closer survey of the sphere, on the worst orbit so far.

        The error is nearly the same in opposite directions, and half an orbit later, so those are
        climbed too.
        """
        angles = np.zeros(0) if tops is None else tops[0, 6:]
        directions = np.vstack([np.eye(6), -np.eye(6), random_directions(self._effort.directions)])
        places = np.hstack([directions, np.tile(angles, (len(directions), 1))])
        starts = _distinct(places, self._heights(setting, places), self._effort.hills)
        opposite = np.append(-np.ones(6), np.ones(len(angles)))
        if tops is None:
            return np.vstack([starts, starts * opposite])
        half = next((a for a in (PERIAPSIS, ANOMALY) if a in self.angles), "")
        later = tops[0] + np.append(
            np.zeros(6), [math.pi if a == half else 0.0 for a in self.angles]
        )
        known = np.vstack([tops, tops[0] * opposite, later, later * opposite])
        return np.vstack([known, *(one for one in starts if not _are_alike(known, one).any())])

    def _climbed(self, setting: Setting, places: Array) -> Array:
        """Those tops that could still be the highest. Of equals, the earliest angles come first."""
        is_held, gain = self.direction is not None, self._effort.least_gain
        tops, levels = climb(partial(self._heights, setting), places, 6, is_held, gain)
        levels -= _TIE * (tops[:, 6:] % math.tau).sum(axis=1)
        order = np.argsort(-levels, kind="stable")
        return np.asarray(tops[order[levels[order] > levels.max() - _STILL_POSSIBLE]])


def random_directions(count: int) -> Array:
    """Unit vectors (count, 6), which are always the same."""
    directions = np.random.default_rng(0).normal(size=(count, 6))
    return directions / norm(directions)[:, None]


def _distinct(places: Array, heights: Array, most: int) -> Array:
    """The highest places that are on different hills."""
    order, chosen = np.argsort(-heights, kind="stable"), list[Array]()
    has_angles = places.shape[1] > 6
    waiting = places[order[heights[order] > heights.max() + _CONTENDER] if has_angles else order]
    while len(waiting) and len(chosen) < most:
        chosen.append(waiting[0])
        waiting = waiting[~_are_alike(waiting, waiting[0])]
    return np.array(chosen)


def _are_alike(places: Array, one: Array) -> Mask:
    """Also when a direction is reversed, or mirrored in the plane."""
    across = places[:, 2:6:3] @ one[2:6:3]
    cosines = np.abs(places[:, :6] @ one[:6] - across) + np.abs(across)
    turns = np.abs((places[:, 6:] - one[6:] + math.pi) % math.tau - math.pi)
    return np.asarray((cosines >= _ALIKE * (one[:6] @ one[:6])) & (turns < _NEAR).all(axis=1))
