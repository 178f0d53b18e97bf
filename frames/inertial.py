"""Between inertial states and the target's rotating `rtn` frame.

The frame turns at ω = h/r² about the orbit normal, as it does when nothing pushes the target out
of its plane. Relative velocity is the rate seen in that frame, so it includes the transport term.
J2 does push it, and so rolls the frame about the radial axis. That is included if `roll` is given,
as μ·J2·R², with z along the pole.
"""

from typing import Any

import numpy as np

from cwverify.common.arrays import Array, as_states, norm
from cwverify.common.errors import InputError

_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


def inertial_to_relative(target: Any, chaser: Any, *, roll: float = 0.0) -> Array:
    """The chaser's rectilinear `rtn` state, from two inertial states (..., 6) in SI."""
    chief = as_states(target, "target")
    gap = as_states(chaser, "chaser") - chief
    axes, spin = rtn_frame(chief, roll)
    position, velocity = gap[..., :3], gap[..., 3:] - np.cross(spin, gap[..., :3])
    halves = [np.einsum("...ij,...j->...i", axes, half) for half in (position, velocity)]
    return np.concatenate(halves, axis=-1)


def relative_to_inertial(target: Any, relative: Any, *, roll: float = 0.0) -> Array:
    """The chaser's inertial state, from the target's and a rectilinear `rtn` state (..., 6)."""
    chief = as_states(target, "target")
    axes, spin = rtn_frame(chief, roll)
    halves = np.split(as_states(relative, "relative"), 2, axis=-1)
    position, velocity = (np.einsum("...ji,...j->...i", axes, half) for half in halves)
    gap: Array = np.concatenate([position, velocity + np.cross(spin, position)], axis=-1)
    return chief + gap


def gap_matrix(target: Array, roll: float = 0.0) -> Array:
    """Matrices (..., 6, 6) from a relative state to the chaser's inertial one less the target's."""
    axes, spin = rtn_frame(target, roll)
    matrix = np.zeros((*target.shape[:-1], 6, 6))
    matrix[..., :3, :3] = matrix[..., 3:, 3:] = axes.swapaxes(-1, -2)
    matrix[..., 3:, :3] = _cross(spin[..., None, :], axes).swapaxes(-1, -2)
    return matrix


def rtn_frame(target: Array, roll: float = 0.0) -> tuple[Array, Array]:
    """The `rtn` axes as rows (..., 3, 3), and their angular velocity, both inertial."""
    position = target[..., :3]
    momentum = _cross(position, target[..., 3:])
    size = norm(momentum)[..., None]
    if (size == 0).any():
        raise InputError("The target has no orbital plane. Give it a sideways velocity.")
    radius = norm(position)[..., None]
    radial, normal = position / radius, momentum / size
    spin = momentum / radius**2
    if roll:
        spin = spin - 3 * roll * radial[..., 2:] * normal[..., 2:] / (radius**3 * size) * radial
    return np.stack([radial, _cross(normal, radial), normal], axis=-2), spin


def _cross(a: Array, b: Array) -> Array:
    """`np.cross` takes several times as long on one pair, and integrators ask for one at a time."""
    return a[..., _NEXT] * b[..., _LAST] - a[..., _LAST] * b[..., _NEXT]
