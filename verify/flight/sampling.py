"""Where to sample a flight."""

import math

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.orbit import Orbit

_PER_TURN = 64  # samples in one turn of the frame at its fastest
_LEAST = 256
_MOST = 1_000_000


def sample_times(orbit: Orbit, duration: float) -> Array:
    """An even grid from 0 to `duration`, fine enough to show every peak. It has each eighth."""
    needed = _PER_TURN * orbit.peak_rate * abs(duration) / math.tau
    return np.linspace(0.0, duration, 8 * math.ceil(min(max(needed, _LEAST), _MOST) / 8) + 1)
