"""The parts of a burn plan: burns with free components, and scalar constraints on the state."""

import math
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError, suggest
from cwverify.frames.axes import RTN, Axes

_COMPONENTS = ("x", "y", "z", "vx", "vy", "vz", "ax", "ay", "az")
_UNITS = ("m", "m/s", "m/s2")


@dataclass(frozen=True)
class Burn:
    """An impulse at `time` seconds, free along some of the `axes`, such as "x" or "xz"."""

    name: str
    time: float
    free: str = "xyz"
    axes: Axes = RTN

    def __post_init__(self) -> None:
        if not self.free or len(set(self.free) & set("xyz")) != len(self.free):
            raise InputError(
                f'Burn {self.name} has free = "{self.free}". Give x, y or z, each at most once.'
            )
        _require_time(self.time, f"Burn {self.name}")

    @property
    def directions(self) -> Array:
        """The free directions, as rows in `rtn`."""
        return self.axes.matrix[["xyz".index(letter) for letter in self.free]]


@dataclass(frozen=True)
class Constraint:
    """`weights` · (position, velocity, acceleration) = `value` at `time`, in `rtn` and SI.

    `side` says whether it holds just before or just after a burn at that same time.
    """

    name: str
    time: float
    weights: tuple[float, ...]
    value: float
    side: Literal["before", "after"] = "after"
    angle: float | None = None  # set for an elevation, whose residual is best read as an angle

    def __post_init__(self) -> None:
        _require_time(self.time, f"Constraint {self.name}")
        numbers = np.array([*self.weights, self.value])
        if len(self.weights) != 9 or not np.isfinite(numbers).all() or not any(self.weights):
            raise InputError(
                f"Constraint {self.name} needs nine finite weights and a finite value."
            )
        if self.side not in ("before", "after"):
            raise InputError(f'Constraint {self.name} must have side "before" or "after".')

    @classmethod
    def component(
        cls,
        name: str,
        time: float,
        component: str,
        value: float,
        *,
        side: Literal["before", "after"] = "after",
        axes: Axes = RTN,
    ) -> Self:
        """Fix one of x, y, z, vx, vy, vz, ax, ay and az in `axes`."""
        if component not in _COMPONENTS:
            raise InputError(
                f'There is no component "{component}". {suggest(component, _COMPONENTS)}'
            )
        row = np.kron(np.eye(3), axes.matrix)[_COMPONENTS.index(component)]
        return cls(name, time, tuple(row.tolist()), value, side)

    @classmethod
    def coelliptic(
        cls,
        name: str,
        time: float,
        offset: float,
        *,
        side: Literal["before", "after"] = "after",
        axes: Axes = RTN,
    ) -> list[Self]:
        """Hold the vertical one of the `axes` at `offset`, with no velocity or acceleration."""
        vertical = "xyz"[axes.directions.index(0)]
        values = {vertical: offset, f"v{vertical}": 0.0, f"a{vertical}": 0.0}
        return [
            cls.component(f"{name}_{component}", time, component, value, side=side, axes=axes)
            for component, value in values.items()
        ]

    @classmethod
    def elevation(
        cls, name: str, time: float, angle: float, *, side: Literal["before", "after"] = "after"
    ) -> Self:
        """See the target `angle` above the forward horizontal: tan(angle) = radial/along-track.

        Being linear, this also holds with the chaser on the opposite side of the target.
        """
        return cls(name, time, (-1.0, math.tan(angle), *[0.0] * 7), 0.0, side, angle)

    @property
    def unit(self) -> str:
        """The SI unit of `value`."""
        return _UNITS[int(np.flatnonzero(self.weights)[0]) // 3]

    def follows(self, burn: Burn) -> bool:
        """Whether the burn has happened by the time this constraint holds."""
        return burn.time < self.time or (burn.time == self.time and self.side == "after")


def _require_time(time: float, what: str) -> None:
    if not (isinstance(time, int | float) and 0 <= time < math.inf):
        raise InputError(f"{what} is at t = {time}. Give seconds from the start, zero or more.")
