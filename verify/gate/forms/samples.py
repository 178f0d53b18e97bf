"""The numbers that a form judges: what went in, what came out, and what should have."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array, Mask
from cwverify.gate.declaration import Calls, Declaration
from cwverify.gate.probe import Probe


@dataclass(frozen=True, eq=False, repr=False)
class Transcript:
    """The probes that were answered, with the raw numbers that went in and came out (P, K).

    It holds no interpretation, so it can be read again under another declaration.
    """

    probes: Sequence[Probe]
    calls: Calls
    values: Array
    shares: Array  # of the time that was passed; only a trajectory's rows have other than 1

    def where(self, keep: Sequence[bool] | Mask) -> Self:
        """Only some of the probes."""
        chosen = np.flatnonzero(keep).tolist()
        calls = {name: values[chosen] for name, values in self.calls.items()}
        return type(self)(
            [self.probes[k] for k in chosen], calls, self.values[chosen], self.shares[chosen]
        )


@dataclass(frozen=True, eq=False, repr=False)
class Samples(ABC):
    """`inputs` (O, 9) and `outputs` (O, 6) are lengths; an output that is not returned is NaN."""

    declaration: Declaration
    transcript: Transcript
    probe_index: NDArray[np.intp]
    n: Array
    angles: Array
    inputs: Array
    outputs: Array
    goals: Array
    chiefs: Array
    raw: Array  # the outputs as they came
    units: Array  # what one of them is worth

    @abstractmethod
    def exact_at(self, angles: Array) -> Array:
        """The exact matrices (..., 6, 9) in the declared axes."""

    def where(self, keep: Mask) -> Self:
        """Only some of the observations."""
        names = (
            "probe_index",
            "n",
            "angles",
            "inputs",
            "outputs",
            "goals",
            "chiefs",
            "raw",
            "units",
        )
        return replace(self, **{name: getattr(self, name)[keep] for name in names})

    def __len__(self) -> int:
        return len(self.n)

    @cached_property
    def probes(self) -> list[Probe]:
        """Each observation's probe."""
        return [self.transcript.probes[k] for k in self.probe_index]

    @cached_property
    def alone(self) -> Mask:
        """Which observations have a single input, and reveal the matrix."""
        return np.array([probe.alone for probe in self.probes], dtype=bool)

    @cached_property
    def added(self) -> Mask:
        """Which observations suite 1 does not have."""
        return np.array([probe.added or probe.row is not None for probe in self.probes], dtype=bool)

    @cached_property
    def checks(self) -> NDArray[np.str_]:
        """Each observation's check. Thrust has its own, so that it can be excused on its own."""
        own = np.array([probe.check for probe in self.probes], dtype=str)
        has_own = np.isin(own, ["flight", "integers"])
        return np.where(self.inputs[:, 6:].any(axis=1) & ~has_own, "thrust", own)

    @cached_property
    def exact(self) -> Array:
        """Each observation's exact matrix."""
        return self.exact_at(self.angles)

    @property
    @abstractmethod
    def expected(self) -> Array:
        """The right outputs."""

    def apply(self, matrices: Array) -> Array:
        """The outputs that these matrices would give."""
        return np.asarray((matrices @ self.inputs[:, :, None])[..., 0])

    def apply_sizes(self, matrices: Array) -> Array:
        """The same, if every product added to the others."""
        return np.asarray((np.abs(matrices) @ np.abs(self.inputs)[:, :, None])[..., 0])

    def in_rtn(self, matrix: Array) -> Array:
        """A matrix (6, 9) of the declared axes, in `rtn`. What is NaN stays so."""
        rotation = self.declaration.layout.rotation
        unseen = np.abs(rotation[:6, :6]).T @ np.isnan(matrix) @ np.abs(rotation) > 0
        return np.where(unseen, np.nan, rotation[:6, :6].T @ np.nan_to_num(matrix) @ rotation)

    def in_own_axes(self, matrices: Array) -> Array:
        """Matrices (..., 6 or 9, 9) of `rtn`, as (..., 6, 9) in the declared axes."""
        rotation = self.declaration.layout.rotation
        return np.asarray(rotation[:6, :6] @ matrices[..., :6, :] @ rotation.T)
