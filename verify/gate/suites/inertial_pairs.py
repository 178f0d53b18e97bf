"""The probes for code that turns two inertial states into a relative one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.frames.inertial import rtn_frame
from cwverify.gate.comparison import Precision
from cwverify.gate.encoding import Passed
from cwverify.gate.probe import Probe, TargetOrbit
from cwverify.gate.suites import seams, suite_one, suite_two
from cwverify.gate.suites.circles import Circles, CircularScale
from cwverify.gate.transcript import Questions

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


class PairScale(CircularScale):
    """A difference of two inertial states is only as good as their last digits."""

    def rounding(self, precision: Precision) -> Array:
        """That of the inertial states, whose difference is taken."""
        seen = self.seen
        share = precision.rounding + np.where(seen.checks == seams.SEAMS, seams.BLUR, 0.0)
        return np.outer(share * norm(seen.chiefs[:, :3]), np.ones(6))

    def sizes(self, strict: bool) -> Array:
        """No better than the rounding of the inertial states."""
        seen = self.seen
        return np.maximum(super().sizes(strict), _ROUNDING_SIZE * norm(seen.chiefs[:, :3])[:, None])


class InertialPairs(Circles):
    """A probe's inputs are the inertial differences, along the axes of its `chief`."""

    scale = PairScale

    def first_probes(self) -> Iterator[Probe]:
        """Each difference alone, about circular, eccentric and inclined targets."""
        orbit = TargetOrbit(1e-3, self.declaration.earth.mu)
        for setting, elements in _TARGETS.items():
            chief = _inertial_state(orbit.mu, *elements)
            for probe in suite_one.each_alone(self.declaration, setting, orbit, 1.0):
                yield replace(probe, inputs=probe.inputs * _LARGER, chief=chief)
            if setting == "entries/1":
                yield from (
                    replace(p, chief=chief) for p in suite_one.scales(self.declaration, orbit, 1.0)
                )

    def added_probes(self) -> Iterator[Probe]:
        """Targets in every octant, with the node, periapsis and anomaly in every quadrant."""
        orbit = TargetOrbit(1e-3, self.declaration.earth.mu)
        (base,) = suite_one.mixed(self.declaration, "", orbit, 1.0)
        base = replace(base, inputs=base.inputs * _LARGER)
        for number, (node, latitude, tilt) in enumerate(product(range(4), range(4), (57, 118))):
            anomaly = 25 + 90 * ((node + latitude + number) % 4)
            angles = (anomaly, tilt, 20 + 90 * node, 50 + 90 * latitude - anomaly)
            chief = _inertial_state(orbit.mu, 7e6, 0.05, *angles)
            yield replace(base, setting=f"orbits/quadrant.{number + 1}", chief=chief)
        for name, elements in _SPECIAL_TARGETS.items():
            chief = _inertial_state(orbit.mu, *elements)
            beyond = suite_two.FAR_ORBITS if name == "lunar" else ""
            yield replace(base, setting=f"orbits/{name}", chief=chief, beyond=beyond)
        chief = _inertial_state(orbit.mu, *_TARGETS["entries/1"])
        yield from (replace(p, chief=chief) for p in suite_two.states(self.declaration, orbit, 1.0))

    def seam_probes(self) -> Iterator[Probe]:
        """Each of the target's angles at each seam, with the chaser on either side."""
        orbit = TargetOrbit(1e-3, self.declaration.earth.mu, e=0.1, nu0=0.7, raan=0.4, argp=1.1)
        (base,) = suite_one.mixed(self.declaration, "", orbit, 1.0)
        base = replace(base, inputs=base.inputs * _LARGER)
        for probe in seams.at_the_seams(base, seams.ANGLES, counts_turns=False, places_chaser=True):
            own = probe.orbit
            angles = np.degrees([own.nu0, own.i, own.raan, own.argp])
            yield replace(probe, chief=_inertial_state(own.mu, 7e6, own.e, *angles))

    def problem(self) -> str:
        """An inertial state has no plane to leave a component out of."""
        if len(self.declaration.layout.order) < 6:
            return "a conversion has all six components. List them all in order."
        return super().problem()

    def encode(self, probes: Sequence[Probe]) -> Passed:
        """In the fifteen digits that a sheet holds."""
        return {
            name: np.reshape([float(f"{x:.15g}") for x in values.flat], values.shape)
            for name, values in super().encode(probes).items()
        }

    def decode(self, passed: Passed, count: int) -> Questions:
        """The frame's rate takes the place of n."""
        si = {name: values * self.declaration.size(name) for name, values in passed.items()}
        chief = si["chief"] if "chief" in si else np.hstack([si["rc"], si["vc"]])
        deputy = (
            si["deputy"] if "deputy" in si else np.hstack([si["rd"], si.get("vd", chief[:, 3:])])
        )
        axes, spin = rtn_frame(chief)
        gaps = (deputy - chief).reshape(-1, 2, 3) @ axes.swapaxes(1, 2)
        inputs = np.pad(gaps.reshape(-1, 6), [(0, 0), (0, 3)]) @ self.declaration.layout.rotation.T
        radius, no_time, no_goal = norm(chief[:, :3]), np.zeros(count), np.zeros((count, 6))
        return Questions(norm(spin), radius, no_time, inputs, no_goal, chief)

    def _own_values(self, probes: Sequence[Probe]) -> dict[str, Array]:
        chief = np.array([probe.chief for probe in probes])
        gaps = np.array([probe.inputs[:6].reshape(2, 3) for probe in probes]) @ rtn_frame(chief)[0]
        deputy = chief + gaps.reshape(-1, 6)
        halves = {"rc": chief[:, :3], "vc": chief[:, 3:], "rd": deputy[:, :3], "vd": deputy[:, 3:]}
        return super()._own_values(probes) | {"chief": chief, "deputy": deputy} | halves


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
