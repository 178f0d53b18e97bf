"""A costly function of time, from a few of its values on each panel where it is smooth."""

from collections.abc import Callable

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numerics.chebyshev import ORBIT_NODES, Interpolant


class Panels:
    """`function` takes times (M,) to values (M, ...). Panels are `length` long, from zero.

    One whose Chebyshev series does not fall below `tolerance`, as a share of its largest value, is
    not interpolated: the function itself is asked there.
    """

    def __init__(self, function: Callable[[Array], Array], length: float, tolerance: float) -> None:
        self._function, self._length, self._tolerance = function, length, tolerance
        self._curves: dict[float, Interpolant | None] = {}

    def __call__(self, times: Array) -> Array:
        """The values (M, ...) at these times."""
        panels = np.floor(times / self._length)
        wanted = np.unique(panels).tolist()
        self._fit([panel for panel in wanted if panel not in self._curves])
        curves = {panel: curve for panel in wanted if (curve := self._curves[panel])}
        if not curves:
            return self._function(times)
        values = np.empty((len(times), *next(iter(curves.values())).shape))
        is_rough = np.ones(len(times), bool)
        for panel, curve in curves.items():
            is_here = panels == panel
            values[is_here], is_rough[is_here] = curve(times[is_here]), False
        if is_rough.any():
            values[is_rough] = self._function(times[is_rough])
        return values

    def _fit(self, panels: list[float]) -> None:
        """The function is called once for all of them, since each call may start a program."""
        if not panels:
            return
        edges = np.add.outer(panels, [0, 1]) * self._length
        values = self._function(np.concatenate([ORBIT_NODES.times(ends)[0] for ends in edges]))
        for panel, ends, own in zip(panels, edges, np.split(values, len(panels)), strict=True):
            curve = Interpolant(ends, own[None])
            is_smooth = np.abs(curve.series[0, -2:]).max() <= self._tolerance * np.abs(own).max()
            self._curves[panel] = curve if is_smooth else None
