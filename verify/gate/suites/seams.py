"""Orbits with an angle at or beside 0, π or 2π, where code wraps it or picks its quadrant.

Users pin them as a part of suite 3, so nothing here may change. A test holds their digest.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from cwverify.gate.probe import Probe, TargetOrbit

SEAMS = "seams"
# In rad. An arc cosine loses half its digits at a seam, and a few such angles add up to this.
BLUR = 7e-8
ANGLES = ("anomaly", "node", "perigee", "latitude", "mean-latitude")
# Clear of the blur, yet so near that a chaser a kilometre away is on the other side.
_BESIDE = 1e-5
_PLACES = {"0": 0.0, "pi": math.pi, "2pi": math.tau}
_SIDES = {"": 0.0, "-before": -_BESIDE, "-after": _BESIDE}


def places(*names: str) -> Iterator[tuple[str, float]]:
    """The names and angles at, before and after these seams."""
    for name in names:
        yield from ((name + side, _PLACES[name] + offset) for side, offset in _SIDES.items())


def at_the_seams(
    base: Probe, angles: Collection[str], *, counts_turns: bool, places_chaser: bool
) -> Iterator[Probe]:
    """The probe with each of these angles in turn at each seam.

    Only code that `counts_turns` can tell 2π from 0. Code that `places_chaser` on an orbit of its
    own gets it on both sides, so that once the seam lies between the two spacecraft.
    """
    for angle in angles:
        for name, value in places(*_PLACES) if counts_turns else places("0", "pi"):
            orbit = _with_angle(base.orbit, angle, value)
            probe = replace(base, setting=f"{SEAMS}/{angle}.{name}", orbit=orbit)
            yield probe
            if places_chaser and name not in _PLACES:
                yield replace(probe, label="opposite", inputs=np.negative(probe.inputs))


def _with_angle(orbit: TargetOrbit, angle: str, value: float) -> TargetOrbit:
    if angle == "anomaly":
        return orbit._replace(nu0=value)
    if angle == "node":
        return orbit._replace(raan=value)
    past_perigee = {"perigee": 0.0, "latitude": orbit.nu0, "mean-latitude": orbit.mean0}[angle]
    return orbit._replace(argp=value - past_perigee)
