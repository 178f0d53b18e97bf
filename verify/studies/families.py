"""Families of start states, each with one free number: the separation."""

import numpy as np

from cwverify.common.arrays import Array, state_units
from cwverify.frames.coordinates import Coordinates
from cwverify.frames.orbit import Orbit

ANY = "any"
# (r, v/n) for a separation of 1 m. `any` has no one direction: it is the worst, or a random one.
FAMILIES: dict[str, Array | None] = {
    ANY: None,
    "hold": np.array([0.0, 1, 0, 0, 0, 0]),
    "coelliptic": np.array([1.0, 0, 0, 0, -1.5, 0]),
    "football": np.array([1.0, 0, 0, 0, -2, 0]),
    "cross-track": np.array([0.0, 0, 1, 0, 0, 0]),
}


def start_states(orbit: Orbit, scaled: Array, coordinates: Coordinates) -> Array:
    """Rectilinear states (..., 6) from (r, v/n) in these coordinates."""
    return coordinates.to_rectilinear(orbit, scaled * state_units(orbit.mean_motion))
