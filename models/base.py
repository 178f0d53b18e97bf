"""What models add to the propagator contract."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.common.numerics.integration import integrate
from cwverify.frames.coordinates import Coordinates
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Propagator, Thrust, as_function
from cwverify.models.thresholds import Thresholds


class Model(Propagator):
    """An approximation to relative motion.

    The user's code has a stand-in, such as a matrix, so no verdict rests on a model that has not
    been `checked_on` the flight. A built-in model is its own code, and needs no check.
    """

    thresholds: Thresholds | None = None  # None if there is nothing to check
    departure = ""  # how its code was seen to differ from its stand-in, if it was
    breaks: tuple[float, ...] = ()  # times into a coast that no sampling of it may leave out

    def checked_on(
        self, orbit: Orbit, starts: Array, duration: float, finely: bool = True
    ) -> "Model":
        """The model that is true to the code on these coasts (N, 6): this one, if it is.

        Each start is tried at a few times, and the first is also followed `finely`.
        """
        return self

    def breaks_within(self, duration: float) -> Array:
        """The `breaks` of a coast of this duration, which may be negative."""
        return np.array([t for t in self.breaks if min(duration, 0) < t < max(duration, 0)])


class LinearModel(Model):
    """A model that is linear in its own `coordinates`, so that it can drive targeting.

    The matrices act on `rtn` states in those coordinates. `propagate` converts on the way in and
    out, and so keeps the common rectilinear contract.
    """

    coordinates: ClassVar[Coordinates] = Coordinates.RECTILINEAR

    @abstractmethod
    def transition(self, orbit: Orbit, times: Any) -> Array:
        """The transition matrices (..., 6, 6) from t = 0 to `times`."""

    @abstractmethod
    def system(self, orbit: Orbit, time: float = 0.0) -> Array:
        """The matrix A of the equations of motion s' = A·s, at `time`."""

    def _coast(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        own = self.coordinates.from_rectilinear(orbit, states)
        columns = self.transition(orbit, times).reshape(-1, 6).T
        if out.flags.c_contiguous:
            np.matmul(own, columns, out=out.reshape(len(own), -1))
        else:
            out[:] = (own @ columns).reshape(out.shape)
        if self.coordinates is not Coordinates.RECTILINEAR:
            out[:] = self.coordinates.to_rectilinear(orbit, out, times)

    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        law, coordinates = as_function(thrust), self.coordinates

        def gravity(time: float, own: Array) -> Array:
            return self.system(orbit, time)[3:] @ own

        def push(time: float, own: Array) -> Array:
            now = coordinates.to_rectilinear(orbit, own, time)
            return coordinates.burn_axes(orbit, now, time) @ law(time, now)

        start = coordinates.from_rectilinear(orbit, state)
        flown = integrate(gravity, push, start, times, orbit.peak_rate)
        return coordinates.to_rectilinear(orbit, flown, times)


def matrices(shape: tuple[int, ...], rows: list[list[Array | int]]) -> Array:
    """Matrices (*shape, rows, columns) from entries that are arrays of `shape`, or constants."""
    if not shape:  # feedback laws ask for one matrix at every step
        return np.array(rows, dtype=np.float64)
    result = np.zeros((*shape, len(rows), len(rows[0])))
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            if not isinstance(entry, int) or entry:
                result[..., i, j] = entry
    return result


def require_linear(model: Model) -> LinearModel:
    """The model, provided that it has a transition matrix to plan with."""
    if not isinstance(model, LinearModel):
        raise InputError(f"{getattr(model, 'name', model)!r} is no linear model. Use, say, cw.")
    return model


def pace(orbit: Orbit, duration: float) -> float:
    """The rate in 1/s that makes speeds comparable with lengths over a flight this long."""
    return max(orbit.mean_motion, 1 / abs(duration)) if duration else orbit.mean_motion
