"""The largest value of one number for which a model stays within a tolerance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numerics.roots import solve_increasing
from cwverify.frames.coordinates import Coordinates
from cwverify.frames.orbit import Orbit
from cwverify.models import Model
from cwverify.studies.families import start_states
from cwverify.studies.peak_error import PeakError, Peaks
from cwverify.studies.worst_start import worst_direction
from cwverify.truth import Truth

_FINENESS = 8  # which makes a peak good to a few parts in 1e8
# The search aims this far below the tolerance, so that its own error cannot overstate the limit.
MARGIN = 1e-6
_MAX_ROUNDS = 12
_TINIEST = 1e-30


class Setting(NamedTuple):
    """Everything about a flight but the direction of its start."""

    orbit: Orbit
    separation: float
    duration: float


class Found(NamedTuple):
    """The limit, and the direction that sets it. `value` is None if even zero is too much."""

    value: float | None
    direction: Array
    beyond: float | None  # the error just past the limit; None at the end of the range


@dataclass(frozen=True)
class Search:
    """`setting` turns the unknown into a flight. `ladder` rises from zero to the last value tried.

    Error need not grow steadily, so the ladder is climbed to the first rung that fails.
    """

    model: Model
    truth: Truth
    coordinates: Coordinates
    tolerance: float
    setting: Callable[[float], Setting]
    ladder: Sequence[float]

    def solve(self, direction: Array | None) -> Found:
        """The limit for one direction, or else for the worst.

        Each round finds the limit for the directions so far, and then the worst direction there.
        """
        if direction is not None:
            return self._first_failure(direction[None], self.ladder)
        directions, ladder = np.full((1, 6), 1 / math.sqrt(6)), self.ladder
        for _ in range(_MAX_ROUNDS):
            found = self._first_failure(directions, ladder)
            orbit, size, duration = self.setting(found.value or 0.0)
            peak_error = PeakError(self.model, self.truth, orbit, duration)
            directions = np.vstack(
                [directions, worst_direction(peak_error, size, self.coordinates)]
            )
            if not found.value:
                break
            errors = self._bounds(found.value, directions)
            if errors[-1] <= self.tolerance * (1 - MARGIN / 2):
                return found._replace(direction=directions[errors.argmax()])
            ladder = [*(rung for rung in ladder if rung < found.value), found.value]
        return self._first_failure(directions, ladder)

    def peaks(self, value: float, directions: Array) -> Peaks:
        """The peaks of these directions, with the unknown at `value`."""
        orbit, size, duration = self.setting(value)
        peak_error = PeakError(self.model, self.truth, orbit, duration, _FINENESS)
        return peak_error.peaks(start_states(orbit, size * directions, self.coordinates))

    def _bounds(self, value: float, directions: Array) -> Array:
        """The most that each error can be. A flight with no answer is within no tolerance."""
        return np.nan_to_num(np.add(*self.peaks(value, directions)), nan=np.inf, posinf=np.inf)

    def _first_failure(self, directions: Array, ladder: Sequence[float]) -> Found:
        aim = self.tolerance * (1 - MARGIN)

        @cache
        def excess(value: float) -> float:
            return 0.5 - aim / (aim + float(self._bounds(value, directions).max()))

        rung = next((k for k, value in enumerate(ladder) if excess(value) > 0), None)
        if rung is None:
            return Found(ladder[-1], directions[-1], None)
        if rung == 0:
            return Found(None, directions[-1], float(self.peaks(0.0, directions).error.max()))
        edge = _crossing(excess, ladder[rung - 1], ladder[rung])
        past = self.peaks(edge * (1 + 1e-8), directions).error
        return Found(edge * (1 - 1e-8), directions[past.argmax()], float(past.max()))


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
