"""Wrappers for code that works with objects of its own: orbits, dates and angle formats."""

import brahe
from beyond.dates import Date, timedelta
from beyond.frames.frames import HillFrame
from beyond.orbits import Orbit
from beyond.propagators.rpo.cw import ClohessyWiltshire
from beyond.propagators.rpo.ya import YamanakaAnkersen

EPOCH = Date(2024, 1, 1)


def beyond_cw(x, radius, t):
    propagator = ClohessyWiltshire(radius)
    start = Orbit(x, EPOCH, "cartesian", "Hill", propagator)
    return list(start.propagate(timedelta(seconds=t)))


def beyond_ya(x, a, e, nu0, t):
    target = Orbit([a, e, 0.9, 0.3, 0.5, nu0], EPOCH, "keplerian", "EME2000", "Kepler")
    start = Orbit(x, EPOCH, "cartesian", HillFrame("LVLH"), YamanakaAnkersen(target))
    return list(start.propagate(timedelta(seconds=t)))


def brahe_to_elements(chief, deputy):
    return brahe.state_eci_to_roe(chief, deputy, brahe.AngleFormat.RADIANS)


def brahe_from_elements(chief, roe):
    return brahe.state_roe_to_eci(chief, roe, brahe.AngleFormat.RADIANS)
