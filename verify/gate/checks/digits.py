"""How many digits the answers were given with, which is not for the user's tolerance to say."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array, Mask
from cwverify.gate.comparison import Comparison

_FEWEST, _MOST_DIGITS, _MOST_PLACES = 3, 12, 14
_SOME = 0.1  # one double in a hundred million is a float32 by chance


class Digits(NamedTuple):
    """Whether it computes in float32, and the digits or decimal places that all are cut to."""

    is_single: bool
    significant: int | None
    places: int | None

    @classmethod
    def of(cls, seen: Comparison) -> "Digits":
        """From the answers alone."""
        values = seen.raw[np.isfinite(seen.raw) & (seen.raw != 0)].tolist()
        significant = _fewest(_MOST_DIGITS, lambda d: (float(f"{x:.{d}g}") == x for x in values))
        places = _fewest(_MOST_PLACES, lambda d: (round(x, d) == x for x in values))
        if significant and places:
            # The way of rounding is the one whose last digit more values use.
            by_digits = sum(float(f"{x:.{significant - 1}g}") != x for x in values)
            by_places = sum(round(x, places - 1) != x for x in values)
            significant, places = (significant, None) if by_digits >= by_places else (None, places)
        is_single = bool(_are_single(np.array(values)).sum() > _SOME * len(values))
        return cls(is_single or _has_a_single_matrix(seen), significant, places)

    @property
    def may_be_single(self) -> bool:
        """Nine digits or fewer are all that a float32 would be printed with."""
        return self.is_single or (self.significant or 99) <= 9 or (self.places or 99) <= 9

    def lost(self, seen: Comparison) -> Array:
        """The most (O, 6) that cutting the digits took from each output."""
        lost, raw = np.zeros_like(seen.raw), np.nan_to_num(np.abs(seen.raw))
        if self.significant:
            lost = 10.0 ** (np.floor(np.log10(raw + 1e-300)) + 1 - self.significant)
        if self.places:
            lost = np.maximum(lost, 10.0**-self.places)
        return np.asarray(0.5001 * lost * np.abs(seen.units))

    def __str__(self) -> str:
        if self.places:
            return f"rounded to {self.places} decimal places"
        if self.significant:
            return f"rounded to {self.significant} significant digits"
        return "in single precision (float32)" if self.is_single else ""


def _fewest(most: int, holds: Callable[[int], Iterator[bool]]) -> int | None:
    return next((digits for digits in range(_FEWEST, most + 1) if all(holds(digits))), None)


def _are_single(values: Array) -> Mask:
    """Those that fill a float32 and no more. Short ones, such as 0.5, say nothing."""
    mantissas = np.frexp(values)[0]
    fine, coarse = (
        np.abs(mantissas * 2.0**k - np.round(mantissas * 2.0**k)) / 2.0**k for k in (24, 17)
    )
    return np.asarray((fine < 2e-15) & (coarse > 2e-15))


def _has_a_single_matrix(seen: Comparison) -> bool:
    """A float32 matrix, or float32 sines, may be applied to a state in float64."""
    alone = seen.where(seen.alone)
    sizes = alone.inputs[np.arange(len(alone)), alone.input_columns][:, None]
    powers = seen.entry_powers.T[alone.input_columns]
    entries = alone.outputs[:, : powers.shape[1]] / sizes * alone.n[:, None] ** powers
    entries = entries[np.isfinite(entries) & (entries != 0)]
    return bool(_are_single(entries).sum() > _SOME * len(entries))
