"""What every kind of dynamics says about itself."""

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.forms.base import Form
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.spaces import STATE, STATE_AND_THRUST, Space
from cwverify.gate.reference import Reference
from cwverify.gate.registry import DEFAULT_DYNAMICS


class Dynamics(Reference):
    """It gives its equations to a form that `gives_rates`, and their solution to any other."""

    def __init__(self, form: Form) -> None:
        super().__init__(form.signature, form.options)
        self.form = form

    @property
    def spaces(self) -> tuple[Space, Space]:
        """A relative state and a thrust go in."""
        return STATE_AND_THRUST, self.form.output_space(STATE, STATE.rates())

    def baseline(self, probe: Probe) -> Array:
        """With no dynamics, a coast would leave the state as it is."""
        zeros = super().baseline(probe)
        return np.eye(*zeros.shape) if self.form.coasts else zeros

    def flags(self) -> list[str]:
        """The default goes without saying."""
        return [] if self.name == DEFAULT_DYNAMICS else [f"--dynamics {self.name}"]


def with_thrust(system: Array) -> Array:
    """[A, B] for the matrix A."""
    return np.hstack([system, np.eye(6, 3, k=-3)])
