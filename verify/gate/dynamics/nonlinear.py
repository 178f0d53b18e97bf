"""The exact two-body equations of relative motion, about a circle or an ellipse."""

from collections.abc import Iterator

import numpy as np

from cwverify import truth
from cwverify.common.arrays import Array
from cwverify.gate.declaration import Declaration
from cwverify.gate.dynamics import elliptic
from cwverify.gate.reference import Dynamics, Formula, Mistake
from cwverify.gate.suites.ellipses import Scene


class Nonlinear(Dynamics):
    """The largest states are hundreds of kilometres, where gravity is far from linear."""

    name = "nonlinear"
    title = "the exact relative equations"
    outputs = ("derivative", "acceleration", "state", "r", "v", "position", "trajectory")
    alone = (1e-4, 0.02)
    sizes = (0.0, 2e-4, 0.008, -0.008)

    def formulas(self, declaration: Declaration) -> list[Formula]:
        """The equations, or the Kepler orbits of both spacecraft."""
        return [derivative if declaration.form == "system" else _flown]

    def mistakes(self, declaration: Declaration) -> Iterator[Mistake]:
        """Above all, to be linear."""
        linear = elliptic.system if declaration.form == "system" else elliptic.transition
        message = "It is linearized: right to first order in the separation, and no further."
        yield Mistake(
            f"{message} Check it without --dynamics nonlinear.", lambda s: linear(s) @ s.inputs
        )
        if declaration.form == "system":
            yield Mistake(
                "The frame's angular acceleration is left out.", lambda s: derivative(s, 0)
            )
            yield Mistake(
                "The frame's angular acceleration has the wrong sign.", lambda s: derivative(s, -1)
            )


def derivative(scene: Scene, spin_up: float = 1.0) -> Array:
    """In the rotating frame. `spin_up` scales its angular acceleration, as mistakes do."""
    (x, y, z), velocity, thrust = np.split(scene.inputs, 3)
    radius, climb, _, rate = scene.now
    change, place = -2 * spin_up * climb * rate / radius, np.array([radius + x, y, z])
    gravity = np.array([1 / radius**2, 0, 0]) - place / (place @ place) ** 1.5
    frame = [
        2 * rate * velocity[1] + change * y + rate**2 * x,
        -2 * rate * velocity[0] - change * x + rate**2 * y,
        0.0,
    ]
    return np.concatenate([velocity, gravity + np.array(frame) + thrust])


def _flown(scene: Scene) -> Array:
    return np.asarray(truth.get("kepler").propagate(scene.orbit, scene.inputs[:6], scene.angle))
