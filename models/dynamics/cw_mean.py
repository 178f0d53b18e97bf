"""CW, started from mean elements, so that J2's short-period terms give it no false drift."""

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.orbit import Orbit
from cwverify.models.dynamics.cw import ClohessyWiltshire
from cwverify.models.dynamics.mean_target import MeanElementModel, MeanTarget, to_relative


class MeanClohessyWiltshire(MeanElementModel):
    """CW about the circle of the target's mean radius. Only its conversions know of J2."""

    name = "cw-mean"
    summary = "Clohessy-Wiltshire on mean states, with J2 only in the conversions"
    source = "Brouwer, Solution of the Problem of Artificial Satellite Theory Without Drag (1959)"

    def _secular(self, target: MeanTarget, angles: Array) -> Array:
        circle = target.at(np.append(0.0, angles))
        circle[2:4] = 0.0
        states = to_relative(circle, 0.0)
        coast = ClohessyWiltshire().transition(Orbit(target.elements[0], mu=1.0), angles)
        return np.asarray(np.linalg.solve(states[1:], coast @ states[0]))
