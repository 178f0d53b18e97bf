"""Make calls with a recording copy of each of the user's functions in place of the real one.

Such calls only guide the search for probes. Every verdict is on answers of the real code.
"""

from __future__ import annotations

import ast
import contextlib
import gc
import linecache
import warnings
from collections.abc import Iterator
from types import CodeType, FunctionType
from typing import Any

from .outline import RECORDER, Outliner, Point
from .recorder import Recorder, TooLong
from .subject import Subject
from .tracing import Tracer

_CALLS_FOLLOWED = 100_000  # a branch may lead to a new function only after a long integration


class _File:
    """One file's functions, as they are and as they record."""

    def __init__(self, name: str, points: list[Point], recorder: Recorder) -> None:
        linecache.checkcache(name)
        self._name, self._recorder = name, recorder
        self._source = linecache.getlines(name)
        outliner = Outliner(points, name, self._source)
        self._tree = outliner.visit(ast.parse("".join(self._source)))
        self.functions = outliner.functions
        self._pairs: list[tuple[CodeType, CodeType]] = []

    def recording(self, code: CodeType) -> CodeType:
        """The copy of this code, or itself if the file no longer has it."""
        if not self._pairs:
            ast.fix_missing_locations(self._tree)
            real, copy = self._compiled("".join(self._source)), self._compiled(self._tree)
            copy = _with_recorder(copy, self._recorder)
            self._pairs = [*zip(_nested(real), _nested(copy))]  # noqa: B905
        alike = [pair for pair in self._pairs if _heading(pair[1]) == _heading(code)]
        same = [pair for pair in alike if pair[0] == code]  # of two lambdas on one line
        return next((copy for _, copy in same or alike), code)

    def _compiled(self, source: Any) -> CodeType:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            code: CodeType = compile(source, self._name, "exec", dont_inherit=True)
        return code


class Watcher:
    """It knows the files of the functions that the tracer has seen."""

    def __init__(self, subject: Subject, tracer: Tracer) -> None:
        self._subject, self._tracer, self._recorder = subject, tracer, Recorder()
        self._points: list[Point] = []
        self._files: dict[str, _File | None] = {}
        self._copies: dict[FunctionType, CodeType] = {}
        self._known: set[int] = set()

    def outline(self) -> dict[str, Any]:
        """The points of those files, the numbers of the functions that ran, and of lost ones."""
        ran: list[int] = []
        is_whole = True
        for code in self._tracer.codes():
            file = self._file(code.co_filename)
            found = file.functions.get(code.co_firstlineno, []) if file else []
            ran += found
            is_whole = is_whole and bool(found)
        return {"points": self._points, "ran": ran, "is_whole": is_whole and bool(ran)}

    def serve(self, request: dict[str, Any]) -> Iterator[dict[str, Any]]:
        """For each call, its path through the code. It is ended after `watched` steps."""
        recorder = self._recorder
        for values in request["calls"]:
            recorder.start(request["watched"])
            try:
                with self._recording(), self._tracer.following(_CALLS_FOLLOWED):
                    (reply,) = self._subject.serve({**request, "calls": [values]})
            except TooLong:
                reply = {}
            path = [sorted(recorder.taken), [*recorder.margins.items()], recorder.steps, not reply]
            path.append(reply.get("error", ""))
            recorder.start(float("inf"))  # the code may have kept a closure that records
            yield {"value": path}

    @contextlib.contextmanager
    def _recording(self) -> Iterator[None]:
        self._copy_new_functions()
        real = {function: function.__code__ for function in self._copies}
        try:
            for function, code in self._copies.items():
                function.__code__ = code
            yield
        finally:
            for function, code in real.items():
                function.__code__ = code

    def _copy_new_functions(self) -> None:
        new = [code for code in self._tracer.codes() if id(code) not in self._known]
        self._known.update(map(id, new))
        new = [code for code in new if not any(one is self._recorder for one in code.co_consts)]
        for function in gc.get_referrers(*new) if new else ():
            if type(function) is FunctionType:
                file = self._file(function.__code__.co_filename)
                with contextlib.suppress(SyntaxError, ValueError, RecursionError):
                    if file:
                        self._copies[function] = file.recording(function.__code__)

    def _file(self, name: str) -> _File | None:
        if name not in self._files:
            try:
                self._files[name] = _File(name, self._points, self._recorder)
            except (SyntaxError, ValueError, RecursionError):  # as for a cell with magics in it
                self._files[name] = None
        return self._files[name]


def _with_recorder(code: CodeType, recorder: Recorder) -> CodeType:
    def replaced(constant: Any) -> Any:
        if isinstance(constant, CodeType):
            return _with_recorder(constant, recorder)
        return recorder if type(constant) is str and constant == RECORDER else constant

    return code.replace(co_consts=tuple(map(replaced, code.co_consts)))


def _nested(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _nested(constant)


def _heading(code: CodeType) -> tuple[Any, ...]:
    arguments = code.co_varnames[: code.co_argcount]
    return code.co_name, code.co_firstlineno, code.co_freevars, arguments
