"""The exact two-body equations of relative motion, about a circle or an ellipse."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np

from cwverify import truth
from cwverify.common.arrays import Array
from cwverify.common.errors import PropagationError
from cwverify.common.numerics.collocation import collocate
from cwverify.frames.orbit import Orbit, PolarMotion
from cwverify.gate.dynamics import elliptic
from cwverify.gate.dynamics.base import Dynamics, short_arcs
from cwverify.gate.probe import Probe
from cwverify.gate.reference import Formula, Mistake
from cwverify.truth.two_body.numerical import acceleration

_SHORTEST_ARC = 1e-4  # rad


class Nonlinear(Dynamics):
    """The largest states are hundreds of kilometres, where gravity is far from linear."""

    name = "nonlinear"
    title = "the exact relative equations"
    outputs = ("derivative", "acceleration", "state", "r", "v", "position", "trajectory")
    is_linear = False
    alone = (1e-4, 0.02)
    together = (0.0, 2e-4, 0.008, -0.008)

    def formulas(self) -> list[Formula]:
        """The equations, or the orbits of both spacecraft."""
        return [derivative if self.form.gives_rates else _flown]

    def mistakes(self) -> Iterator[Mistake]:
        """Above all, to be linear."""
        linear = elliptic.system if self.form.gives_rates else elliptic.thrusting_transition
        message = "It is linearized: right to first order in the separation, and no further."
        yield Mistake(
            f"{message} Check it without --dynamics nonlinear.",
            lambda probe: linear(probe) @ probe.unit_inputs,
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


def _flown(probe: Probe) -> Array:
    return _flight(probe.orbit.unit, probe.angle, tuple(probe.unit_inputs.tolist()))


@lru_cache(maxsize=4096)
def _flight(orbit: Orbit, angle: float, inputs: tuple[float, ...]) -> Array:
    """A coast is Kepler's. Under thrust it is by collocation, which needs no scipy."""
    state, thrust = np.array(inputs[:6]), np.array(inputs[6:])
    if not thrust.any():
        return np.asarray(truth.get("kepler").propagate(orbit, state, angle))
    for start, end in pairwise(short_arcs(orbit, angle).tolist()):
        state = _along_an_arc(orbit, state, thrust, start, end)
    return state


def _along_an_arc(orbit: Orbit, state: Array, thrust: Array, start: float, end: float) -> Array:
    """In halves, if one step is not exact to rounding."""
    places: list[PolarMotion] = []

    def gravity(times: Array, states: Array) -> Array:
        if not places:  # every pass has the same times
            places.append(orbit.motion(start + times))
        return acceleration(1.0, places[0], states)

    if (found := collocate(gravity, thrust, state, np.array([end - start]))) is not None:
        return np.asarray(found[0])
    if abs(end - start) < _SHORTEST_ARC:
        raise PropagationError("A probe's chaser falls to the planet's centre. Widen --range.")
    middle = (start + end) / 2
    halfway = _along_an_arc(orbit, state, thrust, start, middle)
    return _along_an_arc(orbit, halfway, thrust, middle, end)
