"""What a diagnosis works from, and what it gives."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array, Mask
from cwverify.gate.candidates.base import Candidate
from cwverify.gate.declaration import call_at
from cwverify.gate.observations import Observations

# An explanation must account for the answers this well. It is looser than the gate's tolerance,
# since fitted constants carry some rounding, and far tighter than any fault worth naming.
EXPLAINED = 2e-8
_SPILL = 1e-10


@dataclass(frozen=True)
class Evidence:
    """A candidate's usable answers, less those of checks that are known to fail."""

    candidate: Candidate
    seen: Observations

    @cached_property
    def excess(self) -> Array:
        """Each output's error (O, 6), as a multiple of its check's tolerance."""
        seen, excess = self.seen, np.zeros((len(self.seen), 6))
        for check in set(seen.checks.tolist()):
            tolerance, chosen = seen.declaration.options.tolerance_for(check), seen.checks == check
            excess[chosen] = seen.errors(tolerance)[chosen] / tolerance
        return excess

    @cached_property
    def basis(self) -> Observations:
        """The observations with one input alone."""
        return self.seen.where(self.seen.alone)

    @cached_property
    def wrong_entries(self) -> Mask:
        """Which entries (6, 9) of the matrix are wrong at some setting."""
        wrong = np.zeros((9, 6), dtype=bool)
        np.logical_or.at(wrong, self._columns[self.seen.alone], self.excess[self.seen.alone] > 1)
        # An entry that is far too large also magnifies the rounding of the others in its row.
        found = self.seen.recovered
        gaps = np.nan_to_num(np.abs(found.matrices - self.seen.exact_at(found.angles)))
        gaps = gaps.max(axis=0, initial=0.0)
        return np.asarray(wrong.T & (gaps >= _SPILL * gaps.max(axis=1, keepdims=True)))

    def reproduce_entry(self, row: int, column: int) -> str:
        """The first call that shows this entry clearly wrong."""
        return self.reproduce(self.seen.alone & (self._columns == column), row)

    def reproduce(self, among: Mask | None = None, row: int | None = None) -> str:
        """The first call, of these, whose error is among the largest."""
        excess = self.excess * (True if among is None else among[:, None])
        excess = np.nan_to_num(excess * (True if row is None else np.arange(6) == row))
        index = int(np.argmax(excess.max(axis=1) >= min(excess.max() / 10, 1e7)))
        return self._quote(index, int(excess[index].argmax()))

    def call(self, index: int, slot: int | None = None) -> str:
        """One observation's call, as the user would repeat it."""
        seen, k = self.seen, int(self.seen.probe_index[index])
        return self.candidate.quote(
            seen.declaration, seen.probes[index], call_at(seen.transcript.calls, k), slot
        )

    @cached_property
    def _columns(self) -> NDArray[np.intp]:
        return np.asarray(np.abs(self.seen.inputs).argmax(axis=1))

    def _quote(self, index: int, row: int) -> str:
        seen, declaration = self.seen, self.seen.declaration
        column = int(self._columns[index]) if declaration.signature.returns_matrices else None
        places = [slot[:2] for slot in declaration.slots]
        if (row, column) not in places:
            return self.call(index)
        slot = places.index((row, column))
        scale = declaration.unit if column is None else declaration.mass if column >= 6 else 1.0
        expected = seen.expected[index, row] * seen.n[index] ** seen.form.output_powers[row] / scale
        got = seen.transcript.values[seen.probe_index[index], slot]
        return "{} gives {}, expected {}".format(self.call(index, slot), *told_apart(got, expected))


def told_apart(first: float, second: float) -> tuple[str, str]:
    """Two numbers, with enough digits to show how they differ."""
    digits = next((d for d in range(4, 16) if f"{first:.{d}g}" != f"{second:.{d}g}"), 15) + 2
    return f"{first + 0.0:.{digits}g}", f"{second + 0.0:.{digits}g}"
