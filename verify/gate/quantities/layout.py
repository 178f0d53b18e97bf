"""Where each component sits in the vectors and matrices that the candidate takes and returns.

The gate numbers components in the candidate's declared axes: x, y, z, vx, vy, vz are 0 to 5, and
the accelerations ux, uy, uz are 6 to 8.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.frames.axes import Axes
from cwverify.gate.quantities.signature import BLOCKS, COMPONENTS, GOALS, UNCHECKED, Item
from cwverify.usercode.interface import Part

NAMES = ("x", "y", "z", "vx", "vy", "vz", "ux", "uy", "uz")
FULL_ORDER = (0, 1, 2, 3, 4, 5)


# Fields of a returned dict or object that hold each part, without case or punctuation.
_FIELDS = {
    **dict.fromkeys(("state", "trajectory", "steps"), "state states x y trajectory"),
    "stm": "stm phi",
    "derivative": "derivative xdot dxdt",
    "acceleration": "acceleration acc accel a",
    "v0": "v0 velocity v",
    "dv1": "dv1 deltav1 departure dv0 deltav0 dvinitial "
    "(dv|deltav|burn)?(depart|first|start|initial)(ure)?(dv|burn)?",
    "dv2": "dv2 deltav2 arrival dvf deltavf dvfinal "
    "(dv|deltav|burn)?(arrive|arrival|second|end|final|brake|braking)(dv|burn)?",
    "Ad": "ad a phi f",
    "Bd": "bd b gamma g",
    **{block: f"{block} phi{block}" for block in BLOCKS},
}


class Slot(NamedTuple):
    """One returned number: its component, its matrix column or None, and any unit of its own."""

    row: int
    column: int | None
    unit: str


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
        """The components of the start that an argument holds, if it holds any."""
        if argument in COMPONENTS:
            return (self.order[COMPONENTS.index(argument)],)
        vectors = {"x": self.order, "r": self.positions, "v": self.velocities, "u": self.thrusts}
        return vectors.get(argument.replace("curvilinear", "x"), ())

    def aimed_by(self, argument: str) -> tuple[int, ...]:
        """The components of the aim point that an argument holds, if it holds any."""
        return self.carried_by(argument[0]) if argument in GOALS else ()

    def parts(self, outputs: Iterable[Item]) -> tuple[Part, ...]:
        """The vectors or matrices that make up an answer. One that is not checked has no rows."""
        names = [n for o in outputs for n in (BLOCKS if o.name == "blocks" else [o.name])]
        directions = tuple(self.axes.directions)
        return tuple(
            Part(
                name,
                *self._rows_and_columns(name),
                (*_FIELDS.get(name, name.lower()).split(),),
                directions,
            )
            for name in names
        )

    def _rows_and_columns(self, name: str) -> tuple[tuple[int, ...], tuple[int, ...]]:
        state, halves = self.order, {"r": self.positions, "v": self.velocities}
        if name in BLOCKS:
            return halves[name[0]], halves[name[1]]
        rows = dict.fromkeys(("r", "position", "v0", "dv1"), self.positions) | {UNCHECKED: ()}
        rows |= dict.fromkeys(("v", "acceleration", "dv2"), self.velocities)
        rows |= dict.fromkeys(("deputy", "gap", "roe", "to_roe"), FULL_ORDER)
        rows |= {"rd": FULL_ORDER[:3], "vd": FULL_ORDER[3:]}
        columns = dict.fromkeys(("stm", "A", "Ad", "fundamental", "to_roe"), state)
        columns["to_rtn"] = FULL_ORDER
        columns |= dict.fromkeys(("B", "Bd"), self.thrusts)
        return rows.get(name, state), columns.get(name, ())
