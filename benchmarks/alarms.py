"""Benchmark `--against` itself: `python -m benchmarks.alarms`.

A transition matrix is computed 10 times a call at one commit. The working copy then computes it
10 times, which must raise no alarm, and 13 times, which must.
"""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from cwverify.common.git import git

_RUNS = 10
_CODE = """\
import numpy as np

def stm(n, t):
    a = np.eye(6, k=3)
    a[3, 0], a[3, 4], a[4, 3], a[5, 2] = 3 * n * n, 2 * n, -2 * n, -n * n
    return np.linalg.matrix_power(np.eye(6) + a * t / 2**24, 2**24)

def repeated(n, t):
    for _ in range({}):
        phi = stm(n, t)
    return phi
"""
_BENCH = ["bench", "cw.py:repeated", "--signature", "n, t -> stm", "--against", "HEAD"]


def _trial(folder: Path) -> tuple[bool, float]:
    """Whether the command raised the alarm, and the slowdown that it measured."""
    command = [sys.executable, "-m", "cwverify", *_BENCH, "--format", "json"]
    done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=False)
    return done.returncode == 1, json.loads(done.stdout)["results"][-1]["value"]


def main() -> None:
    """Print the alarms, and fail on any false one, or on more than one that is missed."""
    alarms = {}
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "cw.py").write_text(_CODE.format(10))
        author = ["-c", "user.name=cwverify", "-c", "user.email=", "-c", "commit.gpgsign=no"]
        for command in (["init"], ["add", "."], [*author, "commit", "-m", "Add the code"]):
            git(*command, folder=folder)
        for label, repeats in (("identical", 10), ("30% slower", 13)):
            (folder / "cw.py").write_text(_CODE.format(repeats))
            raised, slowdowns = zip(*(_trial(folder) for _ in range(_RUNS)), strict=True)
            alarms[repeats], spread = sum(raised), f"{min(slowdowns):.3f} to {max(slowdowns):.3f}"
            print(f"{label:<12}{alarms[repeats]:>3} alarms in {_RUNS} runs, at ratios of {spread}")
    sys.exit(alarms[10] > 0 or alarms[13] < _RUNS - 1)


if __name__ == "__main__":
    main()
