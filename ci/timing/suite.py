"""The pytest-benchmark suite: `cwverify bench`, or `pytest --pyargs cwverify.ci.timing.suite`."""

from typing import Any

import pytest

from cwverify.ci.timing.rounds import Sampler, alternate, ratios, summary
from cwverify.ci.timing.stopwatch import YARDSTICK, Stopwatch, repeating
from cwverify.ci.timing.workloads import WORKLOADS
from cwverify.regression.timings import RATIO, RATIO_NOISE, WORKLOAD


@pytest.mark.benchmark(min_rounds=3)
@pytest.mark.parametrize("name", WORKLOADS)
def test_speed(benchmark: Any, name: str) -> None:
    """pytest-benchmark's own statistics, and the ratio to the yardstick that history goes by."""
    job = WORKLOADS[name]()
    watch = Stopwatch({name: lambda: repeating(job)})
    times = alternate([Sampler(watch, name), Sampler(watch, YARDSTICK)])
    ratio, noise = summary(ratios(*times))
    benchmark.extra_info.update({WORKLOAD: name, RATIO: ratio, RATIO_NOISE: noise})
    benchmark(job)
