"""Turn a burn or a thrust command from the axes that it was planned in to the target's."""

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.coordinates import Coordinates
from cwverify.frames.orbit import Orbit


def along_target_axes(
    command: Array, coordinates: Coordinates, orbit: Orbit, time: float, states: Array
) -> Array:
    """A `command` along the burn axes of `coordinates`, in `rtn`, for `states` (6,) or (N, 6)."""
    if coordinates is Coordinates.RECTILINEAR:
        return command
    axes = coordinates.burn_axes(orbit, states.T, time)  # (3, 3), or (3, 3, N)
    return np.asarray(np.einsum("...i,ij...->...j", command, axes))
