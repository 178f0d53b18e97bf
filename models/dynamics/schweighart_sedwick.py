"""CW with J2 averaged over an orbit. With s = 3·J2·R²·(1 + 3·cos 2i)/(8r²) and c = √(1 + s):

    x'' = (5c² - 2)n²x + 2nc·y'        y'' = -2nc·x'        z'' = -q²z + 2lq·cos(qt + φ)

The paper finds q, l and φ from each pair of orbit planes by spherical trigonometry. They are taken
here to first order in the separation, which makes the model linear and free of singular planes.
"""

import math

import numpy as np

from cwverify.common.arrays import Array
from cwverify.models.base import matrices
from cwverify.models.dynamics.mean_target import MeanElementModel, MeanTarget, to_relative


class SchweighartSedwick(MeanElementModel):
    """Constant coefficients for the mean motion about a circular reference orbit."""

    name = "schweighart-sedwick"
    summary = "The Schweighart-Sedwick equations, between conversions to and from mean states"
    source = (
        "Schweighart and Sedwick, High-Fidelity Linearized J2 Model for Satellite Formation "
        "Flight (2002)"
    )

    def _secular(self, target: MeanTarget, angles: Array) -> Array:
        reference = _Reference(target)
        states = reference.states(np.append(0.0, angles))
        return np.asarray(np.linalg.solve(states[1:], reference.transition(angles) @ states[0]))


class _Reference:
    """The circular orbit at the target's mean radius, and the paper's constants for it."""

    def __init__(self, target: MeanTarget) -> None:
        a, _, _, _, ix, iy = target.elements
        self.target, self.cos_i = target, 2 / (1 + ix * ix + iy * iy) - 1
        self.strength, self.two_body_rate = target.bulge / a**2, a**-1.5
        self.c, k = constants(self.strength, self.cos_i)
        self.n = (a * (2 - self.c**2)) ** -1.5
        self.k = self.n * k

    def states(self, angles: Array) -> Array:
        """Matrices from differences in mean elements to the model's states."""
        circle = self.target.at(angles)
        circle[2:4] = 0.0
        result = to_relative(circle, 0.0)
        # A chaser in a steeper plane feels less J2, and so flies at a greater mean radius.
        north, heading = self._latitude(angles)[..., None]
        steeper = north * result[:, 2] + heading * result[:, 5] / self.two_body_rate
        lift = 4.5 * self.strength * self.cos_i * steeper
        result[:, 0] += lift
        result[:, 4] -= 1.5 * self.two_body_rate * lift
        rates = np.array([self.n * self.c, self.n * self.c, self.k]) / self.two_body_rate
        result[:, 3:] *= rates[:, None]
        return result

    def transition(self, t: Array) -> Array:
        """The solution of the equations of motion."""
        result, k = solution(self.n, self.c, self.k, t), self.k
        # The term in l: planes of unlike inclination precess apart.
        north, heading = self._latitude(t)
        steeper = self._latitude(np.zeros(1))[:, 0] / [1, k]
        spread = 1.5 * self.n * self.strength * t[:, None] * np.stack([-heading, k * north], axis=1)
        result[:, 2::3, 2::3] += spread[..., None] * steeper
        return result

    def _latitude(self, angles: Array) -> Array:
        """sin i times the sine and the cosine of the argument of latitude."""
        _, longitude, _, _, ix, iy = self.target.at(angles)
        cos, sin = np.cos(longitude), np.sin(longitude)
        return np.asarray((1 + self.cos_i) * np.array([ix * sin - iy * cos, ix * cos + iy * sin]))


def constants(strength: float, cos_i: float) -> tuple[float, float]:
    """c and k/n, for this J2·R²/r²."""
    c = math.sqrt(1 + 0.75 * strength * (3 * cos_i**2 - 1))
    return c, c + 1.5 * strength * cos_i**2


def solution(n: float, c: float, k: float, t: Array) -> Array:
    """The transition matrices of the equations, without the term in l."""
    spin, w = 2 * n * c, n * math.sqrt(2 - c**2)
    sin, cos, gain = np.sin(w * t), np.cos(w * t), spin / w
    versine, lag = 1 - cos, t - sin / w
    return matrices(
        t.shape,
        [
            [cos + gain**2 * versine, 0, 0, sin / w, gain * versine / w, 0],
            [spin * (1 - gain**2) * lag, 1, 0, -gain * versine / w, t - gain**2 * lag, 0],
            [0, 0, np.cos(k * t), 0, 0, np.sin(k * t) / k],
            [w * (gain**2 - 1) * sin, 0, 0, cos, gain * sin, 0],
            [spin * (1 - gain**2) * versine, 0, 0, -gain * sin, 1 - gain**2 * versine, 0],
            [0, 0, -k * np.sin(k * t), 0, 0, np.cos(k * t)],
        ],
    )
