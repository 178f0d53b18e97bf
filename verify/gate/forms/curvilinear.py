"""Between rectilinear and curvilinear states, whose arcs are on the target's radius."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.coordinates import to_curvilinear, to_rectilinear
from cwverify.gate.declaration import Declaration
from cwverify.gate.reference import Dynamics, Formula, Mistake
from cwverify.gate.suites.ellipses import Scene


class Curvilinear(Dynamics):
    """The two agree to first order, so only large states show anything."""

    name = "curvilinear"
    title = "the exact conversion"
    outputs = ("curvilinear", "state", "r", "v", "position")
    alone, sizes = (0.03,), (0.0, 1e-3, 0.02, -0.02)
    is_conversion = True

    def formulas(self, declaration: Declaration) -> list[Formula]:
        """The way back is that of code which takes `curvilinear`."""
        convert = to_rectilinear if declaration.signature.takes("curvilinear") else to_curvilinear
        return [lambda scene: convert(scene.orbit, scene.inputs[:6])]

    def trivial(self, declaration: Declaration, scene: Scene) -> Array:
        """To change nothing."""
        return np.eye(6, 9)

    def mistakes(self, declaration: Declaration) -> Iterator[Mistake]:
        """On a circle, the last is no mistake."""
        (right,) = self.formulas(declaration)
        other = to_curvilinear if declaration.signature.takes("curvilinear") else to_rectilinear
        yield Mistake("It changes nothing.", lambda scene: scene.inputs[:6])
        yield Mistake("It converts the other way.", lambda s: other(s.orbit, s.inputs[:6]))
        yield Mistake(
            "It converts the position, but not the velocity.",
            lambda scene: np.concatenate([right(scene)[:3], scene.inputs[3:6]]),
        )
        yield Mistake(
            "It leaves out the target's radial speed.",
            lambda s: s.first.radius * right(replace(s, e=0.0, inputs=s.inputs / s.first.radius)),
        )
