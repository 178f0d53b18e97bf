"""From a relative state to an inertial one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.coordinates import to_rectilinear
from cwverify.frames.inertial import gap_matrix, rtn_frame
from cwverify.gate.declaration import Declaration
from cwverify.gate.reference import Dynamics, Formula, Mistake, Space
from cwverify.gate.suites.ellipses import Scene, target_state


class ToInertial(Dynamics):
    """`gap` is the chaser's inertial state less the target's."""

    name = "inertial"
    title = "the exact conversion"
    outputs = ("deputy", "rd", "vd", "gap")
    alone, sizes = (0.003,), (0.0, 1e-4, -0.01)
    is_conversion = True

    def formulas(self, declaration: Declaration) -> list[Formula]:
        """The relative state may be curvilinear."""
        return [_through(declaration, _gaps)]

    def spaces(self, declaration: Declaration) -> tuple[Space, Space]:
        """The declared axes are those of the relative state alone."""
        return "state", "inertial"

    def problem(self, declaration: Declaration) -> str:
        """It needs both states."""
        takes = declaration.signature.takes
        has_both = takes("chief") or (takes("rc") and takes("vc"))
        return "" if has_both else "a conversion to inertial axes needs chief, or rc and vc."

    def mistakes(self, declaration: Declaration) -> Iterator[Mistake]:
        """Nearly all are in the transport term."""

        def with_spin(spin: Formula) -> Formula:
            def matrix(scene: Scene) -> Array:
                gaps = _gaps(scene)
                gaps[3:, :3] = np.cross(spin(scene), gaps[:3, :3].T).T
                return gaps

            return _through(declaration, matrix)

        def frame(scene: Scene) -> tuple[Array, Array]:
            return rtn_frame(target_state(scene.orbit))

        def transposed(scene: Scene) -> Array:
            axes = np.kron(np.eye(2), frame(scene)[0])
            return np.asarray(axes @ axes @ _gaps(scene))

        spins: dict[str, Formula] = {
            "The velocity lacks ω × ρ, the frame's own motion.": lambda s: 0 * frame(s)[1],
            "ω × ρ has the wrong sign.": lambda s: -frame(s)[1],
            "It turns the frame at n, and not at h/r².": lambda s: frame(s)[0][2],
            "ω is in inertial axes, but is crossed with ρ in the target's.": (
                lambda s: frame(s)[0].T @ frame(s)[1]
            ),
        }
        yield from (Mistake(message, with_spin(spin)) for message, spin in spins.items())
        yield Mistake("Its rotation is transposed.", _through(declaration, transposed))


def _gaps(scene: Scene) -> Array:
    return gap_matrix(target_state(scene.orbit))


def _through(declaration: Declaration, matrix: Formula) -> Formula:
    def formula(scene: Scene) -> Array:
        if declaration.options.coordinates == "curvilinear":
            scene = replace(scene, inputs=to_rectilinear(scene.orbit, scene.inputs[:6]))
        return np.asarray(matrix(scene) @ scene.inputs[:6])

    return formula
