"""Benchmark the waypoint grid and `run --all`: `python -m benchmarks.sources`.

The grid runs in a fresh process, for its wall time and peak memory. Pruning is then timed beside
brute force by superposition, which is costed on a random sample of each search's candidates.
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from typing import cast

import numpy as np

from benchmarks.startup import measure
from cwverify import cases, models
from cwverify.cases.kinds.waypoint_search import WaypointSearchCase
from cwverify.flight.planners.waypoint_search import candidates, slices
from cwverify.models.base import require_linear
from cwverify.models.guidance.clearance import Rules
from cwverify.models.guidance.waypoint_grid import GridSearch, WaypointGrid
from cwverify.models.guidance.waypoints import WaypointFlights

_BATCHES, _BATCH = 8, 250
_COMMANDS = {
    "the whole grid": ["-m", __spec__.name, "--grid"],
    "cwverify run --all": ["-m", "cwverify", "run", "--all"],
}


def searches() -> Iterator[tuple[WaypointFlights, WaypointGrid, Rules]]:
    """Each law and waypoint time of the thesis, with the sphere checked at the samples."""
    case = cast(WaypointSearchCase, cases.load("thesis-waypoint-search"))
    grid, rules = candidates(case), Rules(case.keep_out, case.speed_limit, strict=False)
    for _, _, flights in slices(case, require_linear(models.get("cw"))):
        yield flights, grid, rules


def brute_force_seconds(flights: WaypointFlights, grid: WaypointGrid, rules: Rules) -> float:
    """The CPU time that costing and checking every candidate would take."""
    random, start = np.random.default_rng(0), time.process_time()
    for _ in range(_BATCHES):
        columns = [random.choice(values, _BATCH) for values in (*grid.axes, grid.velocities)]
        flights.judged(np.column_stack(columns), rules)
    return (time.process_time() - start) * grid.size / (_BATCHES * _BATCH)


def main() -> None:
    """Print each command's cost, then pruning against brute force."""
    print(f"{'command':<24}{'seconds':>9}{'MB':>7}")
    with tempfile.TemporaryDirectory() as folder:
        for name, arguments in _COMMANDS.items():
            seconds, megabytes = measure(arguments, folder)
            print(f"{name:<24}{seconds:>9.1f}{megabytes:>7.0f}", flush=True)
    pruned = brute = 0.0
    flown = size = 0
    for flights, grid, rules in searches():
        start = time.process_time()
        flown, size = flown + GridSearch(flights, grid, rules).flown, size + grid.size
        pruned += time.process_time() - start
        brute += brute_force_seconds(flights, grid, rules)
    print(f"\nPruning flies {flown:,} of {size:,} candidates, in {pruned:.1f} s of CPU.")
    print(f"Brute force would take {brute:.0f} s, which is {brute / pruned:.0f} times as long.")


if __name__ == "__main__":
    if sys.argv[1:] == ["--grid"]:
        print([GridSearch(*search).best for search in searches()])
    else:
        main()
