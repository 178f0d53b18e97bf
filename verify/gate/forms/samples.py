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


@dataclass(frozen=True)
class Transcript:
    """The probes that were answered, with the raw numbers that went in and came out (P, K).

    It holds no interpretation, so it can be read again under another declaration.
    """

    probes: Sequence[Probe]
    calls: Calls
    values: Array

    def where(self, keep: Sequence[bool]) -> Self:
        """Only some of the probes."""
        chosen = np.flatnonzero(keep).tolist()
        calls = {name: values[chosen] for name, values in self.calls.items()}
        return type(self)([self.probes[k] for k in chosen], calls, self.values[chosen])


@dataclass(frozen=True)
class Samples(ABC):
    """`inputs` (O, 9) and `outputs` (O, 6) are lengths; an output that is not returned is NaN."""

    declaration: Declaration
    transcript: Transcript
    probe_index: NDArray[np.intp]
    n: Array
    angles: Array
    inputs: Array
    outputs: Array
    chiefs: Array

    @abstractmethod
    def exact_at(self, angles: Array) -> Array:
        """The exact matrices (..., 6, 9) in the declared axes."""

    def where(self, keep: Mask) -> Self:
        """Only some of the observations."""
        names = ("probe_index", "n", "angles", "inputs", "outputs", "chiefs")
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
    def checks(self) -> NDArray[np.str_]:
        """Each observation's check. Thrust has its own, so that it can be excused on its own."""
        own = np.array([probe.check for probe in self.probes], dtype=str)
        return np.where(self.inputs[:, 6:].any(axis=1) & (own != "flight"), "thrust", own)

    @cached_property
    def exact(self) -> Array:
        """Each observation's exact matrix."""
        return self.exact_at(self.angles)

    @cached_property
    def expected(self) -> Array:
        """The right outputs."""
        return self.apply(self.exact)

    def apply(self, matrices: Array) -> Array:
        """The outputs that these matrices would give."""
        return np.asarray((matrices @ self.inputs[:, :, None])[..., 0])
