"""A function of any language, called with its numbers in the style that it takes."""

import json
import math
import re
import time
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from cwverify.common.errors import InputError
from cwverify.common.text import excerpt, words_in
from cwverify.usercode.answers.reading import path_to
from cwverify.usercode.base import BreakdownError, Description, Location, Parameter, UserCode
from cwverify.usercode.interface import (
    Call,
    Interface,
    Pick,
    Reply,
)
from cwverify.usercode.processes.child import Child
from cwverify.usercode.worker.arguments import STYLES

_WORDS_FOR_MANY = {"times", "array", "ndarray", "vec", "eval", "grid"}
_SAYS_MANY = re.compile(
    r"(array|vector|list) of times|\b(t|time)\b.{0,30}\b(or|be) an? (1-?d )?(array|vector)|"
    r"ized in t",
    re.I,
)
_NEEDS = {
    "times": "an array of times, so it got five from the start to t. Each row was checked",
    "span": "a start and an end time, so it got those",
    "columns": "column vectors, so it got those",
    "lists": "lists rather than arrays, so it got those",
    "objects": "its state as an object or a dict, so it got that",
    "holders": "the orbit as an attribute of an object, so it got that",
    "tensors": "torch tensors, so it got those",
    "quantities": "astropy quantities, so it got those",
}


class Function(UserCode):
    """`styles` are the ways to pass its arguments, in the order in which they are tried."""

    keeps_shapes = shares_memory = True
    styles: tuple[str, ...] = STYLES

    def __init__(self) -> None:
        super().__init__()
        self._styles: dict[object, str] = {}

    def describe(self) -> Description:
        """From the function's own signature and source."""
        facts = self._facts
        known = facts["parameters"] is not None
        parameters = tuple(Parameter(*one) for one in facts["parameters"]) if known else None
        place, settings = (facts["file"], facts["line"]), facts.get("settings", {})
        return Description(
            facts["name"],
            parameters,
            *place,
            facts["doc"],
            tuple(facts["returned"]),
            facts["more"],
            facts.get("source", ""),
            tuple((name, tuple(Parameter(*one) for one in own)) for name, own in settings.items()),
        )

    def ask(self, interface: Interface, calls: Sequence[Call]) -> list[Reply]:
        """Make each call, in the first style that it accepts."""
        return self._replies(self.request(interface, calls))

    def request(self, interface: Interface, calls: Sequence[Call]) -> dict[str, Any]:
        """What the worker needs to make these calls."""
        values = [_values(interface, call) for call in calls]
        specs = _specs(interface)
        request = {"specs": specs, "length": interface.length_unit}
        if (key := repr(specs)) not in self._styles:
            self._styles[key] = self._choose_style(request | {"calls": values[:1]})
        style = self._styles[key]
        is_notable = style in _NEEDS and style != self.styles[0]
        self.notes["style"] = f"It needs {_NEEDS[style]}." if is_notable else ""
        return request | {"style": style, "calls": values}

    def is_given_a_stand_in(self, interface: Interface) -> bool:
        """As it has been found to need."""
        return self._styles.get(repr(_specs(interface))) == "holders"

    def takes_many_times(self) -> bool:
        """Whether it has been found to want an array of times."""
        return "times" in self._styles.values()

    def quote(self, interface: Interface, call: Call, pick: Pick | None = None) -> str:
        """Such as stm(0.0011, 750.0)[5][2]. The index is that of what really came back."""
        try:
            request, path = self.request(interface, [call]), ()
            if pick is not None:
                (reply,) = self._replies(request)
                path = path_to(reply, interface.parts, call.time, pick)
            return str(self._replies(request | {"path": path})[0].value)
        except (BreakdownError, InputError):
            return ""

    @property
    @abstractmethod
    def _facts(self) -> dict[str, Any]: ...

    @abstractmethod
    def _serve(self, request: dict[str, Any]) -> Iterator[dict[str, Any]]: ...

    def _choose_style(self, request: dict[str, Any]) -> str:
        """Code that says it takes many times gets them, even if it can do with one."""
        takes_many = _says_it_takes_many_times(self.describe(), request["specs"])
        for style in ("times", *self.styles) if takes_many else self.styles:
            (reply,) = self._replies(request | {"style": style})
            if self._accepts(reply):
                return style
        return self.styles[0]

    def _accepts(self, reply: Reply) -> bool:
        """Whether this reply shows that it can take the style."""
        return not reply.error

    def _replies(self, request: dict[str, Any]) -> list[Reply]:
        self.describe()
        replies, last_heard = list[Reply](), -math.inf
        try:
            for raw in self._serve(request):
                if "exit" in raw:
                    called = f"It called sys.exit({excerpt(raw['exit'])})."
                    raise BreakdownError("exit", f"{called} Return the answer, or raise an error.")
                replies.append(Reply(**raw))
                last_heard = time.monotonic()
        except BreakdownError as error:
            error.call = len(replies)
            is_recent = time.monotonic() - last_heard < self.limit / 2
            error.was_answering = error.kind == "hang" and is_recent
            self._after_a_breakdown()
            raise
        return replies

    def _after_a_breakdown(self) -> None:
        """Replies that were still to come must not be taken for those of the next request."""


