"""The peak position error of many flights at once, in bounded memory."""

import math
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array, norm, state_units
from cwverify.common.inputs.size_limits import SAMPLES
from cwverify.common.numerics.extrema import locate_maximum
from cwverify.flight.sampling import sample_times
from cwverify.frames.orbit import Orbit, anomaly_swept
from cwverify.models import Model
from cwverify.truth import Truth
from cwverify.truth.two_body.kepler import COMPILED_FROM

_PER_ORBIT, _LEAST = 64, 16  # with a parabola through each peak, good to a part in 10,000
_BLOCK = 1 << 18  # state-times at once: 13 MB for the truth, and as much for the model
_MANY, _WORTH_COMPILING = 1024, 1 << 19  # states; state-times
_GLIMPSES = 1 - np.arange(8) * 0.6180339887 % 1  # of a flight. No whole orbit lines them up


class Peaks(NamedTuple):
    """Each flight's largest position error, and a bound on the truth's own share of it, in m.

    The error is NaN where the truth has no answer, and infinite where only the model has none.
    """

    error: Array
    noise: Array


class PeakError:
    """A model against a truth, from t = 0 to `duration`. `fineness` multiplies the samples."""

    def __init__(
        self, model: Model, truth: Truth, orbit: Orbit, duration: float, fineness: int = 1
    ) -> None:
        self.model, self.truth, self.orbit, self.duration = model, truth, orbit, duration
        self._is_located = bool(model.departure) and fineness > 1
        self._breaks = model.breaks_within(duration)
        self.times = np.append(
            flight_times(orbit, duration, 1 if self._is_located else fineness), self._breaks
        )

    def peaks(self, states: Array) -> Peaks:
        """The peaks for start states (N, 6)."""
        count = len(self.times)
        # A small job stays below the size at which `kepler` loads its compiler.
        is_large = len(states) >= _MANY or len(states) * count >= _WORTH_COMPILING
        most = max(1, (_BLOCK if is_large else COMPILED_FROM - 1) // count)
        rows = math.ceil(len(states) / math.ceil(len(states) / most))  # so that no block is small
        buffers, (errors, sizes) = np.empty((2, rows, count, 6)), np.empty((2, len(states)))
        for first in range(0, len(states), rows):
            chosen = slice(first, first + rows)
            true, model = buffers[:, : len(errors[chosen])]
            errors[chosen], sizes[chosen] = self._block(states[chosen], true, model, is_large)
        for row in np.flatnonzero(np.isfinite(errors)) if self._is_located else ():
            errors[row] = self._located(states[row])
        return Peaks(errors, noise_bounds(self.truth, self.orbit, sizes, self.duration))

    def glimpses(self, states: Array) -> Array:
        """The largest errors at the model's breaks and a few other times. No answer is inf."""
        return np.asarray(
            self._errors(states, np.append(self.duration * _GLIMPSES, self._breaks)).max(axis=1)
        )

    def _located(self, state: Array) -> float:
        """No parabola fits a corner, so the peak is narrowed down as a drift case's is."""
        times = np.union1d(sample_times(self.orbit, self.duration), self._breaks)

        def error(at: Array) -> Array:
            return np.asarray(self._errors(state[None], at)[0])

        return locate_maximum(error, times, error(times))[0]

    def _errors(self, states: Array, times: Array) -> Array:
        true, model = np.empty((2, len(states), len(times), 6))
        self.truth.coast_or_nan(self.orbit, states, times, true)
        self.model.coast_or_nan(self.orbit, states, times, model)
        return np.nan_to_num(norm((model - true)[..., :3]), nan=np.inf, posinf=np.inf)

    def _block(
        self, states: Array, true: Array, model: Array, is_large: bool
    ) -> tuple[Array, Array]:
        self.truth.coast_or_nan(self.orbit, states, self.times, true)
        self.model.coast_or_nan(self.orbit, states, self.times, model)
        with np.errstate(all="ignore"):
            if self.model.departure:
                errors = np.sqrt(_summits(true, model, len(self._breaks)))
            else:
                errors = np.sqrt((_compiled_summits if is_large else _summits)(true, model))
            # Size changes slowly, and only scales a bound, so a few samples of it will do.
            squares = np.square(true[:, ::-_LEAST]) @ state_units(self.orbit.mean_motion) ** -2
            sizes = np.sqrt(squares.max(axis=1))
        errors[np.isnan(errors)] = np.inf
        errors[np.isnan(sizes)] = np.nan
        return errors, sizes


def noise_bounds(truth: Truth, orbit: Orbit, sizes: Array, duration: float) -> Array:
    """The truth's noise for each size. It grows with size, so large batches take their largest."""
    if len(sizes) > _MANY:
        return np.full(len(sizes), truth.noise(orbit, np.nan_to_num(sizes).max(), duration))
    return np.array([truth.noise(orbit, size, duration) for size in np.nan_to_num(sizes)])


def flight_times(orbit: Orbit, duration: float, fineness: int = 1) -> Array:
    """From 0 to `duration`, evenly in eccentric anomaly, so that periapsis gets its share."""
    e, n, (radius, climb, _, _) = orbit.eccentricity, orbit.mean_motion, orbit.motion(0.0)
    e_cos, e_sin = 1 - radius / orbit.semi_major_axis, radius * climb / n / orbit.semi_major_axis**2
    swept = float(anomaly_swept(float(e_cos), float(e_sin), np.array(n * duration)))
    needed = _PER_ORBIT * swept / math.tau * math.sqrt((1 + e) / (1 - e))
    steps = fineness * _LEAST * max(1, math.ceil(needed / _LEAST - 1e-9))
    SAMPLES.require(steps, "The flight")
    angles = np.linspace(0.0, swept, steps + 1)
    times: Array = (angles - e_cos * np.sin(angles) + 2 * e_sin * np.sin(angles / 2) ** 2) / n
    times[-1] = duration
    return times


def _compiled_summits(true: Array, model: Array) -> Array:
    from cwverify.studies.peak_kernel import summits

    summits(true, model, best := np.empty(len(true)))
    return best


def _summits(true: Array, model: Array, breaks: int | None = None) -> Array:
    """The peak squared distances, by a parabola through each top and through the last samples.

    For a model that may jump, `breaks` counts the further samples at the end, out of their order.
    """
    values = np.square(model[..., :3] - true[..., :3]) @ np.ones(3)
    best: Array = values.max(axis=1)
    values = values[:, : values.shape[1] - (breaks or 0)]
    is_peak = (values[:, 1:-1] > values[:, :-2]) & (values[:, 1:-1] >= values[:, 2:])
    is_peak[:, -1] = True
    rows, places = np.nonzero(is_peak)
    before, top, after = (values[rows, places + k] for k in range(3))
    slope, bend = (after - before) / 2, 2 * top - before - after
    inside = np.abs(slope) < bend
    if breaks is not None:  # a parabola would overshoot a jump, whose third difference is no less
        third = np.pad(np.abs(np.diff(values, 3)), [(0, 0), (1, 1)], constant_values=np.inf)
        inside &= np.minimum(third[rows, places], third[rows, places + 1]) < bend / 2
    np.maximum.at(best, rows[inside], (top + slope * slope / (2 * bend))[inside])
    return best
