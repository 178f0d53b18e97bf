"""From a relative state to an inertial one."""

from collections.abc import Iterator

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.coordinates import to_rectilinear
from cwverify.frames.inertial import gap_matrix, rtn_frame
from cwverify.gate.forms.base import Conversion
from cwverify.gate.options import Options
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.signature import Signature
from cwverify.gate.quantities.spaces import INERTIAL_STATE, STATE_AND_THRUST, Space
from cwverify.gate.reference import Formula, Mistake


class ToInertial(Conversion):
    """`gap` is the chaser's inertial state less the target's."""

    name = "inertial"
    title = "the exact conversion"
    outputs = ("deputy", "rd", "vd", "gap")
    coordinates = ("rectilinear", "curvilinear")
    alone, together = (0.003,), (0.0, 1e-4, -0.01)

    @classmethod
    def claims(cls, signature: Signature, options: Options) -> bool:
        """It returns the chaser's inertial state, or a part of it."""
        return signature.gives(*cls.outputs)

    def formulas(self) -> list[Formula]:
        """The relative state may be curvilinear."""
        return [self._applied(_gaps)]

    @property
    def spaces(self) -> tuple[Space, Space]:
        """The declared axes are those of the relative state alone."""
        return STATE_AND_THRUST, INERTIAL_STATE

    def problem(self) -> str:
        """It needs both states."""
        takes = self.signature.takes
        has_both = takes("chief") or (takes("rc") and takes("vc"))
        return "" if has_both else "a conversion to inertial axes needs chief, or rc and vc."

    def mistakes(self) -> Iterator[Mistake]:
        """Nearly all are in the transport term."""

        def with_spin(spin: Formula) -> Formula:
            def matrix(probe: Probe) -> Array:
                gaps = _gaps(probe)
                gaps[3:, :3] = np.cross(spin(probe), gaps[:3, :3].T).T
                return gaps

            return self._applied(matrix)

        def frame(probe: Probe) -> tuple[Array, Array]:
            return rtn_frame(probe.orbit.unit_state)

        def transposed(probe: Probe) -> Array:
            axes = np.kron(np.eye(2), frame(probe)[0])
            return np.asarray(axes @ axes @ _gaps(probe))

        spins: dict[str, Formula] = {
            "The velocity lacks ω × ρ, the frame's own motion.": lambda probe: 0 * frame(probe)[1],
            "ω × ρ has the wrong sign.": lambda probe: -frame(probe)[1],
            "It turns the frame at n, and not at h/r².": lambda probe: frame(probe)[0][2],
            "ω is in inertial axes, but is crossed with ρ in the target's.": (
                lambda probe: frame(probe)[0].T @ frame(probe)[1]
            ),
        }
        yield from (Mistake(message, with_spin(spin)) for message, spin in spins.items())
        yield Mistake("Its rotation is transposed.", self._applied(transposed))

    def _applied(self, matrix: Formula) -> Formula:
        """The answer that a matrix gives to the probe's state, once that is rectilinear."""

        def formula(probe: Probe) -> Array:
            state = probe.unit_inputs[:6]
            if self.options.coordinates == "curvilinear":
                state = to_rectilinear(probe.orbit.unit, state)
            return np.asarray(matrix(probe) @ state)

        return formula


def _gaps(probe: Probe) -> Array:
    return gap_matrix(probe.orbit.unit_state)
