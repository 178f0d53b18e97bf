"""Code that turns two inertial states into a relative one."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.gate.declaration import Declaration
from cwverify.gate.forms.base import Form, Precision
from cwverify.gate.forms.samples import Samples
from cwverify.gate.probe import Probe, TargetOrbit
from cwverify.gate.quantities.layout import NAMES
from cwverify.gate.suites import suite_one, suite_two

# Periapsis in m, eccentricity, and in degrees: true anomaly, inclination, node, periapsis angle.
# A circular target hides a mix-up of along-track with velocity, and an equatorial one much more.
_TARGETS = {
    "entries/1": (6.9e6, 0.0, 40, 51.6, 75, 0),
    "orbits/eccentric": (6.9e6, 0.1, 70, 28.5, 200, 35),
    "orbits/very-eccentric": (7.4e6, 0.7, 230, 63.4, 310, 270),
    "orbits/equatorial": (6.9e6, 0.0, 0, 0, 0, 0),
    "orbits/retrograde": (7.2e6, 0.0, 130, 180, 0, 0),
    "orbits/polar": (7.1e6, 0.01, 90, 90, 0, 0),
    "orbits/geostationary": (42.164e6, 0.0, 250, 0, 0, 0),
}
_SPECIAL_TARGETS = {
    "equatorial-west": (6.9e6, 0.02, 200, 0, 0, 0),
    "equatorial-retrograde": (6.9e6, 0.02, 290, 180, 0, 0),
    "south-pole": (7.1e6, 0.0, 270, 90, 40, 0),
    "nearly-circular": (6.9e6, 4e-4, 100, 51.6, 20, 60),
    "apoapsis": (7e6, 0.3, 180, 40, 160, 100),
    "lunar": (3.6e8, 0.05, 300, 25, 10, 40),
}
_LARGER = 50.0  # single inputs of kilometres stand well clear of the inertial states' rounding
# Times the default tolerance, this share of the orbit's radius is that rounding.
_ROUNDING_SIZE = 4e-6


class Conversion(Form):
    """The relative state, as a map of the inertial differences along the target's axes.

    The frame's own rate takes the place of n.
    """

    output_powers = (0, 0, 0, 1, 1, 1)
    exact_name = "the exact conversion"

    def matrix(self, declaration: Declaration, angles: Array) -> Array:
        """The identity, and the transport term."""
        matrix = np.eye(6, 9)
        matrix[3, 1], matrix[4, 0] = 1, -1
        return np.broadcast_to(matrix, (*np.shape(angles), 6, 9))

    def first_probes(self, declaration: Declaration) -> Iterator[Probe]:
        """Each difference alone, about circular, eccentric and inclined targets."""
        site = TargetOrbit(1e-3, declaration.earth.mu)
        for setting, elements in _TARGETS.items():
            chief = _inertial_state(site.mu, *elements)
            for probe in suite_one.each_alone(declaration, setting, site, 1.0):
                yield replace(probe, inputs=probe.inputs * _LARGER, chief=chief)
            if setting == "entries/1":
                yield from (
                    replace(p, chief=chief) for p in suite_one.scales(declaration, site, 1.0)
                )

    def added_probes(self, declaration: Declaration) -> Iterator[Probe]:
        """Targets in every octant, with the node, periapsis and anomaly in every quadrant."""
        site = TargetOrbit(1e-3, declaration.earth.mu)
        (base,) = suite_one.mixed(declaration, "", site, 1.0)
        base = replace(base, inputs=base.inputs * _LARGER)
        for number, (node, latitude, tilt) in enumerate(product(range(4), range(4), (57, 118))):
            anomaly = 25 + 90 * ((node + latitude + number) % 4)
            angles = (anomaly, tilt, 20 + 90 * node, 50 + 90 * latitude - anomaly)
            chief = _inertial_state(site.mu, 7e6, 0.05, *angles)
            yield replace(base, setting=f"orbits/quadrant.{number + 1}", chief=chief)
        for name, elements in _SPECIAL_TARGETS.items():
            chief, beyond = (
                _inertial_state(site.mu, *elements),
                suite_two.FAR_ORBITS * (name == "lunar"),
            )
            yield replace(base, setting=f"orbits/{name}", chief=chief, beyond=beyond)
        chief = _inertial_state(site.mu, *_TARGETS["entries/1"])
        yield from (replace(p, chief=chief) for p in suite_two.states(declaration, site, 1.0))

    def rounding(self, seen: Samples, precision: Precision) -> Array:
        """That of the inertial states, whose difference is taken."""
        return np.asarray(precision.rounding * norm(seen.chiefs[:, :3])[:, None] * np.ones(6))

    def entry_name(self, declaration: Declaration, row: int, column: int) -> str:
        """Such as C[vx, y], the effect on vx of the inertial difference along y."""
        return f"C[{NAMES[row]}, {NAMES[column]}]"

    def sizes(self, seen: Samples, strict: bool) -> Array:
        """No better than the rounding of the inertial states."""
        return np.maximum(
            super().sizes(seen, strict), _ROUNDING_SIZE * norm(seen.chiefs[:, :3])[:, None]
        )


def _inertial_state(mu: float, periapsis: float, e: float, *degrees: float) -> Array:
    anomaly, inclination, node, argument = np.radians(degrees)
    parameter = periapsis * (1 + e)
    nodal = np.array([math.cos(node), math.sin(node), 0])
    rising = np.array([-nodal[1], nodal[0], 0]) * math.cos(inclination)
    rising[2] = math.sin(inclination)
    cos, sin = math.cos(argument + anomaly), math.sin(argument + anomaly)
    radial, along = cos * nodal + sin * rising, cos * rising - sin * nodal
    closeness = 1 + e * math.cos(anomaly)
    velocity = math.sqrt(mu / parameter) * (e * math.sin(anomaly) * radial + closeness * along)
    return np.round(np.concatenate([parameter / closeness * radial, velocity]), 6)
