"""Where each line of a grid passes the tolerance, found by further flights.

Interpolation would not do. Where two effects cancel, it puts the limit 5% too far.
"""

import math
from collections.abc import Sequence

import numpy as np

from cwverify.common.progress import tracked
from cwverify.results.study import holding_count
from cwverify.studies.checked_search import checked_limit
from cwverify.studies.limit_search import COARSE, HUMP_SHARES, Search
from cwverify.studies.sweep.checkpoint import PointValue
from cwverify.studies.sweep.definition import Study
from cwverify.studies.sweep.tasks import Cell, cells
from cwverify.studies.sweep.workers import Workers

_SCANNED = 64
_MOST_LINES = 1000  # more would make a table that no one reads


def limits_of(
    study: Study, points: Sequence[Sequence[PointValue]], workers: Workers
) -> tuple[float | None, ...]:
    """One for each line of separations, in grid order; None where the grid has no crossing."""
    sizes, tolerance, searches = study.grid.separation, study.tolerance, {}
    lines = len(points) // len(sizes)
    if not tolerance or study.monte_carlo or len(sizes) < 2 or lines > _MOST_LINES:
        return ()
    for line, cell in enumerate(cells(study)):
        values = (point[0].value for point in points[line * len(sizes) : (line + 1) * len(sizes)])
        errors = [math.inf if value is None else value for value in values]
        k = holding_count(errors, tolerance)
        # The user's code may fail between points that all hold.
        if k and (k < len(sizes) or cell.model.thresholds is not None):
            searches[line] = _search(cell, tolerance, sizes[: k + 1])
    answers = tracked(
        workers.map(_limit, iter(searches.values())), "Finding the limits", len(searches)
    )
    found = dict(zip(searches, answers, strict=True))
    return tuple(map(found.get, range(lines)))


def _limit(search: Search) -> float | None:
    found, starts = checked_limit(search)
    holds_throughout = found.beyond is None and starts.model.thresholds is not None
    return None if holds_throughout else found.value


def _search(cell: Cell, tolerance: float, sizes: Sequence[float]) -> Search:
    """The grid holds at all of `sizes` before the last. It may have stepped over a failure."""
    least_share = min(HUMP_SHARES[0], (sizes[0] or sizes[1]) / sizes[-1])
    shares = np.geomspace(least_share, HUMP_SHARES[-1], _SCANNED).tolist()
    ladder = sorted({0.0, *sizes[-2:]})
    return Search(cell.starts(), tolerance, cell.setting, ladder, COARSE, shares)
