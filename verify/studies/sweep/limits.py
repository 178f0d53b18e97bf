"""Where each line of a grid passes the tolerance, found by further flights.

Interpolation would not do. Where two effects cancel, it puts the limit 5% too far.
"""

import math
from collections.abc import Sequence
from operator import methodcaller
from typing import NamedTuple

import numpy as np

from cwverify.common.progress import tracked
from cwverify.results.study import holding_count
from cwverify.studies.sweep.checkpoint import PointValue
from cwverify.studies.sweep.definition import Study
from cwverify.studies.sweep.tasks import Cell, Sweep, cells, flies_together
from cwverify.studies.sweep.workers import Workers

_CLOSE, _MOST_FLIGHTS, _SCANNED = 4e-4, 16, 64
_MOST_LINES = 1000  # more would make a table that no one reads


class Bracket(NamedTuple):
    """A separation that holds and the next, which does not, each with its error."""

    cell: Cell
    tolerance: float
    first: float  # of the grid's separations, above zero
    holds: tuple[float, float]
    fails: tuple[float, float]

    def run(self) -> float:
        """The largest separation that was flown and held. It is within 0.1% of the limit."""
        ((low, below), (high, above)), aim = self._earliest(), self.tolerance * (1 - _CLOSE / 2)
        for flight in range(_MOST_FLIGHTS):
            if below >= self.tolerance * (1 - _CLOSE) or high - low <= _CLOSE * low:
                break
            size = (low + high) / 2
            if low and below and math.isfinite(above) and flight % 3 < 2:  # else it might stall
                size = low * (high / low) ** (math.log(aim / below) / math.log(above / below))
            error = float(Sweep(self.cell, (size,)).run().peaks.error[0])
            if error <= self.tolerance:
                low, below = size, error
            else:
                high, above = size, error
        return low

    def _earliest(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """From one start, the error can pass the tolerance between two points and come back.

        The worst of many starts only grows, and is too costly to scan.
        """
        if not flies_together(self.cell) or self.first >= self.fails[0]:
            return self.holds, self.fails
        sizes = np.geomspace(self.first, self.fails[0], _SCANNED).tolist()
        errors = Sweep(self.cell, tuple(sizes)).run().peaks.error.tolist()
        if 0 < (k := holding_count(errors, self.tolerance)) < len(sizes):
            return (sizes[k - 1], errors[k - 1]), (sizes[k], errors[k])
        return self.holds, self.fails


def limits_of(
    study: Study, points: Sequence[Sequence[PointValue]], workers: Workers
) -> tuple[float | None, ...]:
    """One for each line of separations, in grid order; None where the grid has no crossing."""
    sizes, tolerance, brackets = study.grid.separation, study.tolerance, {}
    lines = len(points) // len(sizes)
    if not tolerance or study.monte_carlo or len(sizes) < 2 or lines > _MOST_LINES:
        return ()
    for line, cell in enumerate(cells(study)):
        values = (point[0].value for point in points[line * len(sizes) : (line + 1) * len(sizes)])
        errors = [math.inf if value is None else value for value in values]
        if 0 < (k := holding_count(errors, tolerance)) < len(sizes):
            ends = (sizes[k - 1], errors[k - 1]), (sizes[k], errors[k])
            brackets[line] = Bracket(cell, tolerance, sizes[0] or sizes[1], *ends)
    answers = workers.map(methodcaller("run"), iter(brackets.values()))
    found = dict(zip(brackets, tracked(answers, "Finding the limits", len(brackets)), strict=True))
    return tuple(map(found.get, range(lines)))
