"""Arithmetic on two nearly equal numbers that keeps their difference to full precision."""

from dataclasses import dataclass

import numpy as np

from cwverify.common.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class ValueAndGap:
    """One quantity for both craft: the target's value, and the chaser's `gap` from it.

    Each operation finds the new gap from an exact identity in which the large parts have already
    cancelled. Ordinary two-body formulas, written with these, therefore give relative motion.
    """

    target: Array
    gap: Array

    @property
    def chaser(self) -> Array:
        """The chaser's own value."""
        return self.target + self.gap

    def __add__(self, other: "ValueAndGap") -> "ValueAndGap":
        return ValueAndGap(self.target + other.target, self.gap + other.gap)

    def __sub__(self, other: "ValueAndGap") -> "ValueAndGap":
        return ValueAndGap(self.target - other.target, self.gap - other.gap)

    def __rsub__(self, number: float) -> "ValueAndGap":
        return ValueAndGap(number - self.target, -self.gap)

    def __mul__(self, other: "ValueAndGap") -> "ValueAndGap":
        return ValueAndGap(
            self.target * other.target, self.target * other.gap + self.gap * other.chaser
        )

    def __truediv__(self, other: "ValueAndGap") -> "ValueAndGap":
        ratio = self.target / other.target
        return ValueAndGap(ratio, (self.gap - ratio * other.gap) / other.chaser)

    def __rtruediv__(self, number: float) -> "ValueAndGap":
        ratio = number / self.target
        return ValueAndGap(ratio, -ratio * self.gap / self.chaser)

    def dot(self, other: "ValueAndGap") -> "ValueAndGap":
        """The scalar product of vectors that lie along the first axis."""
        product = self * other
        return ValueAndGap(product.target.sum(axis=0), product.gap.sum(axis=0))

    def sqrt(self) -> "ValueAndGap":
        """The square root."""
        root = np.sqrt(self.target)
        return ValueAndGap(root, self.gap / (root + np.sqrt(self.chaser)))

    def sine_and_versine(self) -> tuple["ValueAndGap", "ValueAndGap"]:
        """sin and 1 - cos of this angle."""
        sine, versine = np.sin(self.target), 2 * np.sin(self.target / 2) ** 2
        gap_sine, gap_versine = np.sin(self.gap), 2 * np.sin(self.gap / 2) ** 2
        return (
            ValueAndGap(sine, (1 - versine) * gap_sine - sine * gap_versine),
            ValueAndGap(versine, (1 - versine) * gap_versine + sine * gap_sine),
        )
