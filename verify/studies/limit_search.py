"""The largest value of one number for which a model stays within a tolerance.

`limit`, the tables of limits and each line of a study's grid are all solved here.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import count
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.studies.peak_error import Peaks
from cwverify.studies.worst_start import Setting, Starts

_MAX_ROUNDS = 12
_SAME_HILLS = 0.2  # a value may move by this share before the starts are surveyed again
_CLOSE = 0.02  # of the margin: how near its aim an error must come
_JUMP = 1.01
_TINIEST = 1e-30


class Precision(NamedTuple):
    """How closely a limit is found.

    The search aims a share `margin` below the tolerance, so that its own error cannot overstate the
    limit. `fineness` multiplies the samples of a flight, to make its peak good to less than that.
    """

    margin: float
    fineness: int


FINE, COARSE = Precision(1e-6, 8), Precision(2e-4, 1)
# Of the separation found, where one start is flown again to look for an earlier failure.
HUMP_SHARES = tuple(np.geomspace(0.2, 0.95, 24).tolist())


class Found(NamedTuple):
    """The limit, and the place that sets it. `value` is None if even zero is too much."""

    value: float | None
    place: Array
    beyond: (
        float | None
    )  # the error at the limit, or just past a jump; None at the end of the range

    def jumps_past(self, tolerance: float) -> bool:
        """Whether the limit is where the error jumps, and not where it grows to the tolerance."""
        return self.beyond is not None and self.beyond > _JUMP * tolerance


@dataclass(frozen=True)
class Search:
    """`setting` turns the unknown into a flight. `ladder` rises from zero to the last value tried.

    Error need not grow steadily, so the ladder is climbed to the first rung that fails.
    """

    starts: Starts
    tolerance: float
    setting: Callable[[float], Setting]
    ladder: Sequence[float]
    precision: Precision = FINE
    hump_shares: Sequence[float] = HUMP_SHARES

    def solve(self) -> Found:
        """The limit for the worst start."""
        starts, places = self.starts, self.starts.typical[None]
        found = self._first_failure(places, self.ladder)
        if starts.angles:  # so that the costly search begins near the answer
            places = np.vstack([places, starts.roughly_worst(self.setting(found.value or 0.0))])
            found = self._lowered(found, places)
        return self._before_any_hump(found) if starts.is_one else self._worsened(found, places)

    def solve_below(self, found: Found) -> Found:
        """The limit for the worst start, given that of one start."""
        return self._worsened(found, found.place[None])

    def below(self, value: float, places: Array) -> Found:
        """The limit for these places, if it is at most `value`. If not, nothing is `beyond`."""
        return self._first_failure(places, [*(rung for rung in self.ladder if rung < value), value])

    def _worsened(self, found: Found, places: Array) -> Found:
        """Each round finds the limit for the starts so far, and then the worst start there."""
        starts, tops, surveyed = self.starts, None, math.nan
        for _ in range(_MAX_ROUNDS):
            value = found.value or 0.0
            if not (starts.angles and abs(value - surveyed) <= _SAME_HILLS * value):
                tops, surveyed = None, value
            tops = starts.worst(self.setting(value), tops)
            places = np.vstack([places, tops[0]])
            if not value:
                return self._first_failure(places, self.ladder)
            errors = _most(self.peaks(value, places))
            if errors[-1] <= self.tolerance * (1 - self.precision.margin / 2):
                is_at_a_jump = starts.model.departure and found.jumps_past(self.tolerance)
                return found if is_at_a_jump else found._replace(place=places[errors.argmax()])
            found = self._lowered(found, places)
        return found

    def _before_any_hump(self, found: Found) -> Found:
        """Where two effects cancel, one start's error can pass the tolerance between two rungs and
        come back, at about half of the separation found. The worst of many starts only grows.
        """
        value, setting = found.value or 0.0, self.setting(found.value or 0.0)
        if not value or setting.separation != value:
            return found
        shares = np.array(self.hump_shares)
        errors = self.starts.peaks(setting, np.outer(shares, found.place)).error
        past = shares[~(errors <= self.tolerance)] * value
        if not len(past):
            return found
        earlier = self.below(float(past[0]), found.place[None])
        return found if earlier.beyond is None else earlier

    def _lowered(self, found: Found, places: Array) -> Found:
        """The limit with one more place, which is no higher than it was."""
        again = self.below(found.value or 0.0, places)
        return found if again.beyond is None else again

    def peaks(self, value: float, places: Array) -> Peaks:
        """The peaks from these places, with the unknown at `value`."""
        return self.starts.peaks(self.setting(value), places, self.precision.fineness)

    def _first_failure(self, places: Array, ladder: Sequence[float]) -> Found:
        peaks = cache(partial(self.peaks, places=places))
        aim, slack = self.tolerance * (1 - self.precision.margin), _CLOSE * self.precision.margin

        def ratio(value: float) -> float:
            return float(_most(peaks(value)).max()) / aim

        rung = next((k for k, value in enumerate(ladder) if ratio(value) > 1 + slack), None)
        if rung is None:
            return Found(ladder[-1], places[-1], None)
        if rung == 0:
            return Found(None, places[-1], float(peaks(0.0).error.max()))
        holds, edge = _crossing(ratio, ladder[rung - 1], ladder[rung], slack)
        errors = peaks(edge).error
        return Found(holds, places[errors.argmax()], float(errors.max()))


def _most(peaks: Peaks) -> Array:
    """The most that each error can be. A flight with no answer is within no tolerance."""
    return np.nan_to_num(peaks.error + peaks.noise, nan=np.inf, posinf=np.inf)


def _crossing(
    ratio: Callable[[float], float], low: float, high: float, slack: float
) -> tuple[float, float]:
    """The value at which `ratio` is 1 to within `slack`, twice; or both sides of its jump past 1.

    Unlike scipy's root finders, it gives only values that were flown, and takes infinite errors.
    """
    latest = low, high
    for flight in count():
        if high - low <= slack * high or high < _TINIEST:
            break
        value = _by_power_law(ratio, *latest)
        if not low < value < high or flight % 4 == 3:  # halving now and then rules out a stall
            value = (low + high) / 2 if low else high / 8
        if abs(ratio(value) - 1) <= slack:
            return value, value
        low, high = (value, high) if ratio(value) < 1 else (low, value)
        latest = latest[1], value
    return low, high


def _by_power_law(ratio: Callable[[float], float], first: float, second: float) -> float:
    """Where the power law through two points reaches 1, or NaN if there is no such law."""
    with np.errstate(all="ignore"):
        places, heights = np.log([first, second]), np.log([ratio(first), ratio(second)])
        power = (heights[1] - heights[0]) / (places[1] - places[0])
        return float(second * np.exp(-heights[1] / power)) if 0 < power < np.inf else math.nan
