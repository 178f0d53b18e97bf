"""Where each component sits in the vectors and matrices that the candidate takes and returns.

The gate numbers components in the candidate's declared axes: x, y, z, vx, vy, vz are 0 to 5, and
the accelerations ux, uy, uz are 6 to 8.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.frames.axes import Axes
from cwverify.gate.quantities.spaces import NAMES, Space

FULL_ORDER = (0, 1, 2, 3, 4, 5)
# A part of the state in the declared order, or its k-th component, or these very components.
Components: TypeAlias = (
    Literal["order", "positions", "velocities", "thrusts"] | int | tuple[int, ...]
)


def parse_order(text: str) -> tuple[int, ...]:
    """Read "x,vx,y,vy". An error's message continues a sentence about that text."""
    words = text.lower().replace(",", " ").split()
    order = tuple(NAMES.index(word) for word in words if word in NAMES[:6])
    paired = {(index + 3) % 6 for index in order} == set(order)
    if not order or len(set(order)) != len(words) or not paired:
        raise InputError(
            'is no state layout. List x, y, z, vx, vy and vz once each, or four, like "x,y,vx,vy".'
        )
    return order


def planar_order(axes: Axes) -> tuple[int, ...]:
    """The two in-plane positions, then their velocities."""
    plane = [index for index in range(3) if axes.directions[index] != 2]
    return (*plane, *(index + 3 for index in plane))


def spell_order(order: tuple[int, ...]) -> str:
    """As `--order` takes it."""
    return ",".join(NAMES[index] for index in order)


@dataclass(frozen=True)
class Layout:
    """The declared axes, and the components of the state in their order."""

    axes: Axes
    order: tuple[int, ...] = FULL_ORDER

    @property
    def is_closed(self) -> bool:
        """Whether these components move on their own: all of them, or the orbital plane's."""
        return set(self.order) in (set(FULL_ORDER), set(planar_order(self.axes)))

    @cached_property
    def positions(self) -> tuple[int, ...]:
        """The components of `r`."""
        return tuple(index for index in self.order if index < 3)

    @cached_property
    def velocities(self) -> tuple[int, ...]:
        """The components of `v`."""
        return tuple(index + 3 for index in self.positions)

    @cached_property
    def thrusts(self) -> tuple[int, ...]:
        """The components of `u`."""
        return tuple(index + 6 for index in self.positions)

    @cached_property
    def rotation(self) -> Array:
        """The 9-by-9 matrix that takes (r, v, u) from `rtn` to the declared axes."""
        matrix = np.zeros((9, 9))
        for first in (0, 3, 6):
            matrix[first : first + 3, first : first + 3] = self.axes.matrix
        return matrix

    def turn(self, space: Space) -> Array:
        """The matrix that takes a vector of this space from `rtn` to the declared axes."""
        size = len(space.labels)
        return self.rotation[:size, :size] if space.follows_axes else np.eye(size)

    def select(self, components: Components) -> tuple[int, ...]:
        """Their numbers."""
        if isinstance(components, str):
            return tuple(getattr(self, components))
        return (self.order[components],) if isinstance(components, int) else components
