"""Axis conventions: which of x, y and z is radial, along-track and normal, and with which sign."""

import re
from dataclasses import dataclass
from itertools import permutations, product
from typing import Self

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError

_DIRECTIONS = "rtn"
_NAMED = dict.fromkeys(("rtn", "ric", "rsw", "qsw", "hill"), "+r,+t,+n") | {"lvlh": "+t,-n,-r"}


@dataclass(frozen=True)
class Axes:
    """Three axes, each along ±r (radial, outward), ±t (along-track) or ±n (orbit normal).

    Along-track is perpendicular to the radius, so it is along the velocity only on a circle.
    """

    directions: tuple[int, ...]
    signs: tuple[int, ...]

    @classmethod
    def parse(cls, text: str) -> Self:
        """Axes by name (`rtn`, `ric`, `rsw`, `qsw`, `hill`, `lvlh`) or spelled out: `+t,+r,-n`."""
        name = text.strip().lower().replace("\N{MINUS SIGN}", "-")
        parts = [
            re.fullmatch(r"\s*([+-]?)([rtn])\s*", p) for p in _NAMED.get(name, name).split(",")
        ]
        found = [part for part in parts if part]
        if len(parts) != 3 or sorted(part[2] for part in found) != sorted(_DIRECTIONS):
            raise InputError(
                f'"{text}" names no axes. Use one of {", ".join(_NAMED)}, '
                'or give r, t and n once each, as in "+t,+r,-n".'
            )
        return cls(
            tuple(_DIRECTIONS.index(part[2]) for part in found),
            tuple(-1 if part[1] == "-" else 1 for part in found),
        )

    def __str__(self) -> str:
        pairs = zip(self.signs, self.directions, strict=True)
        spelled = ",".join("+-"[sign < 0] + _DIRECTIONS[direction] for sign, direction in pairs)
        return next((name for name, text in _NAMED.items() if text == spelled), spelled)

    @property
    def matrix(self) -> Array:
        """The 3-by-3 matrix whose rows are x, y and z in `rtn`."""
        matrix = np.zeros((3, 3))
        matrix[range(3), self.directions] = self.signs
        return matrix

    def from_rtn(self, vectors: Array) -> Array:
        """Vectors (..., 3) or states (..., 6), from `rtn` into these axes."""
        return _rotate(vectors, self.matrix)

    def to_rtn(self, vectors: Array) -> Array:
        """Vectors (..., 3) or states (..., 6), from these axes into `rtn`."""
        return _rotate(vectors, self.matrix.T)


def _rotate(vectors: Array, matrix: Array) -> Array:
    array = np.asarray(vectors, dtype=np.float64)
    if array.shape[-1:] not in ((3,), (6,)):
        raise InputError(f"Shape {array.shape} is no vector or state. End it in 3 or 6.")
    return (array.reshape(-1, 3) @ matrix.T).reshape(array.shape)


RTN = Axes.parse("rtn")


def every_axes() -> list[Axes]:
    """All 48, with the common ones first, since a motion may fit several."""
    common = map(Axes.parse, ("rtn", "lvlh", "+t,+r,-n", "+t,+n,+r"))
    others = (Axes(*parts) for parts in product(permutations(range(3)), product((1, -1), repeat=3)))
    return list(dict.fromkeys([*common, *others]))