class InChild(Function):
    """A function that is loaded and called in a process of its own."""

    def __init__(self, location: Location) -> None:
        super().__init__()
        self._folder, self.limit = location.folder, location.timeout
        self._child: Child | None = None

    def close(self) -> None:
        """End the process."""
        self._after_a_breakdown()

    @abstractmethod
    def _start(self) -> Child:
        """A process whose first message is the function's facts."""

    @cached_property
    def _facts(self) -> dict[str, Any]:
        facts = self._load()
        self.warnings += filter(None, [facts["loading"]])
        return facts

    def _load(self) -> dict[str, Any]:
        try:
            return self._first_message(self.limit)
        except BreakdownError as error:
            raise InputError(f"it could not be loaded. {error}") from None

    def _first_message(self, limit: float) -> dict[str, Any]:
        self._child = child = self._child or self._start()
        child.deadline = time.monotonic() + limit
        facts = self._next(child)
        if "unloadable" in facts:
            raise InputError(facts["unloadable"])
        return facts

    def _serve(self, request: dict[str, Any]) -> Iterator[dict[str, Any]]:
        if self._child is None:
            self._load()
        assert self._child is not None
        self._child.deadline = time.monotonic() + self.limit
        self._send(self._child, request)
        return (self._next(self._child) for _ in request["calls"])

    def _send(self, child: Child, request: dict[str, Any]) -> None:
        child.send(json.dumps(request) + "\n")

    def _next(self, child: Child) -> dict[str, Any]:
        line = self._line(child)
        if line is None:
            raise child.ending()
        try:
            return dict(json.loads(line))
        except (ValueError, TypeError):
            message = f"Its answer is too large or garbled: {excerpt(line)}"
            raise BreakdownError("shape", message) from None

    def _line(self, child: Child) -> str | None:
        return child.line()

    def _after_a_breakdown(self) -> None:
        if self._child:
            self._child.close()
        self._child = None


def _says_it_takes_many_times(about: Description, specs: list[dict[str, Any]]) -> bool:
    for parameter, spec in zip(about.parameters or (), specs, strict=False):
        if spec["name"] == "t":
            words = words_in(f"{parameter.name} {parameter.annotation}")
            return bool(_WORDS_FOR_MANY.intersection(words) or _SAYS_MANY.search(about.doc))
    return False


def _specs(interface: Interface) -> list[dict[str, Any]]:
    return [argument._replace(literal=None)._asdict() for argument in interface.arguments]


def _values(interface: Interface, call: Call) -> list[Any]:
    """One for each argument. An `out` gets zeros in the shape of the answer."""
    given = call.arguments
    if call.integers:
        given = {name: _whole(value) for name, value in given.items()}
    if any(one.name == "out" for one in interface.arguments):
        given = {"out": np.zeros(interface.parts[0].shape).tolist()} | given
    return [given[one.name] if one.name else one.literal for one in interface.arguments]


def _whole(value: Any) -> Any:
    if isinstance(value, list):
        return [*map(_whole, value)]
    return int(value) if value == int(value) and abs(value) < 1e9 else value
