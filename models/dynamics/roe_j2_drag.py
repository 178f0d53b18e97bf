"""The J2 transition matrix of mean relative orbital elements, with differential drag."""

from functools import lru_cache

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.forces import DRAG, J2
from cwverify.frames.orbit import Orbit
from cwverify.models.dynamics.cw_drag import around_the_orbit, differential_drag
from cwverify.models.dynamics.mean_elements import linearised, osculating_state
from cwverify.models.dynamics.mean_target import mean_target, to_relative
from cwverify.models.dynamics.pushed import PushedModel
from cwverify.models.dynamics.roe_j2 import RelativeElements


class DraggedRelativeElements(PushedModel):
    """Drag moves the relative elements at steady rates, which are means over the first orbit.

    The paper leaves those rates to be estimated in flight. Here they come from the orbit's drag.
    """

    name = "roe-j2-drag"
    summary = "As roe-j2, with the steady change of the relative elements under differential drag"
    source = RelativeElements.source
    _forces = (J2, DRAG)
    _unpushed = _MATRIX = RelativeElements()

    def _response(self, orbit: Orbit, times: Array) -> Array:
        if not orbit.drag:
            return np.zeros((len(times), 6))
        target, angles = mean_target(orbit), orbit.mean_motion * times
        # Steady rates, carried through a matrix that is linear in time: the trapezoid is exact.
        secular, rates = self._MATRIX._secular(target, angles), _rates(orbit)
        gaps = (secular @ rates + _turned(rates, target.elements, target.at(angles))) / 2
        back = to_relative(target.at(angles), target.bulge, target.roll)
        return np.asarray(target.units * np.einsum("mij,mj->mi", back, gaps) * angles[:, None])


@lru_cache(maxsize=64)
def _rates(orbit: Orbit) -> Array:
    """Gauss's equations, as the inverse of how a state depends on the mean elements."""
    target, (times, shares) = mean_target(orbit), around_the_orbit(orbit)
    elements = np.repeat(target.elements[:, None], len(times), axis=1)
    elements[1] += orbit.mean_motion * times
    states, slopes = linearised(lambda near: osculating_state(near, target.bulge), elements)
    # A retrograde target is held upside down, and its air then turns the other way.
    flip = np.array([1.0, -1, -1] if orbit.inclination > np.pi / 2 else [1.0, 1, 1])
    pushes = flip * differential_drag(orbit, states * target.units * np.tile(flip, 2))
    pushes /= target.units[3] * orbit.mean_motion
    return np.asarray(np.einsum("m,mij,mj->i", shares, np.linalg.inv(slopes)[:, :, 3:], pushes))


def _turned(rates: Array, first: Array, later: Array) -> Array:
    """The rates (M, 6) at later elements: those of e and i turn with the periapsis and the node."""
    result = np.tile(rates, (later.shape[1], 1))
    for k in (2, 4):
        turn = np.angle((later[k] + 1j * later[k + 1]) * (first[k] - 1j * first[k + 1]))
        vector = (rates[k] + 1j * rates[k + 1]) * np.exp(1j * turn)
        result[:, k], result[:, k + 1] = vector.real, vector.imag
    return result
