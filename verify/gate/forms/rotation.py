"""The direction cosine matrix from inertial axes to the target's."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

import numpy as np

from cwverify.common.arrays import Array, norm
from cwverify.frames.inertial import rtn_frame
from cwverify.gate.forms.base import Conversion
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.spaces import Space
from cwverify.gate.quantities.table import Quantity
from cwverify.gate.reference import Formula, Mistake

_INERTIAL_AXES = Space(("X", "Y", "Z"), powers=(0, 0, 0))
_DECLARED_AXES = Space(("x", "y", "z"), powers=(0, 0, 0), follows_axes=True)
_ELEMENTS = ("e", "i", "raan", "argp")


class Rotation(Conversion):
    """Each row is one of the declared axes, in inertial components."""

    name = symbol = "dcm"
    title = "the exact rotation"
    outputs = ("dcm",)
    new_outputs: ClassVar[Mapping[str, Quantity]] = {
        "dcm": Quantity(rows=(0, 1, 2), columns=(0, 1, 2), is_beyond_cw=True, form="dcm")
    }
    usual_signatures = ("chief -> dcm", "rc, vc -> dcm")
    # Code that goes by way of elements has no node on the first two.
    special_orbits: ClassVar[Mapping[str, tuple[float, float, float, float]]] = {
        "equatorial": (0.0, 200, 0, 0),
        "retrograde": (0.02, 290, 180, 0),
        "north-pole": (0.01, 90, 90, 0),
        "south-pole": (0.0, 270, 90, 0),
    }

    @property
    def spaces(self) -> tuple[Space, Space]:
        """A direction goes in, and the same direction comes out."""
        return _INERTIAL_AXES, _DECLARED_AXES

    @property
    def needs_orbit_size(self) -> bool:
        """The axes are the same on an orbit of any size."""
        return False

    def formulas(self) -> list[Formula]:
        """Radial, normal × radial, and the orbit normal."""
        return [_axes]

    def problem(self) -> str:
        """Without all of these, most orientations would go unprobed."""
        takes = self.signature.takes
        has_state = takes("chief") or (takes("rc") and takes("vc"))
        has_elements = all(map(takes, _ELEMENTS)) and takes("nu", "nu0", "mean", "mean0")
        if not (has_state or has_elements):
            return "a rotation needs chief; or rc and vc; or e, i, raan, argp and an anomaly."
        if takes("t", "x", "r", "v", "deputy", "rd", "vd"):
            return "a rotation depends on the target alone. Leave out the time and the chaser."
        return ""

    def mistakes(self) -> Iterator[Mistake]:
        """Only the first shows on a circle."""
        turn = self.options.axes.matrix
        yield Mistake(
            "It is transposed: it rotates to inertial axes. Give each axis as a row.",
            lambda probe: turn.T @ (turn @ _axes(probe)).T,
        )
        message = (
            "Its along-track axis is the velocity, true only on a circle. Use normal × radial."
        )
        yield Mistake(message, lambda probe: _along_the_velocity(probe, is_orthogonal=False))
        yield Mistake(message, lambda probe: _along_the_velocity(probe, is_orthogonal=True))


def _axes(probe: Probe) -> Array:
    return rtn_frame(probe.orbit.unit_state)[0]


def _along_the_velocity(probe: Probe, is_orthogonal: bool) -> Array:
    (radial, _, normal), velocity = _axes(probe), probe.orbit.unit_state[3:]
    heading = velocity / norm(velocity)
    return np.array([np.cross(heading, normal) if is_orthogonal else radial, heading, normal])
