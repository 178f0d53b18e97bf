"""Orbits that everyone knows by name. Each is the nominal circle, which no real one quite is."""

import math
from typing import NamedTuple


class NamedOrbit(NamedTuple):
    """`altitude` is in m, and `inclination` in rad."""

    title: str
    body: str
    altitude: float
    inclination: float


NAMED_ORBITS = {
    "iss": NamedOrbit("The International Space Station", "earth", 420e3, math.radians(51.6)),
    "sso": NamedOrbit("Sun-synchronous, at 700 km", "earth", 700e3, math.radians(98.19)),
    "gps": NamedOrbit("GPS", "earth", 20182e3, math.radians(55.0)),
    "geo": NamedOrbit("Geostationary", "earth", 35786e3, 0.0),
    "lunar": NamedOrbit("Polar lunar, at 100 km", "moon", 100e3, math.radians(90.0)),
    "mars": NamedOrbit("Sun-synchronous about Mars, at 400 km", "mars", 400e3, math.radians(92.9)),
}
