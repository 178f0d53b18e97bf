"""CW with the quadratic terms of gravity. With R = n = 1 they add the acceleration

    (-3x² + 1.5y² + 1.5z², 3xy, 3xz)

and the response to that along the CW path has a closed form.
"""

import numpy as np

from cwverify.common.arrays import Array, state_units
from cwverify.common.numerics.integration import integrate
from cwverify.frames.orbit import Orbit
from cwverify.frames.propagator import Thrust, as_function
from cwverify.models.base import Model
from cwverify.models.dynamics.cw import ClohessyWiltshire

_CW = ClohessyWiltshire()


class SecondOrderClohessyWiltshire(Model):
    """Exact to second order about a circular target. It is not linear, so it cannot plan burns."""

    name = "cw-second-order"
    summary = "Clohessy-Wiltshire with the quadratic terms of gravity"
    source = "London, Second Approximation to the Solution of the Rendezvous Equations (1963)"

    def _coast(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        _CW._coast(orbit, states - _forced(orbit, states), times, out)
        out += _forced(orbit, _CW.propagate(orbit, states, times))

    def _thrust(self, orbit: Orbit, state: Array, times: Array, thrust: Thrust) -> Array:
        """The quadratic equations, integrated. They differ from the closed form at third order."""
        linear, gain = _CW.system(orbit)[3:], 3 * orbit.mean_motion**2 / orbit.semi_major_axis

        def gravity(_time: float, now: Array) -> Array:
            x, y, z = now[:3]
            quadratic = np.array([(y * y + z * z) / 2 - x * x, x * y, x * z])
            return np.asarray(linear @ now + gain * quadratic)

        return integrate(gravity, as_function(thrust), state, times, orbit.mean_motion)


def _forced(orbit: Orbit, path: Array) -> Array:
    """One solution of the forced CW equations, in terms of the CW states (..., 6) that force it."""
    units = state_units(orbit.mean_motion)
    x, y, z, s, vy, w = (path[..., k] / units[k] for k in range(6))
    # The CW ellipse has its centre at (height, lead), and x = height + c, with c' = s.
    height, lead = 4 * x + 2 * vy, y - 2 * s
    c = x - height
    parts = [
        height**2 / 4 - lead * (lead / 2 + s) - s * s - z * z / 2,
        -c * (lead + s / 2) - w * z / 2,
        y * w + c * z,
        1.5 * height * (lead + s) + c * y - w * z,
        c * (1.5 * height + c / 2) - s * (lead + s / 2) + (z * z - w * w) / 2,
        -z * (lead + s) - w * (1.5 * height + c),
    ]
    return np.asarray(np.stack(parts, axis=-1) * (units / orbit.semi_major_axis))
