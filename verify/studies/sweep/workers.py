"""Where tasks run: on threads here, or on a Dask cluster. Answers come back in the tasks' order."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any, NamedTuple

from cwverify.common.errors import CwverifyError, InputError
from cwverify.common.installation import require_extra

_AHEAD = 4  # tasks in hand for each thread: enough to keep it busy, few enough to bound memory
_PATIENCE = 30  # seconds


class Workers(NamedTuple):
    """`submit(function, task)` gives a future. `threads()` says how many can run at once."""

    submit: Callable[[Callable[[Any], Any], Any], Any]
    threads: Callable[[], int]

    def map(self, function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
        """The answers, in order."""
        waiting: deque[Any] = deque()
        for number, task in enumerate(tasks):
            if number % 64 == 0:  # a cluster may grow
                window = _AHEAD * max(1, self.threads())
            waiting.append(self.submit(function, task))
            while len(waiting) > window:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


@contextmanager
def on_threads(jobs: int | None) -> Iterator[Workers]:
    """Threads suffice, since numpy and the kernels release the interpreter's lock."""
    from threadpoolctl import threadpool_limits

    if jobs is None:
        has_affinity = hasattr(os, "sched_getaffinity")
        jobs = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    if type(jobs) is not int or jobs < 1:
        raise InputError(f"jobs = {jobs!r} is no number of threads. Give 1 or more.")
    pool = ThreadPoolExecutor(jobs)
    with threadpool_limits(1, "blas"):  # its own threads would only compete with these
        try:
            yield Workers(pool.submit, lambda: jobs)
        finally:
            pool.shutdown(cancel_futures=True)


@contextmanager
def on_cluster(address: str) -> Iterator[Workers]:
    """Dask runs a lost worker's tasks again elsewhere."""
    require_extra("cluster", "A Dask scheduler", "distributed")
    import distributed

    try:
        client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f'No Dask scheduler answers at "{address}": {error}. '
            "Give the address that it printed, such as tcp://host:8786."
        ) from None
    try:
        _require_workers(client, address)
        yield Workers(
            lambda function, task: client.submit(function, task, pure=False),
            lambda: sum(client.nthreads().values()),
        )
    except (distributed.KilledWorker, distributed.comm.CommClosedError, CancelledError) as error:
        raise CwverifyError(
            f"The cluster at {address} gave up: {error} Run the study again to resume it."
        ) from None
    finally:
        client.close()


def _require_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        raise InputError(f"The scheduler at {address} has no workers. Start some.") from None
    # Another numpy may draw other numbers from the same seed.
    for package in ("cwverify", "numpy"):
        for worker, theirs in client.run(version, package, on_error="return").items():
            if theirs != (ours := version(package)):
                found = theirs if isinstance(theirs, str) else "missing"
                raise InputError(
                    f"On the worker {worker}, {package} is {found}; here it is {ours}. "
                    "Install the same version everywhere."
                )
