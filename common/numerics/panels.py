"""A costly function of time, from a few of its values on each panel where it is smooth."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from cwverify.common.arrays import Array

_NODES = chebyshev.chebpts1(14)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))


class Panels:
    """`function` takes times (M,) to values (M, ...). Panels are `length` long, from zero.

    One whose Chebyshev series does not fall below `tolerance`, as a share of its largest value, is
    not interpolated: the function itself is asked there.
    """

    def __init__(self, function: Callable[[Array], Array], length: float, tolerance: float) -> None:
        self._function, self._length, self._tolerance = function, length, tolerance
        self._series: dict[float, Array | None] = {}

    def __call__(self, times: Array) -> Array:
        """The values (M, ...) at these times."""
        panels, shares = np.divmod(times / self._length, 1.0)
        wanted, places = np.unique(panels, return_inverse=True)
        self._fit([panel for panel in wanted.tolist() if panel not in self._series])
        series = [self._series[panel] for panel in wanted.tolist()]
        if (sample := next((one for one in series if one is not None), None)) is None:
            return self._function(times)
        weights = chebyshev.chebvander(2 * shares - 1, len(_NODES) - 1)
        values, is_rough = np.empty((len(times), *sample.shape[1:])), np.zeros(len(times), bool)
        for k, one in enumerate(series):
            if one is None:
                is_rough |= places == k
            else:
                values[places == k] = np.tensordot(weights[places == k], one, 1)
        if is_rough.any():
            values[is_rough] = self._function(times[is_rough])
        return values

    def _fit(self, panels: list[float]) -> None:
        if not panels:
            return
        times = (np.array(panels)[:, None] + (1 + _NODES) / 2) * self._length
        values = self._function(times.ravel())
        for panel, own in zip(panels, np.split(values, len(panels)), strict=True):
            series = np.tensordot(_TO_SERIES, own, 1)
            is_smooth = np.abs(series[-2:]).max() <= self._tolerance * np.abs(own).max()
            self._series[panel] = series if is_smooth else None
