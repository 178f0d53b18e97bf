"""The J2 transition matrix of mean relative orbital elements."""

import math

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.frames.inertial import gap_matrix
from cwverify.frames.orbit import Orbit
from cwverify.models.dynamics.mean_elements import (
    drifted,
    linearised,
    mean_elements,
    osculating_state,
)
from cwverify.models.dynamics.mean_target import MeanElementModel, MeanTarget, mean_target

# Below this share of the orbit's size, a linearised conversion errs by less than the rounding that
# subtracting two orbits leaves.
_LINEAR_BELOW = 3e-8


class RelativeElements(MeanElementModel):
    """Linear in differences of mean elements, for any eccentricity and inclination.

    A coast converts states to elements and back without linearising, which is the point of using
    elements. Burns and thrust use `transition`, in which the conversions are linear too.
    """

    name = "roe-j2"
    summary = "A J2 transition matrix in mean relative orbital elements"
    source = (
        "Koenig, Guffanti and D'Amico, New State Transition Matrices for Spacecraft Relative "
        "Motion in Perturbed Orbits (2017)"
    )

    def _secular(self, target: MeanTarget, angles: Array) -> Array:
        return linearised(
            lambda near: drifted(near, target.bulge, angles[:, None]), target.elements[:, None]
        )[1]

    def _coast(self, orbit: Orbit, states: Array, times: Array, out: Array) -> None:
        target, angles = mean_target(orbit), orbit.mean_motion * times
        apart = norm(states / target.units) >= _LINEAR_BELOW
        if not apart.all():
            super()._coast(orbit, states, times, out)
        if apart.any():
            gaps = _relative_elements(target, states[apart] / target.units)
            later = np.einsum("mij,jn->inm", self._secular(target, angles), gaps, optimize=True)
            out[apart] = target.units * _relative_states(target, angles, later)


def _relative_elements(target: MeanTarget, states: Array) -> Array:
    """Each chaser's mean elements less the target's, (6, N)."""
    origin = osculating_state(target.elements, target.bulge)
    chasers = origin[:, None] + gap_matrix(origin, target.roll) @ states.T
    gaps = mean_elements(chasers, target.bulge) - target.elements[:, None]
    gaps[1] -= math.tau * np.round(gaps[1] / math.tau)
    return gaps


def _relative_states(target: MeanTarget, angles: Array, gaps: Array) -> Array:
    """States (N, M, 6) from relative elements (6, N, M)."""
    elements = target.at(angles)[:, None]
    elements[1] %= math.tau  # so that a long flight does not round the gap in longitude
    chasers = elements + gaps
    chasers[:, ~((chasers[0] > 0) & (np.hypot(chasers[2], chasers[3]) < 1))] = np.nan
    origin = osculating_state(elements, target.bulge)
    offsets = osculating_state(chasers, target.bulge) - origin
    frames = np.linalg.inv(gap_matrix(origin[:, 0].T, target.roll))
    return np.asarray(np.einsum("mij,jnm->nmi", frames, offsets))
