"""A Python callable: in a child process when named by text, or in this one when handed over."""

import json
import sys
import time
import warnings
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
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
from cwverify.gate.signatures.signature import ARGUMENTS, Item
from cwverify.gate.signatures.words import Parameter, words_in
from cwverify.gate.worker import start
from cwverify.gate.worker.arguments import STYLES

_NEEDS = {
    "times": "an array of times, so it got five from the start to t. Each row was checked",
    "span": "a start and an end time, so it got those",
    "columns": "column vectors, so it got those",
    "lists": "lists rather than arrays, so it got those",
    "objects": "its state as an object or a dict, so it got that",
    "tensors": "torch tensors, so it got those",
    "quantities": "astropy quantities, so it got those",
}
_SLOW_IMPORT = 15.0  # s; after that, only what the function needs is run


class Python(Candidate):
    """What both ways of running Python share."""

    shares_memory = True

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
        self.notes["style"] = f"It needs {_NEEDS[style]}." if style in _NEEDS else ""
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
        for style in ("times", *STYLES) if takes_many else STYLES:
            (reply,) = self._replies(request | {"style": style})
            if not reply.error:
                return style
        return "arrays"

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


class LocalPython(Python):
    """A callable of this process. Nothing can stop it if it hangs."""

    def __init__(self, function: Callable[..., Any]) -> None:
        from cwverify.gate.worker.subject import Subject

        super().__init__()
        self._subject = Subject(function)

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
            return iter([*self._subject.serve(request)])


class ChildPython(Python):
    """A function that is loaded and called in a process of its own."""

    def __init__(self, where: str, name: str, options: Options, folder: Path) -> None:
        super().__init__()
        self._command = [options.python or sys.executable, start.__file__, where, name]
        self._folder, self._limit = folder, options.timeout
        self._child: Child | None = Child(self._command, folder, self._limit)

    def close(self) -> None:
        """End the process."""
        if self._child:
            self._child.close()
        self._child = None

    _after_a_breakdown = close

    @cached_property
    def _facts(self) -> dict[str, Any]:
        facts = self._load()
        self.warnings += filter(None, [facts["loading"]])
        return facts

    def _load(self) -> dict[str, Any]:
        self._child = child = self._child or Child(self._command, self._folder, self._limit)
        can_retry = self._command[2].endswith(".py") and "--in-part" not in self._command[4:]
        child.deadline = time.monotonic() + (
            min(self._limit, _SLOW_IMPORT) if can_retry else self._limit
        )
        try:
            facts = _next(child)
        except BreakdownError as error:
            if not can_retry:
                raise InputError(f"it could not be imported. {error}") from None
            self.close()
            self._command.append("--in-part")
            return self._load()
        if "unloadable" in facts:
            raise InputError(facts["unloadable"])
        return facts

    def _serve(self, request: dict[str, Any]) -> Iterator[dict[str, Any]]:
        if self._child is None:
            self._load()
        assert self._child is not None
        self._child.deadline = time.monotonic() + self._limit
        self._child.send(json.dumps(request) + "\n")
        return (_next(self._child) for _ in request["calls"])


def _next(child: Child) -> dict[str, Any]:
    line = child.line()
    if line is None:
        raise child.ending()
    try:
        return dict(json.loads(line))
    except (ValueError, TypeError):
        raise BreakdownError(
            "shape", f"Its answer is too large or garbled: {excerpt(line)}"
        ) from None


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
    usual |= {"time": "s", "rate": "rad/s", "mass": "kg"}
    is_vector = len(components) > 1 or item.name in (
        "chief",
        "deputy",
        "rc",
        "vc",
        "rd",
        "vd",
        "out",
    )
    return {
        "name": item.name,
        "keyword": item.keyword,
        "components": components if len(components) > 1 else [],
        "size": max(len(components), 1 + is_vector),
        "unit": ""
        if item.name in ("x", "xf", "chief", "deputy")
        else item.unit or usual.get(kind, ""),
    }
