"""The axes and the kind of velocity in a log of relative states, and a test of what is stated."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.frames.axes import Axes, every_axes
from cwverify.frames.inertial import rtn_frame
from cwverify.truth.ephemeris.free_flight import Misfit, Steps, relative_misfit, some_steps
from cwverify.truth.ephemeris.reference_frames import rotated

INERTIAL, ROTATING = "inertial", "rotating"
_FREE, _SLIP, _BETTER = 0.03, 0.2, 5.0  # J2 leaves about a tenth of the first
_SPEED_UNITS = (1e3, 1e-3, 1e2, 1e-2, 0.3048, 1 / 0.3048)


class Convention(NamedTuple):
    """Inertial `axes` are None. `velocity` names the frame in which it is the rate of position."""

    axes: Axes | None
    velocity: str

    def __str__(self) -> str:
        return f"--axes {self.axes or INERTIAL} --velocity-frame {self.velocity}"

    def deputy(self, chief: Array, logged: Array) -> Array:
        """Inertial states (N, 6), from the chief's."""
        frame, spin = rtn_frame(chief)
        turn = frame.swapaxes(-1, -2)
        gap = rotated(turn, self.axes.to_rtn(logged)) if self.axes else logged.copy()
        if self.velocity == ROTATING:
            gap[:, 3:] += np.cross(spin, gap[:, :3])
        return chief + gap


class ConventionFit:
    """Some steps of a log, which are flown under one convention or another."""

    def __init__(self, times: Array, chief: Array, logged: Array, mu: float) -> None:
        first, last = some_steps(times, chief[:, :3])
        seconds = times[last] - times[first]
        self._chief, self._mu = Steps(chief[first], chief[last], seconds), mu
        self._logged = logged[first], logged[last]

    def doubts(self, taken: Convention, axes_stated: bool) -> Iterator[str]:
        """Refuse a convention that the log contradicts.

        Thrust can mimic a coast on other axes, as a hold on R-bar does one on V-bar. So axes that
        were stated stand. Nothing mimics velocities that are not the rate of the positions.
        """
        own = self._misfit(taken)
        if not _FREE < own.size < math.inf:
            return
        other = taken._replace(velocity=INERTIAL if taken.velocity == ROTATING else ROTATING)
        if self._fits(other, own):
            raise InputError(f"Its velocities look {other.velocity}. Give {other}.")
        fitting = next((one for one in _every_convention() if self._fits(one, own)), None)
        if fitting and not axes_stated:
            raise InputError(
                f"It is not free flight with {taken}, but it is with {fitting}. "
                "Give the flags that are right for it."
            )
        self._require_rates(taken, other, own)
        better_fit = f", but it is with {fitting}" if fitting else ""
        yield (
            f"it is not free flight with {taken}{better_fit}. "
            "Unless that is thrust, drag or noise, check those, its units and the chief's orbit."
        )

    def _require_rates(self, taken: Convention, other: Convention, own: Misfit) -> None:
        slip, second = own.usual(own.slip), self._misfit(other)
        if slip > _FREE + _BETTER * second.usual(second.slip):
            raise InputError(f"Its velocities look {other.velocity}. Give {other}.")
        if slip > _SLIP or any(self._fits(taken, own, factor) for factor in _SPEED_UNITS):
            raise InputError(
                "Its velocities do not match its positions. Check the order of the columns, "
                "their units, and the unit of time."
            )

    def _fits(self, convention: Convention, own: Misfit, speed: float = 1.0) -> bool:
        return self._misfit(convention, speed).size < min(_FREE, own.size / _BETTER)

    def _misfit(self, convention: Convention, speed: float = 1.0) -> Misfit:
        ends = zip(self._chief[:2], self._logged, strict=True)
        before, after = (convention.deputy(a, b * np.repeat([1, speed], 3)) for a, b in ends)
        return relative_misfit(self._chief, Steps(before, after, self._chief.seconds), self._mu)


def _every_convention() -> Iterator[Convention]:
    for axes in (*every_axes(), None):
        yield from (Convention(axes, velocity) for velocity in (ROTATING, INERTIAL))
