"""Which of the user's functions run during the calls."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Iterator
from types import CodeType, FrameType
from typing import Any

from . import errors

# A long integration is followed until it has made this many calls in all, and after that only
# through the opening of each flight.
_CALLS_IN_ALL, _CALLS_EACH_TIME = 200_000, 300
_COMPREHENSIONS = ("<listcomp>", "<setcomp>", "<dictcomp>", "<genexpr>", "<module>")


class Tracer:
    """It is told only when a function starts, so it costs nothing for each line.

    `home` is the user's file.
    """

    def __init__(self, home: str) -> None:
        self.home = home
        self._started: dict[int, tuple[CodeType, str]] = {}  # hashing the code itself is slow
        self._own: list[CodeType] = []
        self._left: float = _CALLS_IN_ALL
        self._sorted = 0  # how many of those that started are known to be the user's or not

    @contextlib.contextmanager
    def following(self, calls: float = _CALLS_EACH_TIME) -> Iterator[None]:
        """On whichever of Python's two hooks no debugger, profiler or coverage tool holds."""
        hooks = ((sys.gettrace, sys.settrace), (sys.getprofile, sys.setprofile))
        free: Any = next((put for get, put in hooks if get() is None), None)
        self._left = max(self._left, calls)

        def note(frame: FrameType, event: str, _: Any) -> None:
            if event != "call":
                return
            if id(frame.f_code) not in self._started:
                self._started[id(frame.f_code)] = frame.f_code, frame.f_globals.get("__name__", "")
            self._left -= 1
            if self._left < 0:
                free(None)

        if free:
            free(note)
        try:
            yield
        finally:
            if note in (sys.gettrace(), sys.getprofile()):  # a breakpoint may have taken the hook
                free(None)

    def codes(self) -> list[CodeType]:
        """Those of the user's functions, methods and lambdas that have run."""
        for code, module in list(self._started.values())[self._sorted :]:
            if code.co_name not in _COMPREHENSIONS and is_users(code, module, self.home):
                self._own.append(code)
            self._sorted += 1
        return self._own

    def ran(self) -> list[tuple[str, str, int]]:
        """The file, name and first line of each. Before Python 3.11 the name is not qualified."""
        places = {
            (code.co_filename, getattr(code, "co_qualname", code.co_name), code.co_firstlineno)
            for code in self.codes()
        }
        return sorted(places)


def is_users(code: CodeType, module: object, home: str) -> bool:
    """Whether it is neither a library's, nor cwverify's, nor made up, as a dataclass's is."""
    file = code.co_filename
    if str(module).partition(".")[0] in ("cwverify", "_cwverify_worker"):
        return False
    if file.startswith("<"):
        return file == home
    package = os.path.dirname(home) + os.sep  # noqa: PTH120
    is_installed = "-packages" + os.sep in package
    if is_installed and package.endswith("-packages" + os.sep):  # a module among the libraries
        return file == home
    return (is_installed and file.startswith(package)) or errors.is_own(file, home)
