"""What a diagnosis works from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array, Mask
from cwverify.gate.checks.judgement import wrong_entries
from cwverify.gate.comparison import Comparison
from cwverify.gate.declaration import call_at
from cwverify.usercode.base import UserCode
from cwverify.usercode.interface import Pick


@dataclass(frozen=True)
class Evidence:
    """Usable answers, and each output's error (O, 6) as a multiple of what is allowed."""

    candidate: UserCode
    seen: Comparison
    excess: Array

    def where(self, keep: Mask) -> "Evidence":
        """Only some of the observations."""
        return Evidence(self.candidate, self.seen.where(keep), self.excess[keep])

    @cached_property
    def wrong(self) -> Mask:
        """Which observations fail."""
        return np.asarray((self.excess > 1).any(axis=1))

    @cached_property
    def basis(self) -> Comparison:
        """The observations with one input alone."""
        return self.seen.where(self.seen.alone)

    @cached_property
    def wrong_entries(self) -> Mask:
        """Which entries (6, 9) of the matrix are wrong at some setting."""
        return wrong_entries(self.seen, self.excess)

    def reproduce_entry(self, row: int, column: int) -> str:
        """The first call that shows this entry clearly wrong."""
        return self.reproduce(self.seen.alone & (self._columns == column), row)

    def reproduce(self, among: Mask | None = None, row: int | None = None) -> str:
        """The first call, of these, whose error is among the largest."""
        excess = np.nan_to_num(self.excess) * (True if among is None else among[:, None])
        excess = excess * (True if row is None else np.arange(6) == row)
        if not excess.max(initial=0.0) > 0:
            return ""
        index = int(np.argmax(excess.max(axis=1) >= min(excess.max() / 10, 1e7)))
        return self._quote(index, int(excess[index].argmax()))

    def call(self, index: int, slot: int | None = None) -> str:
        """One observation's call, as the user would repeat it."""
        seen, probe = self.seen, self.seen.probes[index]
        call = call_at(seen.transcript.calls, int(seen.probe_index[index]))
        pick = (
            None if slot is None else Pick(slot, probe.main_row if probe.row is None else probe.row)
        )
        return self.candidate.quote(
            seen.declaration.interface, seen.declaration.call(probe, call), pick
        )

    @cached_property
    def _columns(self) -> NDArray[np.intp]:
        return np.asarray(np.abs(self.seen.inputs).argmax(axis=1))

    def _quote(self, index: int, row: int) -> str:
        seen, declaration = self.seen, self.seen.declaration
        column = int(self._columns[index]) if declaration.signature.returns_matrices else None
        places = [slot[:2] for slot in declaration.slots]
        got, expected = seen.raw[index, row], seen.expected[index, row] / seen.units[index, row]
        if (row, column) not in places or got == expected or not np.isfinite(expected):
            return self.call(index)
        call = self.call(index, places.index((row, column)))
        return call and "{} gives {}, expected {}".format(call, *told_apart(got, expected))


def told_apart(first: float, second: float) -> tuple[str, str]:
    """Two numbers, with enough digits to show how they differ."""
    digits = next((d for d in range(4, 16) if f"{first:.{d}g}" != f"{second:.{d}g}"), 15) + 2
    return f"{first + 0.0:.{digits}g}", f"{second + 0.0:.{digits}g}"
