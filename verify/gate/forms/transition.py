"""Code that moves a state through time: matrices, blocks, discrete systems and propagators."""

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.forms.base import Form, spell_entry
from cwverify.gate.quantities.spaces import Space

_INVERSE_OF_SOLUTIONS = 1e3  # the rounding of Ψ(0)⁻¹, as a multiple of that of Ψ


class Transition(Form):
    """The state at t, as Φ·state + Γ·thrust."""

    name = "transition"
    has_span = coasts = True

    def magnification(self, matrices: Array) -> Array:
        """A fundamental matrix is judged as Ψ(t)·Ψ(0)⁻¹."""
        is_inverted = self.signature.gives("fundamental")
        return np.full(len(matrices), _INVERSE_OF_SOLUTIONS if is_inverted else 1.0)

    def entry_name(self, spaces: tuple[Space, Space], row: int, column: int) -> str:
        """Such as Phi[vz, z]."""
        of_state, of_thrust = ("Ad", "Bd") if self.signature.gives("Ad", "Bd") else ("Phi", "Gamma")
        return spell_entry(of_state if column < 6 else of_thrust, spaces, row, column)
