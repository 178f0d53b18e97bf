"""Code that finds the burns to reach the origin, or an aim point, at a set time."""

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.forms.base import Form, spell_entry
from cwverify.gate.quantities.spaces import BURNS, Space


class Targeting(Form):
    """The departure velocity or burn in rows 0 to 2, and the arrival burn in rows 3 to 5."""

    name = "targeting"
    has_span = gives_burns = True

    def output_space(self, state: Space, rates: Space) -> Space:
        """Two velocities."""
        return BURNS

    def derived(self, matrices: Array) -> Array:
        """Not finite at singular times, where answers are judged by their miss instead."""
        phi, burns = matrices, np.zeros_like(matrices)
        burns[..., :3, :3] = -inverse_of_rv(phi) @ phi[..., :3, :3]
        burns[..., 3:, :3] = -phi[..., 3:, :3] - phi[..., 3:, 3:6] @ burns[..., :3, :3]
        burns[..., :3, 3:6] = 0 if self.signature.gives("v0") else -np.eye(3)
        return burns

    def aimed(self, matrices: Array, goals: Array) -> Array:
        """The departure changes by Φrv⁻¹·rf, and the arrival must then also reach vf."""
        first = np.einsum("oij,oj->oi", inverse_of_rv(matrices), goals[:, :3])
        second = goals[:, 3:] - np.einsum("oij,oj->oi", matrices[:, 3:, 3:6], first)
        return np.hstack([first, second])

    def magnification(self, matrices: Array) -> Array:
        """It grows without bound near a singular time."""
        largest = [np.abs(one).max(axis=(1, 2)) for one in (inverse_of_rv(matrices), matrices)]
        return np.asarray(largest[0] * largest[1])

    def entry_name(self, spaces: tuple[Space, Space], row: int, column: int) -> str:
        """Such as dv1[x, y], the effect of y on the first burn's x."""
        departure = "v0" if self.signature.gives("v0") else "dv1"
        return spell_entry(departure if row < 3 else "dv2", spaces, row % 3, column)


def inverse_of_rv(phi: Array) -> Array:
    """Φrv⁻¹ (..., 3, 3), in `rtn`, where motion in the plane and across it are independent."""
    (a, b), (c, d) = np.moveaxis(phi[..., :2, 3:5], (-2, -1), (0, 1))
    inverse = np.zeros((*a.shape, 3, 3))
    inverse[..., :2, :2] = np.moveaxis(
        np.array([[d, -b], [-c, a]]) / (a * d - b * c), (0, 1), (-2, -1)
    )
    inverse[..., 2, 2] = 1 / phi[..., 2, 5]
    return inverse
