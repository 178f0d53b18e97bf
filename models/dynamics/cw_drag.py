"""CW with differential drag, as a constant push along-track."""

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.frames.forces import DRAG
from cwverify.frames.inertial import rtn_frame
from cwverify.frames.orbit import Orbit
from cwverify.models.dynamics.cw import ClohessyWiltshire
from cwverify.models.dynamics.pushed import PushedModel

_SAMPLES = 256  # enough for the peak of density at the periapsis of a transfer orbit


class DraggedClohessyWiltshire(PushedModel):
    """The push is the mean over the target's two-body orbit. With no drag stated, it is CW."""

    name = "cw-drag"
    summary = "Clohessy-Wiltshire with differential drag, as a constant push along-track"
    source = (
        "Leonard, Hollister and Bergmann, Orbital Formationkeeping with Differential Drag (1989)"
    )
    _forces = (DRAG,)

    def _response(self, orbit: Orbit, times: Array) -> Array:
        instants, shares = around_the_orbit(orbit)
        target = orbit.inertial_state(instants)
        along = (differential_drag(orbit, target) * rtn_frame(target)[0][:, 1]).sum(axis=1)
        return np.asarray(
            ClohessyWiltshire().thrust_response(orbit, times)[..., 1] * (along @ shares)
        )


def around_the_orbit(orbit: Orbit) -> tuple[Array, Array]:
    """Times over one orbit, evenly in eccentric anomaly, and each one's share of a mean."""
    e, n, (radius, climb, _, _) = orbit.eccentricity, orbit.mean_motion, orbit.motion(0.0)
    a = orbit.semi_major_axis
    first = np.arctan2(radius * climb / (n * a * a), 1 - radius / a)
    angles = first + np.arange(_SAMPLES) * (2 * np.pi / _SAMPLES)
    mean = angles - e * np.sin(angles)
    return (mean - mean[0]) / n, (1 - e * np.cos(angles)) / _SAMPLES


def differential_drag(orbit: Orbit, target: Array) -> Array:
    """The chaser's drag less the target's (M, 3), were both at these inertial states (M, 6)."""
    if not orbit.drag:
        return np.zeros((len(target), 3))
    airspeed = target[:, 3:] - np.cross([0.0, 0.0, orbit.wind], target[:, :3])
    density = orbit.drag.density_at(norm(target[:, :3]) - orbit.surface)
    return np.asarray(-0.5 * orbit.drag.difference * (density * norm(airspeed))[:, None] * airspeed)
