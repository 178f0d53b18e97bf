"""Answers requests about one function: its calls, and what they reach of the user's code."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import Any

from . import introspection
from .constants import constants_of, uses_compiled_code
from .subject import Subject
from .tracing import Tracer
from .watching import Watcher


class Service:
    """A request with a `question` has one reply. Any other has one for each of its `calls`."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._tracer = Tracer(introspection.place_of(subject.thing)[0])
        self._watcher = Watcher(subject, self._tracer)
        self._roots = [subject.thing, subject.owner]

    def serve(self, request: dict[str, Any]) -> Iterator[dict[str, Any]]:
        """The calls are followed only if the request says `traced`."""
        if "question" in request:
            yield {"value": getattr(self, request["question"])()}
        elif "watched" in request:
            yield from self._watcher.serve(request)
        elif "larger" in request:
            yield self._with_larger_constants(request)
        elif request.get("traced"):
            for values in request["calls"]:
                with self._tracer.following():
                    replies = [*self._subject.serve({**request, "calls": [values]})]
                yield from replies
        else:
            yield from self._subject.serve(request)

    def ran(self) -> list[tuple[str, str, int]]:
        """The user's functions that have run."""
        return self._tracer.ran()

    def constants(self) -> list[float]:
        """The numbers that the code may compare with, or clamp to."""
        return constants_of(self._roots, self._tracer.home)

    def outline(self) -> dict[str, Any]:
        """The blocks and tests of the user's files."""
        outline = self._watcher.outline()
        if {"numba", "jax"} & {*sys.modules} and uses_compiled_code(self._roots, self._tracer.home):
            outline["is_whole"] = False
        return outline
        return constants_of([self._subject.thing, self._subject.owner], self._tracer.home)

    def _with_larger_constants(self, request: dict[str, Any]) -> dict[str, Any]:
        from .magnifying import magnified

        roots = [self._subject.thing, self._subject.owner]
        with magnified(roots, self._tracer.home, *request["larger"]) as count:
            return next(self._subject.serve(request)) if count else {}
