"""The exact two-body equations of relative motion, about a circle or an ellipse."""

from collections.abc import Iterator

import numpy as np

from cwverify import truth
from cwverify.common.arrays import Array
from cwverify.gate.dynamics import elliptic
from cwverify.gate.dynamics.base import Dynamics
from cwverify.gate.probe import Probe
from cwverify.gate.reference import Formula, Mistake


class Nonlinear(Dynamics):
    """The largest states are hundreds of kilometres, where gravity is far from linear."""

    name = "nonlinear"
    title = "the exact relative equations"
    outputs = ("derivative", "acceleration", "state", "r", "v", "position", "trajectory")
    is_linear = False
    alone = (1e-4, 0.02)
    together = (0.0, 2e-4, 0.008, -0.008)

    def formulas(self) -> list[Formula]:
        """The equations, or the Kepler orbits of both spacecraft."""
        return [derivative if self.form.gives_rates else _flown]

    def mistakes(self) -> Iterator[Mistake]:
        """Above all, to be linear."""
        linear = elliptic.system if self.form.gives_rates else elliptic.transition
        message = "It is linearized: right to first order in the separation, and no further."
        yield Mistake(
            f"{message} Check it without --dynamics nonlinear.",
            lambda probe: _applied(linear(probe), probe.unit_inputs),
        )
        if self.form.gives_rates:
            yield Mistake(
                "The frame's angular acceleration is left out.", lambda probe: derivative(probe, 0)
            )
            yield Mistake(
                "The frame's angular acceleration has the wrong sign.",
                lambda probe: derivative(probe, -1),
            )


def derivative(probe: Probe, spin_up: float = 1.0) -> Array:
    """In the rotating frame. `spin_up` scales its angular acceleration, as mistakes do."""
    (x, y, z), velocity, thrust = np.split(probe.unit_inputs, 3)
    radius, climb, _, rate = probe.now
    change, place = -2 * spin_up * climb * rate / radius, np.array([radius + x, y, z])
    gravity = np.array([1 / radius**2, 0, 0]) - place / (place @ place) ** 1.5
    frame = [
        2 * rate * velocity[1] + change * y + rate**2 * x,
        -2 * rate * velocity[0] - change * x + rate**2 * y,
        0.0,
    ]
    return np.concatenate([velocity, gravity + np.array(frame) + thrust])


def _applied(matrix: Array, inputs: Array) -> Array:
    """A transition matrix has no columns for thrust."""
    return matrix @ inputs[: matrix.shape[1]]


def _flown(probe: Probe) -> Array:
    return np.asarray(
        truth.get("kepler").propagate(probe.orbit.unit, probe.unit_inputs[:6], probe.angle)
    )
