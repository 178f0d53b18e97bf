"""The largest value of one number for which a model stays within a tolerance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numerics.roots import solve_increasing
from cwverify.studies.peak_error import Peaks
from cwverify.studies.worst_start import Setting, Starts

_FINENESS = 8  # which makes a peak good to a few parts in 1e8
# The search aims this far below the tolerance, so that its own error cannot overstate the limit.
MARGIN = 1e-6
_MAX_ROUNDS = 12
_SAME_HILLS = 0.2  # a value may move by this share before the starts are surveyed again
_TINIEST = 1e-30
_SHARES = np.geomspace(0.2, 0.95, 24)


class Found(NamedTuple):
    """The limit, and the place that sets it. `value` is None if even zero is too much."""

    value: float | None
    place: Array
    beyond: float | None  # the error just past the limit; None at the end of the range


@dataclass(frozen=True)
class Search:
    """`setting` turns the unknown into a flight. `ladder` rises from zero to the last value tried.

    Error need not grow steadily, so the ladder is climbed to the first rung that fails.
    """

    starts: Starts
    tolerance: float
    setting: Callable[[float], Setting]
    ladder: Sequence[float]

    def solve(self) -> Found:
        """The limit for the worst start.

        Each round finds the limit for the starts so far, and then the worst start there.
        """
        starts, places = self.starts, self.starts.typical[None]
        found, tops, surveyed = self._first_failure(places, self.ladder), None, math.nan
        if starts.angles:  # so that the costly search begins near the answer
            places = np.vstack([places, starts.roughly_worst(self.setting(found.value or 0.0))])
            found = self._lowered(found, places)
        for _ in range(0 if starts.is_one else _MAX_ROUNDS):
            value = found.value or 0.0
            if not (starts.angles and abs(value - surveyed) <= _SAME_HILLS * value):
                tops, surveyed = None, value
            tops = starts.worst(self.setting(value), tops)
            places = np.vstack([places, tops[0]])
            if not value:
                return self._first_failure(places, self.ladder)
            if (errors := self._bounds(value, places))[-1] <= self.tolerance * (1 - MARGIN / 2):
                return found._replace(place=places[errors.argmax()])
            found = self._lowered(found, places)
        return self._before_any_hump(found) if starts.is_one else found

    def _before_any_hump(self, found: Found) -> Found:
        """Where two effects cancel, one start's error can pass the tolerance between two rungs and
        come back, at about half of the separation found. The worst of many starts only grows.
        """
        value, setting = found.value or 0.0, self.setting(found.value or 0.0)
        if not value or setting.separation != value:
            return found
        errors = self.starts.peaks(setting, np.outer(_SHARES, found.place)).error
        past = _SHARES[~(errors <= self.tolerance)] * value
        if not len(past):
            return found
        rungs = [*(rung for rung in self.ladder if rung < past[0]), float(past[0])]
        earlier = self._first_failure(found.place[None], rungs)
        return found if earlier.beyond is None else earlier

    def _lowered(self, found: Found, places: Array) -> Found:
        """The limit with one more place, which is no higher than it was."""
        last = found.value or 0.0
        again = self._first_failure(places, [*(rung for rung in self.ladder if rung < last), last])
        return found if again.beyond is None else again

    def peaks(self, value: float, places: Array) -> Peaks:
        """The peaks from these places, with the unknown at `value`."""
        return self.starts.peaks(self.setting(value), places, _FINENESS)

    def _bounds(self, value: float, places: Array) -> Array:
        """The most that each error can be. A flight with no answer is within no tolerance."""
        return np.nan_to_num(np.add(*self.peaks(value, places)), nan=np.inf, posinf=np.inf)

    def _first_failure(self, places: Array, ladder: Sequence[float]) -> Found:
        aim = self.tolerance * (1 - MARGIN)

        @cache
        def excess(value: float) -> float:
            return 0.5 - aim / (aim + float(self._bounds(value, places).max()))

        rung = next((k for k, value in enumerate(ladder) if excess(value) > 0), None)
        if rung is None:
            return Found(ladder[-1], places[-1], None)
        if rung == 0:
            return Found(None, places[-1], float(self.peaks(0.0, places).error.max()))
        edge = _crossing(excess, ladder[rung - 1], ladder[rung])
        past = self.peaks(edge * (1 + 1e-8), places).error
        return Found(edge * (1 - 1e-8), places[past.argmax()], float(past.max()))


def _crossing(excess: Callable[[float], float], low: float, high: float) -> float:
    """Where a bounded function turns positive, to nine digits, by secants within the bracket."""
    while not low and high > _TINIEST:  # so that the bracket is no wider than the answer
        low, high = (0.0, high / 8) if excess(high / 8) > 0 else (high / 8, high)
    last = [high, excess(high)]

    def equation(point: Array) -> tuple[Array, Array]:
        value = np.array(excess(float(point)))
        slope = (value - last[1]) / (point - last[0])
        last[:] = float(point), float(value)
        return value, slope

    guess, *bracket = (np.array(point) for point in ((low + high) / 2, low, high, high))
    return float(solve_increasing(equation, guess, *bracket))
