"""Hohmann and bi-elliptic transfers between circular orbits in one plane, and their propellant.

These are two-body results: no linear model takes part.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array
from cwverify.frames.orbit import Orbit


@dataclass(frozen=True)
class ApsisTransfer:
    """Half ellipses from each of `radii` to the next: two radii for Hohmann, three for bi-elliptic.

    The first and last are those of the circular orbits.
    """

    mu: float
    radii: tuple[float, ...]

    @property
    def burns(self) -> Array:
        """The change of along-track speed at each radius, in m/s."""
        here = np.array(self.radii)
        came_from, going_to = np.append(here[0], here[:-1]), np.append(here[1:], here[-1])
        before, after = (np.sqrt(2 * far / (here + far)) for far in (came_from, going_to))
        # The difference of the two speeds, in a form that is exact also for a tiny transfer.
        gain = 2 * here * (going_to - came_from) / ((here + going_to) * (here + came_from))
        return np.asarray(np.sqrt(self.mu / here) * gain / (before + after))

    @property
    def total_dv(self) -> float:
        """The sum of the burns' magnitudes."""
        return float(np.abs(self.burns).sum())

    @property
    def times(self) -> Array:
        """When each burn falls, counted from the first."""
        return np.cumsum([0.0, *(arc.period / 2 for arc in self._arcs()[1:-1])])

    def lead_angle(self, target: Orbit, arrival_angle: float) -> float:
        """The target's lead at the first burn, if the chaser is to end `arrival_angle` ahead."""
        swept = math.pi * (len(self.radii) - 1)
        return math.remainder(swept - arrival_angle - target.mean_motion * self.times[-1], math.tau)

    def polar_states(self, times: Array, legs: NDArray[np.intp]) -> Array:
        """Radius, angle from the first burn, and their rates (M, 4), after `legs` burns."""
        states = np.empty((len(times), 4))
        for leg, arc in enumerate(self._arcs()):
            burns_before = max(leg - 1, 0)
            radius, climb, anomaly, rate = arc.motion(times[legs == leg] - self.times[burns_before])
            angle = anomaly - arc.true_anomaly + math.pi * burns_before
            states[legs == leg] = np.column_stack([radius, angle, climb, rate])
        return states

    def _arcs(self) -> list[Orbit]:
        """The first circle, each ellipse and the last circle, as they are when entered."""
        arcs = []
        for here, far in pairwise((self.radii[0], *self.radii, self.radii[-1])):
            arc = Orbit((here + far) / 2, abs(far - here) / (here + far), mu=self.mu)
            arcs.append(replace(arc, true_anomaly=math.pi) if far < here else arc)
        return arcs


def final_mass(mass: float, dv: Array | float, exhaust_speed: float) -> Array:
    """Tsiolkovsky's equation."""
    return np.asarray(mass * np.exp(-np.asarray(dv) / exhaust_speed))
