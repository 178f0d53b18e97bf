"""What the J2 models share: the way from relative states to mean elements, and back.

Truth starts from an osculating state. Read as a mean one, it would have the wrong energy by J2
times the separation, and the resulting drift would swamp whatever a J2 model gains.
"""

from abc import abstractmethod
from functools import lru_cache
from typing import Any

import numpy as np

from cwverify.common.arrays import Array, as_si, state_units
from cwverify.common.errors import PropagationError
from cwverify.common.numerics.chebyshev import Interpolant, fit
from cwverify.common.numerics.integration import integrate_rates
from cwverify.frames.inertial import gap_matrix
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Thrust, as_function
from cwverify.models.base import LinearModel
from cwverify.models.dynamics.mean_elements import (
    drifted,
    linearised,
    mean_elements,
    osculating_state,
)

_HALF_TURN = np.array([1.0, -1, -1, 1, -1, -1])  # about x: it leaves J2 and `rtn` states alone
# The central difference of order 8, and its step in radians of orbit.
_STENCIL, _STENCIL_STEP = np.array([3, -32, 168, -672, 0, 672, -168, 32, -3]) / 840, 0.01
_TIMES_AT_ONCE, _FEW = 4096, 16
_PANEL = 0.25  # in radians at the frame's fastest


class MeanTarget:
    """The target's mean `elements` at t = 0, in units that make its osculating a, n and μ all 1."""

    def __init__(self, orbit: Orbit) -> None:
        self.units = orbit.semi_major_axis * state_units(orbit.mean_motion)
        self.bulge = orbit.oblateness / orbit.semi_major_axis**2
        self.roll = self.bulge * orbit.frame_roll
        state = orbit.first_state() / self.units
        if orbit.inclination > np.pi / 2:
            state *= _HALF_TURN
        with np.errstate(all="ignore"):
            first = mean_elements(state, self.bulge)
        if not np.isfinite(first).all():
            raise PropagationError(
                "The target has no mean elements, since J2 is no small effect on its orbit. "
                "Raise its periapsis, or lower its eccentricity."
            )
        self.elements: Array = self.at(np.array(orbit.mean_motion * orbit.elapsed), first)
        self.from_relative = np.linalg.inv(to_relative(self.elements, self.bulge, self.roll))

    def at(self, angles: Array, first: Array | None = None) -> Array:
        """The mean elements (6, ...) after these angles n·t."""
        return drifted(self.elements if first is None else first, self.bulge, angles)


def to_relative(elements: Array, bulge: float, roll: float = 0.0) -> Array:
    """Matrices (..., 6, 6) from small differences in mean elements to relative states."""
    target, gaps = linearised(lambda near: osculating_state(near, bulge), elements)
    return np.asarray(np.linalg.solve(gap_matrix(target, roll), gaps))


mean_target = lru_cache(maxsize=64)(MeanTarget)


class MeanElementModel(LinearModel):
    """A model of the secular motion under J2, between two conversions of first order."""

    two_body = False

    @abstractmethod
    def _secular(self, target: MeanTarget, angles: Array) -> Array:
        """Transition matrices (M, 6, 6) for differences in mean elements."""

    def transition(self, orbit: Orbit, times: Any) -> Array:
        """The transition matrices (..., 6, 6) of osculating states, from t = 0 to `times`."""
        target, instants = mean_target(orbit), as_si(times, "s", "times")
        flat = instants.ravel()
        panels = np.floor(flat * (orbit.peak_rate / _PANEL))
        if flat.size <= _FEW and np.unique(panels).size == 1:
            result = _interpolant(self, orbit, panels[0])(flat)
        else:
            result = self._matrices(target, orbit.mean_motion * flat)
        result[flat == 0] = np.eye(6)
        return (result * (target.units[:, None] / target.units)).reshape(*instants.shape, 6, 6)

    def _matrices(self, target: MeanTarget, angles: Array) -> Array:
        result = np.empty((len(angles), 6, 6))
        for first in range(0, len(angles), _TIMES_AT_ONCE):
            some = angles[first : first + _TIMES_AT_ONCE]
            mean = self._secular(target, some) @ target.from_relative
            back = to_relative(target.at(some), target.bulge, target.roll)
            result[first : first + len(some)] = back @ mean
        return result

    def system(self, orbit: Orbit, time: float = 0.0) -> Array:
        """A = Φ'Φ⁻¹, to about 12 digits. J2 rolls the frame, so its top rows are not (0, I)."""
        step = _STENCIL_STEP / orbit.peak_rate
        near = self.transition(orbit, time + step * np.arange(-4, 5))
        return np.asarray(np.tensordot(_STENCIL / step, near, 1) @ np.linalg.inv(near[4]))

    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        """Variation of constants: thrust changes the start from which the model coasts."""
        law = as_function(thrust)

        def rates(time: float, start: Array) -> Array:
            matrix = self.transition(orbit, time)
            return np.asarray(np.linalg.inv(matrix)[:, 3:] @ law(time, matrix @ start))

        starts = integrate_rates(rates, law, state, times, orbit.peak_rate)
        return np.asarray(np.einsum("mij,mj->mi", self.transition(orbit, times), starts))


@lru_cache(maxsize=256)
def _interpolant(model: MeanElementModel, orbit: Orbit, panel: float) -> Interpolant:
    """The matrices over one panel of time as a Chebyshev series, which is exact to rounding.

    Integrators and guidance laws ask for a few at a time, many thousands of times.
    """

    def matrices(times: Array) -> Array:
        return model._matrices(mean_target(orbit), orbit.mean_motion * times)

    length = _PANEL / orbit.peak_rate
    return fit(matrices, panel * length, (panel + 1) * length)
