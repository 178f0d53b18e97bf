"""Times jobs on request, in this process or as a script in a child.

Like the gate's worker, it imports nothing of cwverify and needs only Python 3.8. Requests and
replies are JSON lines.
"""

from __future__ import annotations

import sys

if __name__ == "__main__":
    del sys.path[0]  # this folder's modules must not shadow the candidate's

import gc
import json
import math
import os
import platform
import runpy
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    # Given a number of loops, it returns the calls to make. Only those are timed.
    Batches = Callable[[int], list[Callable[[], object]]]

YARDSTICK, TARGET = "yardstick", "target"
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
_SCHEDULER = Path("/proc/thread-self/schedstat")


def yardstick() -> float:
    """Fixed work, by which to cancel the machine's speed. Histories rely on it: never change it.

    It mixes calls, arithmetic and allocation, since a busy machine slows each by its own factor.
    """
    total = 0.0
    for k in range(1, 200):
        sine, cosine = math.sin(k), math.cos(k)
        rows = {"r": _row(sine, cosine), "v": tuple(_row(cosine, k))}
        product = sum([x * y for x, y in zip(rows["r"], rows["v"])])  # noqa: B905
        total += max(abs(product), len(str(k)))
    return total


def _row(a: float, b: float) -> list[float]:
    return [a * b, a - b, 2 * (1 - a) / b, 0.0]


def repeating(job: Callable[[], object]) -> Batches:
    """Batches of one job."""
    return lambda loops: [job] * loops


class Stopwatch:
    """Jobs by name. Each is set up when it is first asked for."""

    def __init__(self, makers: dict[str, Callable[[], Batches]]) -> None:
        self._makers = {YARDSTICK: lambda: repeating(yardstick), **makers}
        self._ready: dict[str, Batches] = {}

    def __call__(self, name: str, loops: int) -> tuple[float, int]:
        """The seconds taken, and the number of calls made."""
        if name not in self._ready:
            self._ready[name] = self._makers[name]()
        calls = self._ready[name](loops)
        gc.disable()
        try:
            start = _now()
            for call in calls:
                call()
            return max(_now() - start, 1e-9), len(calls)
        finally:
            gc.enable()


def _now() -> float:
    """Elapsed time, less that spent queueing for a core. Unlike CPU time, it counts sleep."""
    while True:
        queued, now = _queued(), time.perf_counter()
        if queued == _queued():
            return now - queued


def _queued() -> float:
    try:
        return int(_SCHEDULER.read_bytes().split()[1]) / 1e9
    except OSError:
        return 0.0


def _target_batches(subject: Any, request: dict[str, Any]) -> Batches:
    """The gate's calls, without the gate's own overhead."""

    def bound() -> list[Callable[[], object]]:
        given = (subject.prepare(values, request) for values in request["calls"])
        return [subject.bind(arguments, request["specs"]) for arguments in given]

    replies = list(subject.serve(request))
    if failure := next((reply for reply in replies if "value" not in reply), None):
        raise RuntimeError(f"a trial call gave {failure.get('error', 'no answer')}")
    if any(
        reply["effect"] for reply in replies
    ):  # it changes its arguments, so each call gets new ones
        return lambda loops: [call for _ in range(loops) for call in bound()]
    once = bound()
    return lambda loops: once * loops


def _belongs_to(tree: str, path: object) -> bool:
    """Whether it is the tree's own, and not of a virtual environment that is kept there."""
    if not isinstance(path, str) or "site-packages" in path or "dist-packages" in path:
        return False
    return Path(tree) in (Path(path).resolve(), *Path(path).resolve().parents)


def _redirect(home: str, tree: str) -> None:
    """Import from `tree` what an editable install or PYTHONPATH would take from `home`."""
    own = [Path(entry).resolve() for entry in sys.path if _belongs_to(home, entry)]
    sys.path[:0] = [str(tree / entry.relative_to(home)) for entry in own]


def _require_origin(home: str, tree: str, module: str) -> None:
    """Timing the same installed code on both sides would pass any slowdown."""
    for name, loaded in list(sys.modules.items()):
        file = getattr(loaded, "__dict__", {}).get("__file__")
        if name.startswith(("__main__", "_cwverify_worker")) or _belongs_to(tree, file):
            continue
        if name == module or (_belongs_to(home, file) and not _belongs_to(sys.prefix, file)):
            raise RuntimeError(
                f"{name} comes from {file}, not from the version to be timed. "
                "Name the target by its file, or put its folder on PYTHONPATH"
            )


def _load(request: dict[str, Any]) -> Stopwatch:
    if "workloads" in request:
        os.environ.update(ONE_THREAD)
        sys.path.insert(0, request["tree"])
        makers = runpy.run_path(request["workloads"])["WORKLOADS"]
        return Stopwatch(
            {name: partial(lambda make: repeating(make()), make) for name, make in makers.items()}
        )
    if request["tree"]:
        _redirect(request["home"], request["tree"])
    loading = runpy.run_path(request["worker"])["sibling"]("loading")
    batches = _target_batches(loading.load(request["where"], request["name"]), request)
    if request["tree"]:
        _require_origin(request["home"], request["tree"], request["where"])
    return Stopwatch({TARGET: lambda: batches})


def _serve() -> None:
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    watch = None
    for line in requests:
        try:
            if watch is None:
                watch = _load(json.loads(line))
                reply: dict[str, Any] = {"answer": platform.python_version()}
            else:
                reply = {"answer": watch(*json.loads(line))}
        except (Exception, SystemExit) as error:
            kind = "" if type(error) is RuntimeError else f"{type(error).__name__}: "
            reply = {"error": f"{kind}{error}"}
        print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    _serve()
