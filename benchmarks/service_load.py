"""Benchmark the service on loopback: `python -m benchmarks.service_load`.

It starts `cwverify serve` on a free port and a new history. Every run is the real result of the
core cases, as a version of its own, and one in fifty has moved. Needs the `serve` extra.
"""

import json
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import cwverify
from cwverify.regression import history
from cwverify.regression.remote import TOKEN_VARIABLE
from cwverify.regression.stored import as_stored
from cwverify.results import Result

_CLIENTS, _POSTED, _STORED, _STEADY_RUNS, _ROUNDS = 20, 1000, 10_000, 50, 9
_SLOWEST_PAGE = 0.5
_RECORD, _TRENDS = "/api/runs?project=load", "/trends?project=load"


class Reply(NamedTuple):
    """What came back, and how long that took."""

    status: int
    body: bytes
    seconds: float


@contextmanager
def _service(path: Path) -> Iterator[int]:
    command = [sys.executable, "-m", "cwverify", "serve", str(path), "--port", "0"]
    log = path.with_suffix(".log")
    with log.open("w") as stream:
        process = subprocess.Popen(command, stderr=stream, env=os.environ | {TOKEN_VARIABLE: ""})
    try:
        while not (found := re.search(r"http://127\.0\.0\.1:(\d+)\n", log.read_text())):
            if process.poll() is not None:
                sys.exit(log.read_text())
            time.sleep(0.1)
        yield int(found[1])
    finally:
        process.terminate()
        process.wait()


def _ask(port: int, path: str, body: bytes | None = None) -> Reply:
    start = time.perf_counter()
    with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        connection.request("GET" if body is None else "POST", path, body)
        reply = connection.getresponse()
        return Reply(reply.status, reply.read(), time.perf_counter() - start)


def _variants(core: Result) -> list[Result]:
    rows = tuple(replace(row, value=row.value and row.value * 1.01) for row in core.rows)
    return [as_stored(core), as_stored(replace(core, rows=rows))]


def _post_all(port: int, variants: list[Result]) -> bool:
    """Whether every post was taken, and comes back as it was sent."""
    bodies, start = [one.to_json().encode() for one in variants], time.perf_counter()

    def post(k: int) -> Reply:
        return _ask(port, f"{_RECORD}&version=v{k}", bodies[k // _STEADY_RUNS % 2])

    with ThreadPoolExecutor(_CLIENTS) as clients:
        replies = list(clients.map(post, range(_POSTED)))
    seconds, errors = time.perf_counter() - start, sum(one.status != 201 for one in replies)
    lost = sum(
        not _is_kept(port, reply, bodies[k // _STEADY_RUNS % 2]) for k, reply in enumerate(replies)
    )
    print(
        f"{_CLIENTS} clients posted {_POSTED} runs of {len(bodies[0]) / 1e3:.0f} kB in "
        f"{seconds:.0f} s: {errors} errors, {lost} lost"
    )
    return not errors and not lost


def _is_kept(port: int, reply: Reply, body: bytes) -> bool:
    if reply.status != 201:
        return False
    fetched = _ask(port, f"/api/runs/{json.loads(reply.body)['id']}")
    return bool(json.loads(fetched.body) == json.loads(body))


def _median(port: int, label: str, status: int, path: str, body: bytes | None = None) -> float:
    replies = [_ask(port, path, body) for _ in range(_ROUNDS)]
    if any(reply.status != status for reply in replies):
        sys.exit(f"{label}: expected status {status}, and got {[one.status for one in replies]}")
    seconds = statistics.median(reply.seconds for reply in replies)
    print(f"{label:<44}{status:>5}{seconds * 1e3:>8.1f} ms")
    return seconds


def main() -> None:
    """Print the figures, and fail on an error, a loss or a slow trend page."""
    variants = _variants(cwverify.run())
    with TemporaryDirectory() as folder, _service(path := Path(folder, "load.db")) as port:
        is_whole = _post_all(port, variants)
        _median(port, f"Trend page, {_POSTED} runs", 200, _TRENDS)
        for k in range(_POSTED, _STORED):
            history.record(path, variants[k // _STEADY_RUNS % 2], "load", f"v{k}")
        slowest = _median(port, f"Trend page, {_STORED} runs", 200, _TRENDS)
        _median(port, "Projects page", 200, "/")
        _median(port, "Body of 20 MB", 413, _RECORD, b" " * 20_000_000)
        _median(port, "Truncated body", 422, _RECORD, variants[0].to_json().encode()[:-9])
    sys.exit(not is_whole or slowest >= _SLOWEST_PAGE)


if __name__ == "__main__":
    main()
