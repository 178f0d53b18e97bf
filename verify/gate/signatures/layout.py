"""Where each component sits in the vectors and matrices that the candidate takes and returns.

The gate numbers components in the candidate's declared axes: x, y, z, vx, vy, vz are 0 to 5, and
the accelerations ux, uy, uz are 6 to 8.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.frames.axes import Axes

NAMES = ("x", "y", "z", "vx", "vy", "vz", "ux", "uy", "uz")
FULL_ORDER = (0, 1, 2, 3, 4, 5)


class Part(NamedTuple):
    """One returned vector, or matrix if it has `columns`."""

    name: str
    rows: tuple[int, ...]
    columns: tuple[int, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        """Its shape as an array."""
        return (len(self.rows), len(self.columns)) if self.columns else (len(self.rows),)


class Slot(NamedTuple):
    """One returned number: its component, its matrix column or None, and how to index it."""

    row: int
    column: int | None
    path: tuple[int, ...]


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

    def carried_by(self, argument: str) -> tuple[int, ...]:
        """The components that an argument holds, if it holds any."""
        if argument[1:].isdigit():
            return (self.order[int(argument[1:]) - 1],)
        vectors = {"x": self.order, "r": self.positions, "v": self.velocities, "u": self.thrusts}
        return vectors.get(argument, ())

    def parts(self, returns: str) -> tuple[Part, ...]:
        """The vectors or matrices that make up an answer."""
        state, r, v = self.order, self.positions, self.velocities
        if returns == "blocks":
            halves = product((("r", r), ("v", v)), repeat=2)
            return tuple(Part(a + b, rows, columns) for (a, rows), (b, columns) in halves)
        rows = dict.fromkeys(("r", "position", "v0", "dv1"), r)
        rows |= dict.fromkeys(("v", "acceleration", "dv2"), v)
        columns = dict.fromkeys(("stm", "A", "Ad"), state) | dict.fromkeys(
            ("B", "Bd"), self.thrusts
        )
        names = returns.split(", ")
        return tuple(Part(name, rows.get(name, state), columns.get(name, ())) for name in names)


def slots_of(parts: tuple[Part, ...]) -> list[Slot]:
    """Every returned number, rows first."""
    slots = []
    for number, part in enumerate(parts):
        lead = (number,) if len(parts) > 1 else ()
        for i, row in enumerate(part.rows):
            slots += [Slot(row, column, (*lead, i, j)) for j, column in enumerate(part.columns)]
            slots += [] if part.columns else [Slot(row, None, (*lead, i))]
    return slots
