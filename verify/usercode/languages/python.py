"""A Python callable: in a child process when named by text, or in this one when handed over."""

import json
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from cwverify.usercode.base import BreakdownError, ConstantPattern, Location
from cwverify.usercode.interface import Call, Interface, Reply
from cwverify.usercode.languages.function import Function, InChild
from cwverify.usercode.paths import CallPath, Outline
from cwverify.usercode.processes.child import Child
from cwverify.usercode.processes.launch import WORKER, take_early_worker
from cwverify.usercode.worker.outline import Point

_SLOW_IMPORT = 15.0  # s; after that, only what the function needs is run


class Python(Function):
    """Its worker can also look into the code, and follow it as it runs."""

    _is_traced = False

    def trace(self) -> None:
        """Own models and timings never ask for this, so they run at full speed."""
        self._is_traced = True

    def ran(self) -> tuple[tuple[str, str, int], ...]:
        """Since `trace`. A decorated function's first line is that of its first decorator."""
        with suppress(BreakdownError):
            self._ran.update(map(tuple, self._inquire("ran")))
        return tuple(sorted(self._ran))

    def constants(self) -> tuple[float, ...]:
        """From its own code and objects, and from those of the user's functions that it names."""
        return tuple(self._inquire("constants"))

    def outline(self) -> Outline:
        """It grows as calls lead to further files, and its points keep their numbers."""
        found = self._inquire("outline")
        return Outline([Point(*one) for one in found["points"]], found["ran"], found["is_whole"])

    def watch(self, interface: Interface, calls: Sequence[Call], most_steps: int) -> list[CallPath]:
        """A call is cut short after `most_steps`, so that none can hang."""
        replies = self._replies(self.request(interface, calls) | {"watched": most_steps})
        paths = (one.value for one in replies)
        return [CallPath(frozenset(taken), dict(margins), *rest) for taken, margins, *rest in paths]

    def ask_with_larger(
        self, interface: Interface, call: Call, constant: ConstantPattern, factor: float
    ) -> Reply | None:
        """Wherever it holds one: in its module, its defaults, its objects or its own text."""
        (reply,) = self._replies(self.request(interface, [call]) | {"larger": [*constant, factor]})
        return reply if reply != Reply() else None

    @cached_property
    def _ran(self) -> set[tuple[str, str, int]]:
        """It is kept here, since a process that hangs is replaced."""
        return set()

    def _inquire(self, question: str) -> Any:
        return self._replies({"question": question, "calls": [[]]})[0].value

    def _replies(self, request: dict[str, Any]) -> list[Reply]:
        return super()._replies(request | {"traced": self._is_traced})


class LocalPython(Python):
    """A callable of this process. Nothing can stop it if it hangs."""

    def __init__(self, function: Callable[..., Any]) -> None:
        from cwverify.usercode.worker.service import Service
        from cwverify.usercode.worker.subject import Subject

        super().__init__()
        self._subject = Subject(function)
        self._service = Service(self._subject)

    def close(self) -> None:
        """Release the stand-in for standard output."""
        self._subject.printout.close()

    @cached_property
    def _facts(self) -> dict[str, Any]:
        return self._subject.describe()

    def _serve(self, request: dict[str, Any]) -> Iterator[dict[str, Any]]:
        with warnings.catch_warnings():
            # Under "warnings are errors", a division by zero would pass for a refusal.
            warnings.simplefilter("ignore")
            return iter([*self._service.serve(request)])


class ChildPython(Python, InChild):
    """It starts at once, so that it loads while its caller does."""

    def __init__(self, where: str, name: str, location: Location) -> None:
        super().__init__(location)
        self._command = [interpreter_for(location), WORKER, where, name]
        self._child = self._start()

    def _inquire(self, question: str) -> Any:
        """A process that has ended is not started again only to say that nothing ran in it."""
        return [] if question == "ran" and self._child is None else super()._inquire(question)

    def _start(self) -> Child:
        early = take_early_worker() if self._command[0] == sys.executable else None
        child = Child(self._command, self._folder, self.limit, started=early)
        if early:
            child.send(json.dumps([str(self._folder), *self._command[2:]]) + "\n")
        return child

    def _load(self) -> dict[str, Any]:
        if self._command[2].endswith(".py") and "--in-part" not in self._command[4:]:
            try:
                return self._first_message(min(self.limit, _SLOW_IMPORT))
            except BreakdownError:
                self.close()
                self._command.append("--in-part")
        return super()._load()


def interpreter_for(location: Location) -> str:
    """The target's own, or else the one that a CI job names for all, or else this one."""
    return location.python or os.environ.get("CWVERIFY_PYTHON") or sys.executable
