"""Percentiles of any number of errors, in bounded memory."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from cwverify.common.arrays import Array

# A bin is a float's exponent and its first ten bits, so its middle is within 0.05% of any member.
_DROPPED_BITS = 42


@dataclass
class Histogram:
    """A histogram with whole counts, so that adding histograms rounds nothing.

    Flights without an answer rank above all others. They are never left out of a percentile.
    """

    bins: Counter[int] = field(default_factory=Counter)
    undefined: int = 0  # the truth has no answer
    unanswered: int = 0  # the model has none
    within: int = 0
    largest: float = 0.0
    noise: float = 0.0

    @classmethod
    def of(cls, errors: Array, noise: float, tolerance: float) -> Self:
        """A histogram of errors, which are NaN or infinite as in `Peaks`."""
        finite = errors[np.isfinite(errors)]
        keys, counts = np.unique(finite.view(np.int64) >> _DROPPED_BITS, return_counts=True)
        return cls(
            Counter(dict(zip(keys.tolist(), counts.tolist(), strict=True))),
            int(np.isnan(errors).sum()),
            int(np.isinf(errors).sum()),
            int((finite <= tolerance).sum()),
            float(finite.max(initial=0.0)),
            noise,
        )

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> Self:
        """A histogram from its `vars`, after they have been through JSON."""
        bins = Counter({int(key): count for key, count in stored["bins"].items()})
        return replace(cls(**stored), bins=bins)

    def add(self, other: "Histogram") -> None:
        """Take in another histogram."""
        self.bins.update(other.bins)
        self.undefined += other.undefined
        self.unanswered += other.unanswered
        self.within += other.within
        self.largest, self.noise = max(self.largest, other.largest), max(self.noise, other.noise)

    @property
    def total(self) -> int:
        """The number of flights."""
        return self.bins.total() + self.undefined + self.unanswered

    def percentile(self, percent: float) -> float | None:
        """The least error that this share of flights stays within. None if it has no answer."""
        rank, answered = math.ceil(Fraction(repr(percent)) * self.total / 100), self.bins.total()
        if rank >= answered:
            return self.largest if rank == answered else None
        keys = sorted(self.bins)
        key = keys[np.searchsorted(np.cumsum([self.bins[key] for key in keys]), rank)]
        middle = np.int64((2 * key + 1) << (_DROPPED_BITS - 1)).view(np.float64)
        return min(float(middle), self.largest) if key else 0.0
