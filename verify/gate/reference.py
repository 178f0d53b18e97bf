"""What a kind of dynamics, or of conversion, must say about itself."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array
from cwverify.gate.declaration import Declaration
from cwverify.gate.suites.ellipses import Scene

# A linear map (6, 9) of the state and the thrust, or else the answer (6,) to the scene's inputs.
Formula: TypeAlias = Callable[[Scene], NDArray[Any]]
# `scaled` is a state times 1 + e cos ν, with its derivative by ν.
Space: TypeAlias = Literal["state", "scaled", "roe", "inertial"]

MIXED = np.array([1.3, -4.7, 0.8, -1.9, 1.45, 0.82, 1.7, -0.8, -2.5])


class Mistake(NamedTuple):
    """A known one, and the answers that it gives."""

    message: str
    formula: Formula


class Dynamics(ABC):
    """`sizes` are those of the inputs, as shares of the periapsis radius.

    Each input is given alone at each of `alone`, and with all the others at each of `sizes`.
    """

    name: ClassVar[str]
    title: ClassVar[str]  # as in "agrees with ..."
    outputs: ClassVar[tuple[str, ...]]
    variants: ClassVar[dict[str, str]] = {}
    alone: ClassVar[tuple[float, ...]] = (1e-4,)
    sizes: ClassVar[tuple[float, ...]] = (2e-5,)
    stretch: ClassVar[float] = 1.0  # how many times as long its flights are
    is_conversion: ClassVar[bool] = False
    has_j2: ClassVar[bool] = False

    @abstractmethod
    def formulas(self, declaration: Declaration) -> list[Formula]:
        """The right answers. Code must agree with one of them throughout."""

    def mistakes(self, declaration: Declaration) -> Iterator[Mistake]:
        """The known ways to be wrong."""
        return iter(())

    def problem(self, declaration: Declaration) -> str:
        """Why code of this declaration cannot be judged, or nothing."""
        return ""

    def spaces(self, declaration: Declaration) -> tuple[Space, Space]:
        """What goes in, and what comes out."""
        return "state", "state"

    def trivial(self, declaration: Declaration, scene: Scene) -> Array:
        """The map that is no physics of this kind. Terms are judged beside what is left."""
        return np.eye(6, 9) if declaration.form == "transition" else np.zeros((6, 9))

    def rounding(self, scene: Scene) -> float:
        """What right formulae may lose, as a share of their largest term."""
        return 3e-14 * (1 + abs(scene.angle)) / (1 - scene.e) ** 4


def natural_rate(radius: float, rate: float) -> float:
    """The rate that makes velocities comparable with positions, anywhere on an ellipse."""
    return max(rate, 1 / math.sqrt(radius**3))


def widened(matrix: NDArray[Any]) -> Array:
    """A map (6, 6) of the state, with no response to thrust."""
    return np.hstack([matrix, np.zeros((6, 3))])


def forced(system: Array) -> Array:
    """[A, B] for the matrix A."""
    return np.hstack([system, np.eye(6, 3, k=-3)])
