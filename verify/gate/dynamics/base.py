"""What every kind of dynamics says about itself."""

import math

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.orbit import Orbit
from cwverify.gate.forms.base import Form
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.spaces import STATE, STATE_AND_THRUST, Space
from cwverify.gate.reference import Reference
from cwverify.gate.registry import DEFAULT_DYNAMICS


class Dynamics(Reference):
    """It gives its equations to a form that `gives_rates`, and their solution to any other."""

    def __init__(self, form: Form) -> None:
        super().__init__(form.signature, form.options)
        self.form = form

    @property
    def spaces(self) -> tuple[Space, Space]:
        """A relative state and a thrust go in."""
        return STATE_AND_THRUST, self.form.output_space(STATE, STATE.rates())

    @property
    def holds_thrust(self) -> bool:
        """Whether the answer is for a flight under a thrust that is constant in `rtn`."""
        return self.form.coasts and (self.signature.takes("u") or self.signature.gives("Bd"))

    def baseline(self, probe: Probe) -> Array:
        """With no dynamics, a coast would leave the state as it is."""
        zeros = super().baseline(probe)
        return np.eye(*zeros.shape) if self.form.coasts else zeros

    def flags(self) -> list[str]:
        """The default goes without saying."""
        return [] if self.name == DEFAULT_DYNAMICS else [f"--dynamics {self.name}"]


def short_arcs(orbit: Orbit, angle: float) -> Array:
    """Times from 0 to `angle`, with n = 1, between which a polynomial fits the motion to rounding.

    Each arc is half the time that a circle at its radius takes for a radian.
    """
    edges = [0.0]
    while edges[-1] < abs(angle):
        radius = float(orbit.motion(math.copysign(edges[-1], angle)).radius)
        edges.append(min(edges[-1] + radius**1.5 / 2, abs(angle)))
    return np.copysign(edges, angle)


def with_thrust(system: Array) -> Array:
    """[A, B] for the matrix A."""
    return np.hstack([system, np.eye(6, 3, k=-3)])
