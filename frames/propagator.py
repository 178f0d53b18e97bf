"""The contract that every model and every truth keeps."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, TypeAlias

import numpy as np

from cwverify.common.arrays import Array, as_si, as_states
from cwverify.common.errors import InputError, PropagationError
from cwverify.common.numerics.collocation import LinearFeedback
from cwverify.common.numerics.integration import Acceleration
from cwverify.frames.forces import J2, ON_SURFACES
from cwverify.frames.orbit import Orbit

# A constant acceleration (3,), or a function of time and state.
Thrust: TypeAlias = Array | Acceleration


class Propagator(ABC):
    """Moves relative states through time. States are SI, `rtn` and rectilinear, in and out."""

    name: ClassVar[str]
    summary: ClassVar[str]
    source: ClassVar[str]
    two_body: ClassVar[bool] = True  # False if it has J2, or any other force
    _forces: ClassVar[tuple[str, ...]] = (J2,)  # which ones, if it is not `two_body`
    is_slow: ClassVar[bool] = False  # a flight takes many milliseconds, so searches try fewer
    # Whether `_coast` raises where it has no finite answer, which saves a pass over the result.
    _checks_finite: ClassVar[bool] = False

    @property
    def forces(self) -> tuple[str, ...]:
        """The names of those that it has beyond two-body gravity."""
        return () if self.two_body else self._forces

    def forces_on(self, orbit: Orbit) -> tuple[str, ...]:
        """Those that act on this orbit: drag and sunlight only if it has the data."""
        return tuple(f for f in self.forces if f not in ON_SURFACES or getattr(orbit, f))

    def propagate(self, orbit: Orbit, states: Any, times: Any, out: Array | None = None) -> Array:
        """Coast from t = 0: states (N, 6) and times (M,) give (N, M, 6), written to `out` if given.

        Times may be negative and in any order. One state (6,) or one time drops that axis.
        """
        return self._checked(orbit, states, times, None, out)

    def propagate_thrusting(self, orbit: Orbit, states: Any, times: Any, thrust: Any) -> Array:
        """As `propagate`, under an acceleration along the target's `rtn` axes.

        `thrust` is a constant (3,) in m/s², or a smooth function `thrust(time, state)`.
        """
        if not callable(thrust):
            return self._checked(orbit, states, times, _as_acceleration(thrust), None)
        if isinstance(thrust, LinearFeedback):
            return self._checked(orbit, states, times, thrust, None)
        return self._checked(orbit, states, times, lambda *at: _as_acceleration(thrust(*at)), None)

    def coast_or_nan(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        """Fill `out` (N, M, 6) as `propagate` would, but with NaN for a flight that has no answer.

        For sweeps, in which one bad flight must not end the rest. The arguments are not checked.
        """
        try:
            with np.errstate(all="ignore"):
                self._coast(orbit, states, times, out)
        except PropagationError:
            if len(states) == 1:
                out[:] = np.nan
                return
            for half in (slice(len(states) // 2), slice(len(states) // 2, None)):
                self.coast_or_nan(orbit, states[half], times, out[half])

    @abstractmethod
    def _coast(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        """Fill `out` (N, M, 6) from checked states (N, 6) and times (M,)."""

    @abstractmethod
    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        """States (M, 6) from one checked state."""

    def _checked(
        self, orbit: Orbit, states: Any, times: Any, thrust: Thrust | None, out: Array | None
    ) -> Array:
        starts, instants = as_states(states), as_si(times, "s", "times")
        result = _output(orbit, starts, instants, out)
        starts, instants = starts.reshape(-1, 6).copy(), instants.reshape(-1)
        if result.size == 0:
            return result
        grid = result.reshape(len(starts), len(instants), 6)  # a view: only unit axes are added
        with np.errstate(all="ignore"):
            if thrust is None:
                self._coast(orbit, starts, instants, grid)
            else:
                grid[:] = [self._thrust(orbit, start, instants, thrust) for start in starts]
        grid[:, instants == 0] = starts[:, None]
        if thrust is not None or not self._checks_finite:
            self._require_finite(grid)
        return result

    def _require_finite(self, states: Array) -> None:
        if not np.isfinite(states).all():
            raise PropagationError(
                f"{self.name} has no finite answer. Keep the chaser clear of the planet's centre, "
                "and check that states and times are in SI units."
            )


def as_function(thrust: Thrust) -> Acceleration:
    """Any thrust as a function of time and state."""
    return thrust if callable(thrust) else lambda _time, _state: thrust


def _as_acceleration(value: Any) -> Array:
    acceleration = as_si(value, "m/s2", "thrust")
    if acceleration.shape != (3,):
        raise InputError(f"thrust has shape {acceleration.shape}. Give three accelerations.")
    return acceleration


def _output(orbit: Orbit, states: Array, times: Array, out: Array | None) -> Array:
    if not isinstance(orbit, Orbit):
        raise InputError(f"orbit is a {type(orbit).__name__}. Pass a cwverify.frames.Orbit.")
    if states.ndim > 2 or times.ndim > 1:
        raise InputError(
            f"states has shape {states.shape} and times {times.shape}. Pass (N, 6) and (M,)."
        )
    shape = (*states.shape[:-1], *times.shape, 6)
    if out is None:
        return np.empty(shape)
    usable = isinstance(out, np.ndarray) and out.dtype == np.float64 and out.flags.writeable
    if not usable or out.shape != shape:
        raise InputError(f"out cannot hold the result. Pass a writable float64 array {shape}.")
    return out
