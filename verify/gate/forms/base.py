"""A form of CW code. Each is a linear map from (state, thrust) to six outputs.

The gate works with the map in units where n = 1, so that it is a function of the angle nt alone.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import ClassVar, NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.frames.orbit import Orbit
from cwverify.gate.declaration import Declaration
from cwverify.gate.forms.samples import Samples
from cwverify.gate.probe import Probe
from cwverify.gate.ranges import within
from cwverify.models.dynamics.cw import ClohessyWiltshire

CW = ClohessyWiltshire()
UNIT_ORBIT = Orbit(1.0, mu=1.0)
# Dividing an input by n to this power makes it a length.
INPUT_POWERS = np.repeat([0, 1, 2], 3)
_SMALLEST_INPUT = 1e-3  # m; gives the zero state a size to be judged by
_TEN_ORBITS = 63.0  # rad; past it, the rounding of expm grows faster than the entries


class Precision(NamedTuple):
    """`unit` is half the gap between numbers near 1.

    `rounding` is what a formula's steps make of it.
    """

    unit: float
    rounding: float


DOUBLE, SINGLE = Precision(2.0**-53, 64 * 2.0**-53), Precision(2.0**-24, 10 * 2.0**-24)


class Form(ABC):
    """The exact answer, the probes that test it, and the scale on which errors are judged."""

    output_powers: ClassVar[tuple[int, ...]]
    exact_name: ClassVar[str] = "exact CW"

    @abstractmethod
    def matrix(self, declaration: Declaration, angles: Array) -> Array:
        """The exact map (..., 6, 9) in `rtn`, with n = 1."""

    @abstractmethod
    def first_probes(self, declaration: Declaration) -> Iterator[Probe]:
        """Suite 1's questions for code of this declaration."""

    @abstractmethod
    def added_probes(self, declaration: Declaration) -> Iterator[Probe]:
        """Those that suite 2 adds."""

    def probes(self, declaration: Declaration) -> Iterator[Probe]:
        """The fixed questions of the declared suite, within any range that is stated."""
        added = self.added_probes(declaration) if declaration.options.suite > 1 else ()
        for probe in chain(self.first_probes(declaration), (replace(p, added=True) for p in added)):
            if fitted := within(declaration.options.range, probe, declaration.mass):
                yield fitted

    def aimed(self, seen: Samples) -> Array | float:
        """What the aim point adds to each output."""
        return 0.0

    def rounding(self, seen: Samples, precision: Precision) -> Array:
        """The error (O, 6) that this arithmetic may leave in right code."""
        return precision.rounding * seen.apply_sizes(seen.exact)

    @abstractmethod
    def entry_name(self, declaration: Declaration, row: int, column: int) -> str:
        """What to call one entry of the map."""

    def sizes(self, seen: Samples, strict: bool) -> Array:
        """What each output's error is relative to: the largest entry times the largest input."""
        return self._block_sizes(seen, 1.0)

    def errors(self, seen: Samples, strict: bool) -> Array:
        """The relative error (O, 6) of each output. Outputs that are not returned have none."""
        gaps = np.abs(seen.outputs - seen.expected)
        if seen.added.any():  # these reach where rounding alone can pass the tolerance
            rounding = self.rounding(seen, DOUBLE if strict else SINGLE)
            gaps = np.maximum(gaps - seen.added[:, None] * rounding, 0.0)
        errors = gaps / self.sizes(seen, strict)
        return np.where(np.isnan(seen.outputs), 0.0, np.nan_to_num(errors, nan=np.inf))

    def _block_sizes(self, seen: Samples, least_entry: float) -> Array:
        entries, inputs = np.abs(seen.exact), np.abs(seen.inputs)
        size = sum(
            np.maximum(entries[:, :, block].max(axis=(1, 2)), least_entry) * inputs[:, block].max(1)
            for block in (slice(6), slice(6, 9))
        )
        size = size + entries.max(axis=(1, 2)) * np.abs(seen.goals).max(axis=1)
        growth = np.maximum(1.0, np.abs(seen.angles) / _TEN_ORBITS * seen.added)
        return np.where(size != 0, size * growth, _SMALLEST_INPUT)[:, None]


def unit_transition(angles: Array) -> Array:
    """[Φ, Γ] with n = 1."""
    matrices = CW.transition(UNIT_ORBIT, angles), CW.thrust_response(UNIT_ORBIT, angles)
    return np.concatenate(matrices, axis=-1)


def unit_system() -> Array:
    """[A, B] with n = 1."""
    return np.hstack([CW.system(UNIT_ORBIT), np.eye(6, 3, k=-3)])


@cache
def system_powers(most: int, absolute: bool = False) -> Array:
    """M⁰ to M^most, (most + 1, 9, 9), where M is [A, B] with rows of zeros for the held thrust."""
    system = np.pad(unit_system(), [(0, 3), (0, 0)])
    return np.array(
        [np.linalg.matrix_power(np.abs(system) if absolute else system, k) for k in range(most + 1)]
    )
