"""Benchmark how a study scales: `python -m benchmarks.scale [STARTS]`.

Each Monte Carlo study is a fresh process with ten times the starts of the one before it. Each
is flown for a quarter of an orbit and compared at 17 times. Peak memory needs a Unix.
"""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks.startup import measure

_STUDY = """
[grid]
altitude = "500 km"
duration = "0.25 orbit"
separation = "1 km"

[monte_carlo]
samples = {starts}
"""
_LIMIT = ["limit", "--altitude", "500km", "--duration", "2orbit", "--tolerance", "1m"]


def _run(arguments: list[str], folder: str) -> tuple[float, float, float]:
    """A command's wall time, CPU time and peak memory."""
    used = sum(os.times()[2:4])
    cost = measure(["-m", "cwverify", *arguments], folder)
    return cost.seconds, sum(os.times()[2:4]) - used, cost.megabytes


def main(most: int = 100_000_000) -> None:
    """Print the time of `limit`, then each study's cost and its ratio to the one before."""
    os.environ["CWVERIFY_MAX_SAMPLES"] = str(most)
    with tempfile.TemporaryDirectory() as folder:
        wall, cpu, _ = min(_run(_LIMIT, folder) for _ in range(3))
        print(f"cwverify {' '.join(_LIMIT)}: {wall:.1f} s, {cpu:.1f} s of CPU\n")
        print(f"{'starts':>12}{'seconds':>9}{'ratio':>7}{'CPU seconds':>13}{'ratio':>7}{'MB':>6}")
        before = None
        for starts in (2000, most // 100, most // 10, most):  # the first fills numba's cache
            Path(folder, "study.toml").write_text(_STUDY.format(starts=starts))
            now = _run(["study", "study.toml", "--checkpoints", "."], folder)
            if before:
                wall, cpu, _ = (new / old for new, old in zip(now, before, strict=True))
                times = f"{now[0]:>9.1f}{wall:>7.1f}{now[1]:>13.1f}{cpu:>7.1f}"
                print(f"{starts:>12,}{times}{now[2]:>6.0f}", flush=True)
            before = now


if __name__ == "__main__":
    main(*(int(float(word)) for word in sys.argv[1:2]))
