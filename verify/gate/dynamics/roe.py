"""Keplerian motion in the relative elements δa, δλ, δex, δey, δix and δiy."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from cwverify.common.arrays import Array
from cwverify.gate.declaration import Declaration
from cwverify.gate.reference import Dynamics, Formula, Mistake, Space
from cwverify.gate.suites.ellipses import Scene


class KeplerianElements(Dynamics):
    """Only δλ moves, whichever way it is defined."""

    name = "roe"
    title = "the Keplerian matrix of relative elements"
    outputs: ClassVar[tuple[str, ...]] = ("stm", "roe", "state", "A", "derivative")

    def formulas(self, declaration: Declaration) -> list[Formula]:
        """The transition matrix, or its rate."""
        return [keplerian_rate if declaration.form == "system" else keplerian]

    def spaces(self, declaration: Declaration) -> tuple[Space, Space]:
        """`x` and `state` are relative elements here."""
        return "roe", "roe"

    def mistakes(self, declaration: Declaration) -> Iterator[Mistake]:
        """A transposed matrix moves δa."""
        (right,) = self.formulas(declaration)
        yield Mistake(
            "Its matrix is transposed.", lambda s: np.pad(right(s)[:, :6].T, [(0, 0), (0, 3)])
        )

    def rounding(self, scene: Scene) -> float:
        """Its formulae take no differences."""
        return 1e-14


def keplerian_rate(scene: Scene) -> Array:
    """δλ' = -3/2 n δa."""
    matrix = np.zeros((6, 9))
    matrix[1, 0] = -1.5
    return matrix


def keplerian(scene: Scene) -> Array:
    """Φ from the start to t."""
    return np.eye(6, 9) + keplerian_rate(scene) * scene.angle
