"""A form of CW code. Each is a linear map from (state, thrust) to six outputs.

The gate works with the map in units where n = 1, so that it is a function of the angle nt alone.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.orbit import Orbit
from cwverify.gate.declaration import Declaration
from cwverify.gate.forms.samples import Samples
from cwverify.gate.probe import Probe
from cwverify.models.dynamics.cw import ClohessyWiltshire

CW = ClohessyWiltshire()
UNIT_ORBIT = Orbit(1.0, mu=1.0)
# Dividing an input by n to this power makes it a length.
INPUT_POWERS = np.repeat([0, 1, 2], 3)
_SMALLEST_INPUT = 1e-3  # m; gives the zero state a size to be judged by


class Form(ABC):
    """The exact answer, the probes that test it, and the scale on which errors are judged."""

    output_powers: ClassVar[tuple[int, ...]]
    exact_name: ClassVar[str] = "exact CW"

    @abstractmethod
    def matrix(self, declaration: Declaration, angles: Array) -> Array:
        """The exact map (..., 6, 9) in `rtn`, with n = 1."""

    @abstractmethod
    def probes(self, declaration: Declaration) -> Iterator[Probe]:
        """The fixed questions for code of this declaration."""

    @abstractmethod
    def entry_name(self, declaration: Declaration, row: int, column: int) -> str:
        """What to call one entry of the map."""

    def sizes(self, seen: Samples, strict: bool) -> Array:
        """What each output's error is relative to: the largest entry times the largest input."""
        return self._block_sizes(seen, 1.0)

    def errors(self, seen: Samples, strict: bool) -> Array:
        """The relative error (O, 6) of each output. Outputs that are not returned have none."""
        errors = np.abs(seen.outputs - seen.expected) / self.sizes(seen, strict)
        return np.where(np.isnan(seen.outputs), 0.0, np.nan_to_num(errors, nan=np.inf))

    def _block_sizes(self, seen: Samples, least_entry: float) -> Array:
        entries, inputs = np.abs(seen.exact), np.abs(seen.inputs)
        size = sum(
            np.maximum(entries[:, :, block].max(axis=(1, 2)), least_entry) * inputs[:, block].max(1)
            for block in (slice(6), slice(6, 9))
        )
        return np.where(inputs.any(axis=1), size, _SMALLEST_INPUT)[:, None]


def unit_transition(angles: Array) -> Array:
    """[Φ, Γ] with n = 1."""
    matrices = CW.transition(UNIT_ORBIT, angles), CW.thrust_response(UNIT_ORBIT, angles)
    return np.concatenate(matrices, axis=-1)


def unit_system() -> Array:
    """[A, B] with n = 1."""
    return np.hstack([CW.system(UNIT_ORBIT), np.eye(6, 3, k=-3)])
