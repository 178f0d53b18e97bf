"""Benchmark whole commands, as a user starts them: `python -m cwverify.ci.startup`.

Each round runs every command once, so that a busy machine slows all alike, and each time is also
given as a ratio to starting Python and importing numpy. Peak memory needs a Unix.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

_ROUNDS = 5
_YARDSTICK = "import numpy"
_COMMANDS = {
    _YARDSTICK: ["-c", "import numpy"],
    "cwverify --help": ["-m", "cwverify", "--help"],
    "cwverify run": ["-m", "cwverify", "run"],
}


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
