"""The wrapper that `beyond` needs, since it works with its own orbit and date objects."""

from beyond.dates import Date, timedelta
from beyond.orbits import Orbit
from beyond.propagators.rpo.cw import ClohessyWiltshire

EPOCH = Date(2024, 1, 1)


def beyond_cw(x, radius, t):
    propagator = ClohessyWiltshire(radius)
    start = Orbit(x, EPOCH, "cartesian", "Hill", propagator)
    return list(start.propagate(timedelta(seconds=t)))
