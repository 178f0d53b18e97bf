"""Work in processes of their own, which can be stopped, and which hold up no other request."""

import math
import signal
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import anyio
from anyio import to_process
from starlette.exceptions import HTTPException

from cwverify.service import bounds

_Answer = TypeVar("_Answer")


class Workers:
    """At most `count` jobs run at once, and a few more may wait."""

    def __init__(self, count: int) -> None:
        self._turns, self._room = anyio.Semaphore(count), count + bounds.WAITING_JOBS
        self._processes = anyio.CapacityLimiter(count)

    async def run(self, job: Callable[..., _Answer], *arguments: Any) -> _Answer:
        """The answer of a module's function. Waiting does not count against its time."""
        if not self._room:
            raise HTTPException(429, "Too much work is waiting. Try again.", {"Retry-After": "10"})
        self._room -= 1
        try:
            async with self._turns:
                with anyio.fail_after(bounds.JOB_TIME.value):
                    return await to_process.run_sync(
                        _bounded, job, arguments, cancellable=True, limiter=self._processes
                    )
        except TimeoutError:
            raise bounds.JOB_TIME.error("The work was stopped. It") from None
        except MemoryError:
            raise bounds.JOB_MEMORY.error("The work was stopped. It") from None
        except anyio.BrokenWorkerProcess:
            raise HTTPException(503, "The worker died. Try again, or ask for less.") from None
        finally:
            self._room += 1


def _bounded(job: Callable[..., _Answer], arguments: tuple[Any, ...]) -> _Answer:
    from cwverify.fidelity.model_choice import built_in_models_only

    with built_in_models_only():
        return _within_limits(job, arguments)


def _within_limits(job: Callable[..., _Answer], arguments: tuple[Any, ...]) -> _Answer:
    if sys.platform != "linux":
        return job(*arguments)
    import resource

    most, ceiling = int(bounds.JOB_MEMORY.value * 1e6), resource.getrlimit(resource.RLIMIT_DATA)[1]
    resource.setrlimit(resource.RLIMIT_DATA, (most if ceiling < 0 else min(most, ceiling), ceiling))
    signal.alarm(min(math.ceil(2 * bounds.JOB_TIME.value), 10**9))  # should the service be killed
    try:
        return job(*arguments)
    finally:
        signal.alarm(0)
