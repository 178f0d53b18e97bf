"""Keplerian motion in the relative elements δa, δλ, δex, δey, δix and δiy."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.dynamics.base import Dynamics
from cwverify.gate.probe import Probe
from cwverify.gate.quantities.spaces import ELEMENTS, Space
from cwverify.gate.reference import Mistake

_RATES = np.zeros((6, 6))
_RATES[1, 0] = -1.5  # δλ' = -3/2 n δa


class KeplerianElements(Dynamics):
    """Only δλ moves, whichever way it is defined."""

    name = "roe"
    title = "the Keplerian matrix of relative elements"
    outputs: ClassVar[tuple[str, ...]] = ("stm", "roe", "state", "A", "derivative")
    depends_on: ClassVar[tuple[str, ...]] = ()
    is_time_invariant = True

    @property
    def spaces(self) -> tuple[Space, Space]:
        """`x` and `state` are relative elements here."""
        return ELEMENTS, self.form.output_space(ELEMENTS, ELEMENTS.rates())

    def matrices_at(self, angles: Array) -> Array:
        """A, or Φ."""
        if self.form.gives_rates:
            return np.broadcast_to(_RATES, (*np.shape(angles), 6, 6))
        return np.eye(6) + _RATES * angles[..., None, None]

    def mistakes(self) -> Iterator[Mistake]:
        """A transposed matrix moves δa."""
        (right,) = self.formulas()
        yield Mistake("Its matrix is transposed.", lambda probe: right(probe).T)

    def rounding(self, probe: Probe) -> float:
        """Its formulae take no differences."""
        return 1e-14


def keplerian(probe: Probe) -> Array:
    """Φ from the start to t."""
    return np.eye(6) + _RATES * probe.angle
