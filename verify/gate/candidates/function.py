"""A function of any language, called with a probe's numbers in the style that it takes."""

import json
import re
import time
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from cwverify.common.errors import InputError
from cwverify.common.text import excerpt
from cwverify.gate.candidates.base import BreakdownError, Call, Candidate, Description, Pick
from cwverify.gate.candidates.child import Child
from cwverify.gate.declaration import Declaration
from cwverify.gate.options import Options
from cwverify.gate.probes.probe import Probe
from cwverify.gate.signatures.answers import Reply, path_to
from cwverify.gate.signatures.signature import ARGUMENTS, INERTIAL, Item
from cwverify.gate.signatures.words import Parameter, words_in
from cwverify.gate.worker.arguments import STYLES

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


class Function(Candidate):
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
        place = facts["file"], facts["line"]
        return Description(
            facts["name"], parameters, *place, facts["doc"], tuple(facts["returned"]), facts["more"]
        )

    def ask(
        self, declaration: Declaration, probes: Sequence[Probe], calls: Sequence[Call]
    ) -> list[Reply]:
        """Call it once a probe, in the first style that it accepts."""
        return self._replies(self.request(declaration, probes, calls))

    def request(
        self, declaration: Declaration, probes: Sequence[Probe], calls: Sequence[Call]
    ) -> dict[str, Any]:
        """What the worker needs to make these calls."""
        values = [_values(declaration, *pair) for pair in zip(probes, calls, strict=True)]
        specs = [_spec(declaration, item) for item in declaration.signature.inputs]
        request = {"specs": specs, "length": declaration.unit_name}
        if (key := repr(specs)) not in self._styles:
            self._styles[key] = self._choose_style(declaration, request | {"calls": values[:1]})
        style = self._styles[key]
        is_notable = style in _NEEDS and style != self.styles[0]
        self.notes["style"] = f"It needs {_NEEDS[style]}." if is_notable else ""
        return request | {"style": style, "calls": values}

    def takes_many_times(self) -> bool:
        """Whether it has been found to want an array of times."""
        return "times" in self._styles.values()

    def quote(
        self, declaration: Declaration, probe: Probe, call: Call, pick: Pick | None = None
    ) -> str:
        """Such as stm(0.0011, 750.0)[5][2]. The index is that of what really came back."""
        try:
            request, path = self.request(declaration, [probe], [call]), ()
            if pick is not None:
                (reply,) = self._replies(request)
                path = path_to(
                    reply, declaration.parts, declaration.time_in(call), pick.row, pick.slot
                )
            return str(self._replies(request | {"path": path})[0].value)
        except (BreakdownError, InputError):
            return ""

    @property
    @abstractmethod
    def _facts(self) -> dict[str, Any]: ...

    @abstractmethod
    def _serve(self, request: dict[str, Any]) -> Iterator[dict[str, Any]]: ...

    def _choose_style(self, declaration: Declaration, request: dict[str, Any]) -> str:
        """Code that says it takes many times gets them, even if it can do with one."""
        parameters, names = (
            self.describe().parameters or (),
            [i.name for i in declaration.signature.inputs],
        )
        said = [
            words_in(f"{p.name} {p.annotation}")
            for p, name in zip(parameters, names, strict=False)
            if name == "t"
        ]
        takes_many = any(
            {"times", "array", "ndarray", "vec", "eval", "grid"} & {*words} for words in said
        )
        takes_many = takes_many or bool(said and _SAYS_MANY.search(self.describe().doc))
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
        replies = list[Reply]()
        try:
            for raw in self._serve(request):
                if "exit" in raw:
                    called = f"It called sys.exit({excerpt(raw['exit'])})."
                    raise BreakdownError("exit", f"{called} Return the answer, or raise an error.")
                replies.append(Reply(**raw))
        except BreakdownError as error:
            error.probe = len(replies)
            self._after_a_breakdown()
            raise
        return replies

    def _after_a_breakdown(self) -> None:
        """Replies that were still to come must not be taken for those of the next request."""


class InChild(Function):
    """A function that is loaded and called in a process of its own."""

    def __init__(self, options: Options, folder: Path) -> None:
        super().__init__()
        self._folder, self.limit = folder, options.timeout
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


def _values(declaration: Declaration, probe: Probe, call: Call) -> list[Any]:
    """One for each input of the signature."""
    call = {name: _whole(value) for name, value in call.items()} if probe.integers else call
    blank = [0.0] * len(declaration.parts[0].rows)
    if columns := declaration.parts[0].columns:
        blank = [[0.0] * len(columns) for _ in blank]  # type: ignore[misc]
    return [
        call.get(item.name, blank) if item.name else item.value
        for item in declaration.signature.inputs
    ]


def _whole(value: Any) -> Any:
    if isinstance(value, list):
        return [*map(_whole, value)]
    return int(value) if value == int(value) and abs(value) < 1e9 else value


def _spec(declaration: Declaration, item: Item) -> dict[str, Any]:
    """What the worker must know of one argument to pass it in any style."""
    layout, length = declaration.layout, declaration.unit_name
    components = [*layout.carried_by(item.name), *layout.aimed_by(item.name)]
    kind = next(iter(ARGUMENTS.get(item.name, ())), "")
    if kind in ("length", "speed") and components:
        kind = (
            ""
            if min(components) < 3 <= max(components)
            else ("length", "speed")[components[0] // 3]
        )
    usual = {
        "length": length,
        "speed": f"{length}/s",
        "acceleration": f"{length}/s2",
        "mu": f"{length}3/s2",
    }
    usual |= {"time": "s", "rate": "rad/s", "mass": "kg", "angle": "rad"}
    is_vector = len(components) > 1 or item.name in (*INERTIAL, "out", "roe") or bool(item.packed)
    return {
        "name": item.name,
        "keyword": item.keyword,
        "components": components if len(components) > 1 else [],
        "size": max(len(components), 1 + is_vector),
        "unit": ""
        if item.name in ("x", "xf", "chief", "deputy")
        else item.unit or usual.get(kind, ""),
    }
