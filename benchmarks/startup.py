"""Benchmark whole commands, as a user starts them: `python -m benchmarks.startup`.

Each round runs every command once, so that a busy machine slows all alike, and each time is also
given as a ratio to starting Python and importing numpy. Peak memory needs a Unix.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

_ROUNDS = 5
_YARDSTICK = "import numpy"
_LIMIT = ["-m", "cwverify", "limit", "--altitude=500km", "--duration=2orbit", "--tolerance=1m"]
_COMMANDS = {
    _YARDSTICK: ["-c", "import numpy"],
    "cwverify --help": ["-m", "cwverify", "--help"],
    "cwverify check": ["-m", "cwverify", "check", "my_cw.py:stm"],
    "cwverify run": ["-m", "cwverify", "run"],
    "cwverify limit": _LIMIT,
    "  j2, on one orbit": [*_LIMIT, "--truth=j2", "--inclination=0deg", "--true-anomaly=0deg"],
    "  a user's model": [*_LIMIT, "--truth=kepler", "--model=my_cw.py:propagate"],
}
# Like most users' code it imports numpy and nothing else, and its signature has to be worked out.
_CANDIDATE = """
import numpy as np

def stm(n, t):
    s, c = np.sin(n * t), np.cos(n * t)
    rr = [[4 - 3 * c, 0, 0], [6 * (s - n * t), 1, 0], [0, 0, c]]
    rv = np.array([[s, 2 - 2 * c, 0], [2 * c - 2, 4 * s - 3 * n * t, 0], [0, 0, s]]) / n
    vr = np.array([[3 * s, 0, 0], [6 * c - 6, 0, 0], [0, 0, -s]]) * n
    vv = [[c, 2 * s, 0], [-2 * s, 4 * c - 3, 0], [0, 0, c]]
    return np.block([[np.array(rr), rv], [vr, np.array(vv)]])

def propagate(x0, n, t):
    if n <= 0:
        raise ValueError("n must be positive")
    return stm(n, t) @ x0
"""


class Cost(NamedTuple):
    """Wall time in seconds and peak resident memory in MB."""

    seconds: float
    megabytes: float


def measure(arguments: list[str], folder: str) -> Cost:
    """The cost of one Python process, which must succeed."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments)
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(time.perf_counter() - start, usage.ru_maxrss * unit / 1e6)


def main() -> None:
    """Print the median time and the peak memory of each command, after one warm-up round."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "my_cw.py").write_text(_CANDIDATE)
        rounds = [
            {name: measure(arguments, folder) for name, arguments in _COMMANDS.items()}
            for _ in range(1 + _ROUNDS)
        ][1:]
    print(f"{'command':<24}{'seconds':>9}{'ratio':>8}{'MB':>7}")
    for name in _COMMANDS:
        seconds = statistics.median(one[name].seconds for one in rounds)
        ratio = statistics.median(one[name].seconds / one[_YARDSTICK].seconds for one in rounds)
        megabytes = max(one[name].megabytes for one in rounds)
        print(f"{name:<24}{seconds:>9.2f}{ratio:>8.1f}{megabytes:>7.0f}")


if __name__ == "__main__":
    main()
