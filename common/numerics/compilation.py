"""numba for the hot loops. Importing this takes half a second, so only large jobs do."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Fused multiply-adds only: reordering sums would undo the care taken over cancellation. Python's
# error model would put a branch before each division, and so stop the loops being vectorised.
_OPTIONS = {"nogil": True, "fastmath": {"contract"}, "error_model": "numpy"}
_CACHE_FAULTS = (OSError, EOFError, UnpicklingError)
_WORTH_THREADS = 1 << 19  # state-times


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """A cache only saves time, so one that is full, forbidden or cut short is done without."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except _CACHE_FAULTS:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(*_CACHE_FAULTS):
            super().save_overload(*arguments)


def kernel(function: _Function) -> _Function:
    """Compile on first use, and cache beside the source or else in the user's cache folder.

    numba notices a change only in the kernel's own file, so its helpers must live there too.
    """
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder can be written
        compiled._cache = _OptionalCache(function)  # as numba's own `enable_caching` does
    return cast(_Function, compiled)


def helper(function: _Function) -> _Function:
    """A function that only kernels call."""
    options = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(_Function, numba.njit(forceinline=True, **options)(function))


def over_rows(work: Callable[[slice], None], rows: int, columns: int, block: int) -> None:
    """Call `work` on each block of rows; on NUMBA_NUM_THREADS threads if the job is large."""
    blocks = [slice(first, first + block) for first in range(0, rows, block)]
    threads = min(numba.config.NUMBA_NUM_THREADS, len(blocks))
    if threads < 2 or rows * columns < _WORTH_THREADS:
        for chosen in blocks:
            work(chosen)
        return
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, blocks))
