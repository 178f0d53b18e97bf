"""How a grid of many dimensions is named and cut into lines, for tables and figures."""

import math
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

from cwverify.common.numbers import plain, show
from cwverify.results.study import NUMERIC_AXES, Place, StudyResult

Choice = dict[str, int]  # an index on some of the axes


class Layout:
    """The axes that vary: `numeric` ones, the most telling first, and `named` ones."""

    def __init__(self, result: StudyResult) -> None:
        self.axes, self.time_unit = result.axes, result.study.time_unit
        self.numeric = [axis for axis in NUMERIC_AXES if len(self.axes[axis]) > 1]
        named = ("model", "family", "truth", "phase")
        self.named = [axis for axis in named if len(self.axes.get(axis, ())) > 1]

    def choices(self, axes: Iterable[str]) -> Iterator[Choice]:
        """Every combination on these axes."""
        names = list(axes)
        for indices in product(*(range(len(self.axes[axis])) for axis in names)):
            yield dict(zip(names, indices, strict=True))

    def place(self, choice: Choice, *spanned: str) -> Place:
        """A place in the grid. Axes that are not chosen have their first value."""
        return tuple(None if axis in spanned else choice.get(axis, 0) for axis in self.axes)

    def label(self, axis: str, index: int) -> str:
        """One value, for people."""
        value: Any = self.axes[axis][index]
        if axis in ("altitude", "separation"):
            return show(value, "m", 3 if axis == "separation" else 5) if value else "0 m"
        if axis in ("inclination", "phase") and not isinstance(value, str):
            return f"{plain(math.degrees(value), 4)} deg"
        if axis == "duration":
            return show(value, self.time_unit, 4)
        return plain(value, 3) if axis == "eccentricity" else str(value)

    def describe(self, choice: Choice) -> str:
        """Such as "family hold, duration 2 orbit"."""
        return ", ".join(f"{axis} {self.label(axis, index)}" for axis, index in choice.items())

    def fixed(self) -> str:
        """The axes that have one value."""
        return self.describe({axis: 0 for axis, values in self.axes.items() if len(values) == 1})
