"""The Clohessy-Wiltshire equations: linear motion about a circle."""

from collections.abc import Mapping
from functools import cache
from typing import ClassVar

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.orbit import Orbit
from cwverify.gate.dynamics.base import Dynamics, with_thrust
from cwverify.models.dynamics import cw

MODEL = cw.ClohessyWiltshire()
_UNIT_ORBIT = Orbit(1.0, mu=1.0)


class CircularLinear(Dynamics):
    """With n = 1, its matrices are functions of the angle nt alone."""

    name = "cw"
    title = "exact CW"
    outputs = (
        *("stm", "blocks", "rr", "rv", "vr", "vv", "Ad", "Bd", "state", "r", "v", "position"),
        *("trajectory", "steps", "derivative", "acceleration", "A", "B", "v0", "dv1", "dv2"),
    )
    synonyms: ClassVar[Mapping[str, str]] = {"a": "radius"}
    depends_on = ()
    is_time_invariant = True
    term_limit = 1e-5  # J2 changes the terms by a hundred times this

    @property
    def suite(self) -> str:
        """Each form has its own awkward times."""
        return f"circles, {self.form.name}"

    def matrices_at(self, angles: Array) -> Array:
        """[A, B], or [Φ, Γ]."""
        if self.form.gives_rates:
            return np.broadcast_to(unit_system(), (*np.shape(angles), 6, 9))
        return unit_transition(angles)

    def blind_spots(self) -> list[str]:
        """CW is the same with both in-plane axes reversed, or the normal one."""
        directions = dict(zip("xyz", self.options.axes.directions, strict=True))
        normal, *plane = sorted("xyz", key=lambda axis: directions[axis] != 2)
        return [f"{plane[0]} and {plane[1]} both flipped", f"{normal} flipped", "the length unit"]


def unit_transition(angles: Array) -> Array:
    """[Φ, Γ] with n = 1."""
    matrices = MODEL.transition(_UNIT_ORBIT, angles), MODEL.thrust_response(_UNIT_ORBIT, angles)
    return np.concatenate(matrices, axis=-1)


def unit_system() -> Array:
    """[A, B] with n = 1."""
    return with_thrust(MODEL.system(_UNIT_ORBIT))


@cache
def system_powers(most: int, absolute: bool = False) -> Array:
    """M⁰ to M^most, (most + 1, 9, 9), where M is [A, B] with rows of zeros for the held thrust."""
    system = np.pad(unit_system(), [(0, 3), (0, 0)])
    return np.array(
        [np.linalg.matrix_power(np.abs(system) if absolute else system, k) for k in range(most + 1)]
    )
