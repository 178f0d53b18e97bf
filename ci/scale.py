"""Benchmark how a study scales: `python -m cwverify.ci.scale [STARTS]`.

Each Monte Carlo study is a fresh process with ten times the starts of the one before it. Each
is flown for a quarter of an orbit and compared at 17 times. Peak memory needs a Unix.
"""

import os
import sys
import tempfile
from pathlib import Path

from cwverify.ci.startup import measure

_STUDY = """
[grid]
altitude = "500 km"
duration = "0.25 orbit"
separation = "1 km"

[monte_carlo]
samples = {starts}
"""


def main(most: int = 100_000_000) -> None:
    """Print each study's time and memory, and its ratio to the one before."""
    os.environ["CWVERIFY_MAX_SAMPLES"] = str(most)
    print(f"{'starts':>12}{'seconds':>9}{'ratio':>7}{'CPU seconds':>13}{'ratio':>7}{'MB':>6}")
    with tempfile.TemporaryDirectory() as folder:
        command, before = ["-m", "cwverify", "study", "study.toml", "--checkpoints", "."], None
        for starts in (2000, most // 100, most // 10, most):  # the first fills numba's cache
            Path(folder, "study.toml").write_text(_STUDY.format(starts=starts))
            used = sum(os.times()[2:4])
            cost = measure(command, folder)
            now = cost.seconds, sum(os.times()[2:4]) - used
            if before:
                wall, cpu = (new / old for new, old in zip(now, before, strict=True))
                times = f"{now[0]:>9.1f}{wall:>7.1f}{now[1]:>13.1f}{cpu:>7.1f}"
                print(f"{starts:>12,}{times}{cost.megabytes:>6.0f}", flush=True)
            before = now


if __name__ == "__main__":
    main(*(int(float(word)) for word in sys.argv[1:2]))
