"""Small made-up results, and a small git repository, for the tests of history and benchmarks."""

import subprocess

from cwverify.results import Result, Row

AWKWARD = "=1+1<script>_%&"

STM = """\
from math import cos, sin

def stm(n, t):
    for _ in range(1):
        s, c = sin(n * t), cos(n * t)
        phi = [
            [4 - 3 * c, 0, 0, s / n, 2 * (1 - c) / n, 0],
            [6 * (s - n * t), 1, 0, 2 * (c - 1) / n, 4 * s / n - 3 * t, 0],
            [0, 0, c, 0, 0, s / n],
            [3 * n * s, 0, 0, c, 2 * s, 0],
            [6 * n * (c - 1), 0, 0, -2 * s, 4 * c - 3, 0],
            [0, 0, -n * s, 0, 0, c],
        ]
    return phi
"""


def row(value=0.25, metric="max_position_error", case="hop", **others):
    fields = {"model": "cw", "truth": "kepler", "unit": "m", "passed": True, "noise": 1e-11}
    return Row(case=case, metric=metric, value=value, **fields | others)


def result(*rows, definition="first", commit=None):
    rows = rows or (row(),)
    hashes = {one.case: definition for one in rows}
    return Result(rows, {"case_hashes": hashes, "git_commit": commit})


def saved(path, *rows, **options):
    path.write_text(result(*rows, **options).to_json())
    return path


class Repository:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        self.git("init", "-q")

    def git(self, *arguments):
        who = ["-c", "user.name=test", "-c", "user.email=test@invalid", "-c", "commit.gpgsign=no"]
        return subprocess.check_output(
            ["git", *who, *arguments], cwd=self.folder, text=True
        ).strip()

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def commit(self, name, text):
        """Commit a file, and return the commit's hash."""
        self.write(name, text)
        self.git("add", name)
        self.git("commit", "-qm", f"Change {name}")
        return self.git("rev-parse", "HEAD")
