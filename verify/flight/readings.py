"""Read a case's `[measure]` entries off one path: the model's, or the true one."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss

from cwverify.cases.kinds.trajectory import SIGNALS, UNITS, MeasureTable, TrajectoryCase
from cwverify.common.arrays import Array, norm, state_size
from cwverify.common.numerics.extrema import crossings, extreme
from cwverify.flight.dense_path import DensePath
from cwverify.flight.measurement import POSITION, VELOCITY, Measurement
from cwverify.frames.propagator import Propagator
from cwverify.models.polar import to_polar
from cwverify.results.metrics import STATE_NAMES, Metric, Role

_ROUNDING = 1e-12  # of the size of the motion: what a path is good to, even the model's
_STENCIL = np.array([-1, 9, -45, 0, 45, -9, 1]) / 60  # a sixth-order first derivative
_STENCIL_ANGLE = 0.02
_CLOSEST = "This is a closest approach, so it passes however near the chaser comes."


@dataclass(frozen=True)
class PathReader:
    """The `track` that `propagator` flew under `thrust(times, states)`, to within `noise` in m."""

    case: TrajectoryCase
    propagator: Propagator
    track: DensePath
    thrust: Callable[[Array, Array], Array]
    rate: float
    noise: float | None = None

    def measure(self) -> Iterator[Measurement]:
        """One measurement for each reading, in the file's order."""
        taken: dict[str, Measurement] = {}
        for name, reading in self.case.measure.items():
            item = self._take(_metric_of(name, reading), reading)
            taken[name] = _ratio(item, taken[reading.per]) if reading.per else item
            yield taken[name]

    def _take(self, metric: Metric, reading: MeasureTable) -> Measurement:
        time, blur = self._instant(reading)
        if time is None:
            return Measurement(metric, None, note=f"{reading.zero} never changes sign.")
        value = self._value(reading.of, time)
        if value is None:
            return Measurement(metric, None, note=f"There is no {reading.of} at that instant.")
        noise = None
        if self.noise is not None:
            noise = self._noise_in(reading.of, time, self.noise)
            if blur:
                nearby = max(time - blur, 0.0), min(time + blur, self.case.duration)
                noise += max(abs((self._value(reading.of, t) or 0.0) - value) for t in nearby)
        return Measurement(metric, abs(value) if reading.magnitude else value, noise)

    def _instant(self, reading: MeasureTable) -> tuple[float | None, float]:
        """When to read, and how far the path's noise could move that time."""
        mark, grid = reading.zero or reading.highest or reading.lowest, self.track.grid
        if mark is None:
            return min(self.case.duration, math.inf if reading.at is None else reading.at), 0.0

        def signal(times: Array) -> Array:
            return self._signal(mark, times)

        rounding = _ROUNDING * float(state_size(self.track(grid), self.rate).max())
        floor = self._noise_in(mark, self.case.duration / 2, max(rounding, self.noise or 0.0))
        if reading.zero:
            found = crossings(signal, grid, floor)
            if not found.size:
                return None, 0.0
            time = float(found[0])
        else:
            time = extreme(signal, grid, lowest=bool(reading.lowest))[1]
        # The blur is the least step, either way, over which the signal changes by its noise.
        steps = self.case.duration * np.logspace(-15, 0, 46)
        sides = np.clip(time + np.outer(steps, [-1, 1]), 0, self.case.duration)
        change = np.abs(signal(sides.ravel()) - signal(np.array([time]))).reshape(sides.shape)
        clear = ((change > floor) | (sides == time)).all(axis=1)
        return time, float(steps[clear.argmax() if clear.any() else -1])

    def _value(self, quantity: str, time: float) -> float | None:
        if quantity in SIGNALS:
            return float(self._signal(quantity, np.array([time]))[0])
        if quantity == "time":
            return time
        state = self.track(time)
        if quantity == "equivalent_burn":  # a posigrade burn drifts back by 3·Δv·t
            return float(self.case.start[1] - state[1]) / (3 * time) if time else None
        if quantity == "safe_closing_speed":
            return self._safe_closing_speed(state, time)
        hold = self.case.axes.from_rtn(-self._free_acceleration(state, time))
        return float(hold["xyz".index(quantity[-1])])

    def _signal(self, quantity: str, times: Array) -> Array:
        states, axes = self.track(times), self.case.axes
        if quantity in ("distance", "speed"):
            return norm(states[:, POSITION if quantity == "distance" else VELOCITY])
        if quantity.startswith(("range", "angle")):
            return np.asarray(getattr(to_polar(states), quantity))
        if quantity in ("thrust_range", "thrust_angle"):
            direction = to_polar(states).directions[:, int(quantity == "thrust_angle")]
            return np.asarray((direction * self.thrust(times, states)).sum(axis=1))
        if quantity.startswith("thrust"):
            return axes.from_rtn(self.thrust(times, states))[:, "xyz".index(quantity[-1])]
        own = axes.from_rtn(self.case.coordinates.from_rectilinear(self.case.orbit, states, times))
        return own[:, STATE_NAMES.index(quantity)]

    def _free_acceleration(self, state: Array, time: float) -> Array:
        """Differenced from short coasts, so that it needs nothing but the propagator."""
        step = _STENCIL_ANGLE / self.case.orbit.peak_rate
        coast = self.propagator.propagate(
            self.case.orbit.after(time), state, step * np.arange(-3, 4)
        )
        return np.asarray(_STENCIL @ coast[:, VELOCITY] / step)

    def _safe_closing_speed(self, state: Array, time: float) -> float | None:
        """The speed that the tide alone takes off on a straight approach, with thrust sideways."""
        nodes, weights = leggauss(4)
        stations = np.outer((1 + nodes) / 2, np.append(state[POSITION], np.zeros(3)))
        pulls = [self._free_acceleration(station, time) @ state[POSITION] for station in stations]
        return math.sqrt(twice_work) if (twice_work := weights @ pulls) > 0 else None

    def _noise_in(self, quantity: str, time: float, length: float) -> float:
        """What an error of `length` in the path does to this quantity."""
        rate = max(self.rate, 1 / self.case.duration)
        reach = max(float(to_polar(self.track(time)).range), length, 1e-300)
        per_length = {"s": 0.0, "m": 1.0, "m/s": rate, "m/s2": 3 * rate**2}
        per_length |= {"rad": 1 / reach, "rad/s": 2 * rate / reach}
        if quantity.startswith(("hold", "safe")):
            length /= _STENCIL_ANGLE
        elif quantity == "equivalent_burn" and time:
            return length / (3 * time)
        return length * per_length[UNITS[quantity]]


def _metric_of(name: str, reading: MeasureTable) -> Metric:
    """Only the user knows which way a reading is better, whatever it is called."""
    is_closest = {reading.of, reading.lowest} <= {"distance", "range"}
    unit, advice = "" if reading.per else UNITS[reading.of], _CLOSEST if is_closest else ""
    return Metric(name, unit, role=Role.READING, advice=advice)


def _ratio(top: Measurement, bottom: Measurement) -> Measurement:
    if top.value is None or not bottom.value:
        return Measurement(
            top.metric, None, note=top.note or f"{bottom.metric.name} is zero or absent."
        )
    ratio, noise = top.value / bottom.value, None
    if top.noise is not None:
        noise = (top.noise + abs(ratio) * (bottom.noise or 0.0)) / abs(bottom.value)
    return Measurement(top.metric, ratio, noise)
