"""Between rectilinear and curvilinear states, whose arcs are on the target's radius."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.coordinates import to_curvilinear, to_rectilinear
from cwverify.gate.forms.base import Conversion
from cwverify.gate.options import Options
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.signature import Signature
from cwverify.gate.quantities.spaces import STATE, STATE_AND_THRUST, Space
from cwverify.gate.reference import Formula, Mistake


class Curvilinear(Conversion):
    """The two agree to first order, so only large states show anything."""

    name = "curvilinear"
    title = "the exact conversion"
    outputs = ("curvilinear", "state", "r", "v", "position")
    coordinates = ("rectilinear", "curvilinear")
    is_linear = False
    alone, together = (0.03,), (0.0, 1e-3, 0.02, -0.02)

    @classmethod
    def claims(cls, signature: Signature, options: Options) -> bool:
        """It names a curvilinear state, or the option says so of code that takes no time."""
        has_span = signature.takes("t") or options.step
        is_named = signature.takes("curvilinear") or signature.gives("curvilinear")
        return is_named or (options.coordinates == "curvilinear" and not has_span)

    @property
    def spaces(self) -> tuple[Space, Space]:
        """Both kinds of state have the same axes and units."""
        return STATE_AND_THRUST, STATE

    def formulas(self) -> list[Formula]:
        """Code that takes `curvilinear` converts to rectilinear."""
        return [_rectilinear if self.signature.takes("curvilinear") else _curvilinear]

    def far_states(self, probe: Probe) -> Mapping[str, Array]:
        """The chaser is on the far side of the planet, where an arc tangent needs its quadrant."""
        arcs = {
            name: np.array([0.01, math.radians(degrees), -0.02, 0.003, -0.015, 0.007])
            for name, degrees in (("far-ahead", 110), ("far-behind", -160))
        }
        if self.signature.takes("curvilinear"):
            return arcs
        return {name: to_rectilinear(probe.orbit.unit, one) for name, one in arcs.items()}

    def baseline(self, probe: Probe) -> Array:
        """To first order, the conversion changes nothing."""
        return np.eye(6, 9)

    def mistakes(self) -> Iterator[Mistake]:
        """On a circle, the last is no mistake."""
        (right,) = self.formulas()

        def position_only(probe: Probe) -> Array:
            return np.concatenate([right(probe)[:3], probe.unit_inputs[3:6]])

        def without_climb(probe: Probe) -> Array:
            radius = probe.first.radius
            return np.asarray(
                radius * right(replace(probe.on(e=0.0), inputs=probe.inputs / radius))
            )

        yield Mistake("It changes nothing.", lambda probe: probe.unit_inputs[:6])
        yield Mistake(
            "It converts the other way.", _curvilinear if right is _rectilinear else _rectilinear
        )
        yield Mistake("It converts the position, but not the velocity.", position_only)
        yield Mistake("It leaves out the target's radial speed.", without_climb)


def _curvilinear(probe: Probe) -> Array:
    return to_curvilinear(probe.orbit.unit, probe.unit_inputs[:6])


def _rectilinear(probe: Probe) -> Array:
    return to_rectilinear(probe.orbit.unit, probe.unit_inputs[:6])
