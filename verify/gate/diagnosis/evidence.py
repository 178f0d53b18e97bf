"""What a diagnosis works from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.gate.checks.judgement import Judgement
from cwverify.gate.checks.wrong_entries import wrong_entries
from cwverify.gate.comparison import Comparison
from cwverify.gate.encoding import call_for, interface_of
from cwverify.usercode.base import UserCode
from cwverify.usercode.interface import Pick


@dataclass(frozen=True)
class Evidence:
    """Usable answers, and each output's error (O, R) as a multiple of what is allowed.

    Answers that are `is_reread` are being read under another convention than the declared one.
    """

    judgement: Judgement
    seen: Comparison
    excess: Array
    is_reread: bool = False
    everything: Comparison | None = None  # the answers that these are the ordinary ones of

    @property
    def candidate(self) -> UserCode:
        """The code that gave them."""
        return self.judgement.examination.candidate

    def where(self, keep: Mask) -> "Evidence":
        """Only some of the observations."""
        return replace(self, seen=self.seen.where(keep), excess=self.excess[keep])

    @cached_property
    def ordinary(self) -> "Evidence":
        """Without the probes that later suites added, or the other rows of a trajectory."""
        return replace(self.where(~self.seen.added), everything=self.seen)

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
        """Which entries (R, C) of the matrix are wrong at some setting."""
        return wrong_entries(self.seen, self.excess)

    def entry_names(self, entries: Mask) -> tuple[str, ...]:
        """Such as Phi[vz, z], for each of these entries (R, C)."""
        return tuple(self.seen.declaration.entry_name(*at) for at in np.argwhere(entries).tolist())

    def reproduce_entry(self, row: int, column: int) -> str:
        """The first call that shows this entry clearly wrong."""
        return self.reproduce(self.seen.alone & (self.seen.input_columns == column), row)

    def reproduce(self, among: Mask | None = None, row: int | None = None) -> str:
        """The first call, of these, whose error is among the largest."""
        excess = _only(np.nan_to_num(self.excess), among, row)
        if not excess.max(initial=0.0) > 0:
            return ""
        index = int(np.argmax(excess.max(axis=1) >= min(excess.max() / 10, 1e7)))
        return self._quote(index, int(excess[index].argmax()))

    def reproduce_term(self, among: Mask, row: int | None = None) -> str:
        """The same, going by the error beside the term, and over the whole of a returned matrix."""
        seen, errors = self.seen, _only(self.seen.term_errors, None, row)
        by_call = np.zeros(len(seen.transcript.probes))
        np.maximum.at(by_call, seen.probe_index, errors.max(axis=1))
        heights = np.where(among, by_call[seen.probe_index], -1.0)
        call = seen.probe_index[np.argmax(heights >= min(heights.max() / 30, 1e-3))]
        own = _only(errors, among & (seen.probe_index == call), row)
        worst_row, index = np.unravel_index(own.T.argmax(), own.T.shape)
        return self._quote(int(index), int(worst_row))

    def call(self, index: int, slot: int | None = None) -> str:
        """One observation's call, as the user would repeat it."""
        seen, probe = self.seen, self.seen.probes[index]
        call = call_for(seen.declaration, probe, seen.transcript.passed, seen.probe_index[index])
        row = probe.main_row if probe.row is None else probe.row
        pick = None if slot is None else Pick(slot, row)
        return self.candidate.quote(interface_of(seen.declaration), call, pick)

    def _quote(self, index: int, row: int) -> str:
        seen, signature = self.seen, self.seen.declaration.signature
        column = int(seen.input_columns[index]) if signature.returns_matrices else None
        places = [slot[:2] for slot in seen.declaration.slots]
        got, expected = seen.raw[index, row], seen.expected[index, row] / seen.units[index, row]
        is_shown = (row, column) in places and not signature.gives("fundamental")
        if not is_shown or got == expected or not np.isfinite(expected):
            return self.call(index)
        call = self.call(index, places.index((row, column)))
        return call and "{} gives {}, expected {}".format(call, *told_apart(got, expected))


def _only(errors: Array, among: Mask | None, row: int | None) -> Array:
    """With zeros for the other observations, and for the other rows."""
    if among is not None:
        errors = np.where(among[:, None], errors, 0.0)
    return errors if row is None else np.where(np.arange(errors.shape[1]) == row, errors, 0.0)


def told_apart(first: float, second: float) -> tuple[str, str]:
    """Two numbers, with enough digits to show how they differ."""
    digits = next((d for d in range(4, 16) if f"{first:.{d}g}" != f"{second:.{d}g}"), 15) + 2
    return f"{first + 0.0:.{digits}g}", f"{second + 0.0:.{digits}g}"
