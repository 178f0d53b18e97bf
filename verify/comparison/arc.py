"""The stretch of a pair of ephemerides that the models are measured against."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cwverify import truth as truths
from cwverify.common.arrays import Array, norm
from cwverify.common.errors import InputError
from cwverify.common.inputs.quantities import read_positive, read_quantity
from cwverify.common.inputs.size_limits import COMPARED_ORBITS
from cwverify.common.numbers import plain, show
from cwverify.comparison.coverage import Coverage
from cwverify.comparison.peaks import ceilings
from cwverify.results.rows import NOISE_SHARE
from cwverify.truth.ephemeris import Pair
from cwverify.truth.ephemeris.likeness import suspicions
from cwverify.truth.ephemeris.sameness import one_spacecraft
from cwverify.truth.ephemeris.segments import is_hole

_TLE_SAMPLES_PER_ORBIT = 128
_CONTENDERS, _ZOOM = 32, 128  # the steps that may hold the highest peaks, and the parts of each
_GROWTH_SAMPLES = 256
_MARGIN = 1.5  # on the interpolation's error, whose estimate falls a little short at low degrees


class Peak(NamedTuple):
    """A largest value, when it is reached, and how much of it the files leave in doubt."""

    value: float
    time: float
    noise: float


class Arc:
    """Times count from the first common state. A pair of sizes is position, then velocity."""

    def __init__(self, pair: Pair, gravity: float, skip: Any, duration: Any) -> None:
        for one in (one for one in (pair.chief, pair.deputy) if one.is_one_state):
            raise InputError(
                f"{one.label} is a single state ({one.kind}), so there is no motion to compare "
                "with. Start a case from it with cwverify cases --from."
            )
        self.pair = pair.without_holes(gravity)
        self.start, late = start_after(self.pair, gravity, skip)
        self._notes = [late] if late else []
        self.orbit = self.pair.orbit_at(self.start, gravity)
        period = self.orbit.period
        asked = None if duration is None else read_positive("--duration", duration, "s", period)
        stop = min(
            pair.stop, self.start + (asked or (period if math.isinf(pair.stop) else math.inf))
        )
        if stop <= self.start:
            raise InputError("--duration is too short to tell from zero. Give a longer one.")
        COMPARED_ORBITS.require((stop - self.start) / period, "The common time")
        motion = self.pair.at(self._grid(stop))
        self.one_spacecraft = one_spacecraft(self.pair, motion)
        self.suspicions = [self.one_spacecraft] if self.one_spacecraft else [*suspicions(motion)]
        self.times, self.states, self.blur = motion.times - self.start, motion.relative, motion.blur
        common = (pair.start if skip is None else self.start), stop
        self.coverage = Coverage(self.pair, motion, gravity, common, asked)
        self._growth = self._growth_of(self.blur[0] + self.pair.rounding(self.start))
        # How far a model's error could be from what exact ephemerides would give.
        self.noise: Array = self.blur.max(axis=0) + self._growth

    def largest(
        self,
        function: Callable[[Array], Array],
        on_grid: Array,
        half: int,
        breaks: Sequence[float] = (),
    ) -> Peak:
        """The peak of `function(times)` less the ephemerides, which is `on_grid` at the samples.

        A peak between samples counts only if it is interpolated well. How much higher one might
        be, there or in a short gap, is added to the noise. `function` may jump at its `breaks`.
        """
        sampled = halves(on_grid)[:, half]
        value, time, own_blur = sampled.max(), self.times[sampled.argmax()], 0.0
        tops = ceilings(self.times, on_grid, half, self.coverage.holes)
        steps = np.flatnonzero((tops > value) & self.coverage.joined)
        if len(steps := steps[np.argsort(tops[steps])[-_CONTENDERS:]]):
            times, sizes, blur = self._within(steps, function, half)
            sure = (sizes - 2 * blur > value) & (blur <= NOISE_SHARE * sizes)
            tops[steps] = np.minimum(tops[steps], (sizes + _MARGIN * blur).max(axis=0))
            if sure.any():
                best = np.where(sure, sizes, 0.0).argmax()
                value, time, own_blur = sizes.flat[best], times.flat[best], blur.flat[best]
        if len(times := np.array([t for t in breaks if 0 < t < self.times[-1]])):
            sizes, blur = self._at_breaks(times, function, half)
            if sizes.max() > value:
                value, time, own_blur = sizes.max(), times[sizes.argmax()], blur[sizes.argmax()]
        noise = self.noise[half] + max(tops.max() - value, own_blur)
        return Peak(float(value), float(time), float(noise))

    def notes(self) -> Iterator[str]:
        """What was assumed, and what limits the results."""
        yield from self.pair.notes(self.start, self.start + self.times[-1])
        yield from self._notes
        yield from self.coverage.notes()

    def explain_noise(self, noise: float) -> str:
        """Where this much noise in a peak of position comes from, and how to lessen it."""
        blur, rounding = self.blur[0], self.pair.rounding(self.start)
        weights = np.array([1.0, 1 / self.orbit.mean_motion])
        if noise > 2 * self.noise[0]:
            cause = "what may happen between samples. Export with a shorter step, and no gaps"
        elif rounding @ weights > blur @ weights and self._growth[0] > self.blur[:, 0].max():
            cause = "rounding. Export more digits"
        else:
            cause = "interpolation. Export both files at the same times, or with a shorter step"
        return f"The files leave {show(noise, 'm', 2)} in doubt, mostly through {cause}."

    def _grid(self, stop: float) -> Array:
        """An arc that would end in a short gap runs on to its far side, so that none is missed."""
        if stop < self.pair.stop and not self.pair.covers(np.array([stop]))[0]:
            beyond = self.pair.first_from(stop)
            radii = norm(self.pair.at(np.full(2, beyond)).chief[:, :3])
            if not is_hole(np.array([stop, beyond]), radii, self.orbit.mu)[0]:
                stop = beyond
        times = self.pair.grid(self.start, stop, self.orbit.period / _TLE_SAMPLES_PER_ORBIT)
        if len(times) < 2:
            raise InputError(
                "The files have only one state in common within --duration. Give a longer one, "
                "or export them with a shorter step."
            )
        return times

    def _within(
        self, steps: NDArray[np.intp], function: Callable[[Array], Array], half: int
    ) -> tuple[Array, Array, Array]:
        """Times inside each step, a column each, with the error and the interpolation's there.

        One fine grid, not a search, since J2 integrates the whole arc again for each call.
        """
        times = np.linspace(self.times[steps], self.times[steps + 1], _ZOOM + 1)[1:-1]
        motion = self.pair.at(self.start + times.ravel())
        sizes = halves(function(times.ravel()) - motion.relative)[:, half]
        return times, sizes.reshape(times.shape), motion.blur[:, half].reshape(times.shape)

    def _at_breaks(
        self, times: Array, function: Callable[[Array], Array], half: int
    ) -> tuple[Array, Array]:
        """The error and its doubt. In a short gap of the files, a chord stands in for them."""
        chord = np.column_stack([np.interp(times, self.times, part) for part in self.states.T])
        steps = np.searchsorted(self.times, times) - 1
        blur = ceilings(self.times, self.states, half, self.coverage.holes)[steps]
        blur -= np.minimum(halves(chord)[:, half], blur)
        if (joined := self.coverage.joined[steps]).any():
            motion = self.pair.at(self.start + times[joined])
            chord[joined], blur[joined] = motion.relative, motion.blur[:, half]
        sizes = halves(function(times) - chord)[:, half]
        return np.where(self.coverage.holes[steps], 0.0, sizes), blur

    def _growth_of(self, doubt: Array) -> Array:
        """What a doubt in each part of the first state grows to, under two-body motion."""
        nudge = 1e-9 * self.orbit.semi_major_axis * np.array([1.0, self.orbit.mean_motion])
        times = np.linspace(0, self.times[-1], _GROWTH_SAMPLES)
        flown = truths.get("kepler").propagate(self.orbit, np.diag(nudge.repeat(3)), times)
        grown = halves(flown) * (doubt / nudge).repeat(3)[:, None, None]
        return np.asarray(np.linalg.norm(grown, axis=0).max(axis=0))


def start_after(pair: Pair, mu: float, skip: Any) -> tuple[float, str]:
    """The first common time after --skip, and a note if that is later than was asked."""
    if skip is None:
        return pair.start, ""
    if (later := read_quantity("--skip", skip, "s", pair.orbit_at(pair.start, mu).period)) < 0:
        raise InputError(f'--skip "{skip}" is negative. Give a time from zero up.')
    start = pair.first_from(pair.first_common + later)
    late = round(start - pair.first_common - later, 3)
    note = f"--skip ends where a file has no state; the arc starts {plain(late, 6)} s later."
    return start, note if late > 0 else ""


def halves(states: Array) -> Array:
    """The lengths (..., 2) of position and velocity."""
    return norm(states.reshape(*states.shape[:-1], 2, 3))
