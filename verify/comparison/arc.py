"""The stretch of a pair of ephemerides that the models are measured against."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from cwverify import truth as truths
from cwverify.frames import Orbit
from cwverify.frames.arrays import Array, as_scalar, norm
from cwverify.frames.bodies import body_named
from cwverify.frames.errors import InputError
from cwverify.frames.limits import COMPARED_ORBITS
from cwverify.frames.units import parse_quantity
from cwverify.reports.numbers import show
from cwverify.truth.ephemeris import Pair
from cwverify.truth.ephemeris.plausibility import doubts

_TLE_SAMPLES_PER_ORBIT = 128
_CONTENDERS, _ZOOM = 8, 257  # the highest peaks, and the points between the neighbours of each
_GROWTH_SAMPLES = 256


class Peak(NamedTuple):
    """A largest value, when it is reached, and how much of it the files leave in doubt."""

    value: float
    time: float
    noise: float


class Arc:
    """Times count from the first common state. A pair of sizes is position, then velocity."""

    def __init__(self, pair: Pair, mu: float | None, skip: Any, duration: Any) -> None:
        self.pair, gravity = pair, mu or _mu_of(pair.chief.centre)
        self._doubts = [note for one in (pair.chief, pair.deputy) for note in doubts(one, gravity)]
        self.start = pair.start
        if skip is not None:
            later = positive(skip, "s", "--skip", self._orbit_at_start(gravity).period, zero=True)
            self.start = pair.first_from(pair.start + later)
        self.orbit = self._orbit_at_start(gravity)
        period = self.orbit.period
        length = period if math.isinf(pair.stop) else math.inf
        if duration is not None:
            length = positive(duration, "s", "--duration", period)
        stop = min(pair.stop, self.start + length)
        if stop <= self.start:
            raise InputError("--duration is too short to tell from zero. Give a longer one.")
        COMPARED_ORBITS.require((stop - self.start) / period, "The common time")
        motion = pair.at(pair.grid(self.start, stop, period / _TLE_SAMPLES_PER_ORBIT))
        self.times, self.states, self.blur = motion.times - self.start, motion.relative, motion.blur
        self._cut_short = duration is not None and self.start + length > pair.stop + 1e-3
        self._growth = self._growth_of(self.blur[0] + pair.rounding(self.start))
        # How far a model's error could be from what exact ephemerides would give.
        self.noise: Array = self.blur.max(axis=0) + self._growth

    def largest(self, function: Callable[[Array], Array], on_grid: Array, half: int) -> Peak:
        """The peak distance of `function(times)` from the ephemerides, in one half of the state.

        A peak between the samples counts only if interpolation cannot account for it.
        """
        best = int(on_grid.argmax())
        sampled = Peak(float(on_grid[best]), float(self.times[best]), float(self.noise[half]))
        times = self._about_peaks(on_grid)
        motion = self.pair.at(self.start + times)
        sizes, blur = halves(function(times) - motion.relative)[:, half], motion.blur[:, half]
        sizes[sizes - 2 * blur <= sampled.value] = 0.0
        if not sizes[best := int(sizes.argmax())]:
            return sampled
        return Peak(float(sizes[best]), float(times[best]), sampled.noise + float(blur[best]))

    def notes(self) -> Iterator[str]:
        """What was assumed, and what limits the results."""
        yield from self.pair.notes(self.start, self.start + self.times[-1])
        yield from self._doubts
        if self._cut_short:
            yield f"The files' common time ends after {self.times[-1]:g} s, before --duration does."

    def explain_noise(self) -> str:
        """Where the noise in position comes from, and how to lessen it."""
        blur, rounding = self.blur[0], self.pair.rounding(self.start)
        weights = np.array([1.0, 1 / self.orbit.mean_motion])
        cause = (
            "rounding. Export more digits"
            if rounding @ weights > blur @ weights and self._growth[0] > self.blur[:, 0].max()
            else "interpolation. Export both files at the same times, or with a shorter step"
        )
        return f"The files leave {show(self.noise[0], 'm', 2)} in doubt, mostly through {cause}."

    def _about_peaks(self, values: Array) -> Array:
        """One fine grid, not a search, since J2 integrates the whole arc again for each call."""
        padded = np.pad(values, 1, constant_values=-1.0)
        peaks = np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))
        peaks = peaks[np.argsort(values[peaks])[-_CONTENDERS:]]
        before, after = self.times[np.add.outer([-1, 1], peaks).clip(0, len(values) - 1)]
        times = np.append(np.linspace(before, after, _ZOOM), 0.0)
        return np.asarray(times[self.pair.covers(self.start + times)])

    def _orbit_at_start(self, mu: float) -> Orbit:
        state = self.pair.at(np.array([self.start])).chief[0]
        try:
            return Orbit.from_state(self.pair.equatorial(state, self.start), mu)
        except InputError:
            raise InputError(
                f"{self.pair.chief.label} was read, but at {show(float(norm(state[:3])), 'm', 5)} "
                f"and {show(float(norm(state[3:])), 'm/s', 5)} the chief is on no closed orbit "
                f"about {self.pair.chief.centre}, as the models need. Check its units and centre."
            ) from None

    def _growth_of(self, doubt: Array) -> Array:
        """What a doubt in each part of the first state grows to, under two-body motion."""
        nudge = 1e-9 * self.orbit.semi_major_axis * np.array([1.0, self.orbit.mean_motion])
        times = np.linspace(0, self.times[-1], _GROWTH_SAMPLES)
        flown = truths.get("kepler").propagate(self.orbit, np.diag(nudge.repeat(3)), times)
        grown = halves(flown) * (doubt / nudge).repeat(3)[:, None, None]
        return np.asarray(np.linalg.norm(grown, axis=0).max(axis=0))


def halves(states: Array) -> Array:
    """The lengths (..., 2) of position and velocity."""
    return norm(states.reshape(*states.shape[:-1], 2, 3))


def positive(
    given: Any, unit: str, name: str, period: float | None = None, *, zero: bool = False
) -> float:
    """An option in SI, from text with a unit, an astropy quantity or a plain number."""
    if isinstance(given, str):
        try:
            (value,) = parse_quantity(given, period).require(unit)
        except InputError as error:
            raise InputError(f'{name} "{given}" {error}') from None
    else:
        value = as_scalar(given, unit, name)
    if value < 0 or not (value or zero):
        raise InputError(f'{name} "{given}" is not positive. Give a value above zero.')
    return value


def _mu_of(centre: str) -> float:
    try:
        return body_named(centre).mu
    except InputError:
        raise InputError(
            f'The gravity of the centre "{centre}" is unknown. Give it with --mu, in km3/s2.'
        ) from None
