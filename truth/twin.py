"""Arithmetic on two nearly equal numbers that keeps their difference to full precision."""

from dataclasses import dataclass

import numpy as np

from cwverify.frames.arrays import Array


@dataclass(frozen=True)
class Twin:
    """One quantity for both craft: the target's value, and the chaser's `gap` from it.

    Each operation finds the new gap from an exact identity in which the large parts have already
    cancelled. Ordinary two-body formulas, written with twins, therefore give relative motion.
    """

    target: Array
    gap: Array

    @property
    def chaser(self) -> Array:
        """The chaser's own value."""
        return self.target + self.gap

    def __add__(self, other: "Twin") -> "Twin":
        return Twin(self.target + other.target, self.gap + other.gap)

    def __sub__(self, other: "Twin") -> "Twin":
        return Twin(self.target - other.target, self.gap - other.gap)

    def __rsub__(self, number: float) -> "Twin":
        return Twin(number - self.target, -self.gap)

    def __mul__(self, other: "Twin") -> "Twin":
        return Twin(self.target * other.target, self.target * other.gap + self.gap * other.chaser)

    def __truediv__(self, other: "Twin") -> "Twin":
        ratio = self.target / other.target
        return Twin(ratio, (self.gap - ratio * other.gap) / other.chaser)

    def __rtruediv__(self, number: float) -> "Twin":
        ratio = number / self.target
        return Twin(ratio, -ratio * self.gap / self.chaser)

    def dot(self, other: "Twin") -> "Twin":
        """The scalar product of vectors that lie along the first axis."""
        product = self * other
        return Twin(product.target.sum(axis=0), product.gap.sum(axis=0))

    def sqrt(self) -> "Twin":
        """The square root."""
        root = np.sqrt(self.target)
        return Twin(root, self.gap / (root + np.sqrt(self.chaser)))

    def sine_and_versine(self) -> tuple["Twin", "Twin"]:
        """sin and 1 - cos of this angle."""
        sine, versine = np.sin(self.target), 2 * np.sin(self.target / 2) ** 2
        gap_sine, gap_versine = np.sin(self.gap), 2 * np.sin(self.gap / 2) ** 2
        return (
            Twin(sine, (1 - versine) * gap_sine - sine * gap_versine),
            Twin(versine, (1 - versine) * gap_versine + sine * gap_sine),
        )
