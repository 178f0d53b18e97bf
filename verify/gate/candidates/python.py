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
from cwverify.gate.answers import Reply
from cwverify.gate.candidates import worker
from cwverify.gate.candidates.base import BreakdownError, Candidate, Description
from cwverify.gate.candidates.child import Child
from cwverify.gate.declaration import Calls, Declaration, call_at
from cwverify.gate.options import Options
from cwverify.gate.probe import Probe
from cwverify.gate.signatures.parameter_names import Parameter

# The ways of passing the same numbers that real code insists on, in the order they are tried.
_STYLES = {
    "arrays": "",
    "times": "It needs an array of times, so it got five from 0 to t. Its last answer was read.",
    "columns": "It needs column vectors, so it got those.",
    "lists": "It needs lists rather than arrays, so it got those.",
}


class Python(Candidate):
    """What both ways of running Python share."""

    _style = "arrays"

    def describe(self) -> Description:
        """From the function's own signature."""
        facts = self._facts
        parameters = facts["parameters"] and tuple(Parameter(*p) for p in facts["parameters"])
        return Description(
            facts["name"], () if parameters == [] else parameters, facts["file"], facts["line"]
        )

    def ask(self, declaration: Declaration, probes: Sequence[Probe], calls: Calls) -> list[Reply]:
        """Call it once a probe, in the first style that it accepts."""
        self.describe()
        arguments = [list(call_at(calls, k).values()) for k in range(len(probes))]
        self._style = self._choose_style(declaration, arguments[0])
        self.remarks["style"] = _STYLES[self._style]
        return self._replies(declaration, arguments, self._style)

    def quote(
        self, declaration: Declaration, probe: Probe, call: dict[str, Any], slot: int | None
    ) -> str:
        """Such as stm(0.0011, 750.0)[5][2]."""
        keywords = declaration.signature.keywords or ("",) * len(call)
        items = [
            f"{keyword}={self._literal(name, value)}".removeprefix("=")
            for keyword, (name, value) in zip(keywords, call.items(), strict=True)
        ]
        path = () if slot is None else declaration.slots[slot].path
        return f"{self.describe().name}({', '.join(items)}){''.join(f'[{k}]' for k in path)}"

    @property
    @abstractmethod
    def _facts(self) -> dict[str, Any]: ...

    @abstractmethod
    def _run(self, calls: list[list[Any]], **batch: Any) -> Iterator[dict[str, Any]]: ...

    def _literal(self, name: str, value: Any) -> str:
        if name == "t" and self._style == "times":
            return f"np.linspace(0, {value!r}, 5)"
        if not isinstance(value, list) or self._style == "lists":
            return repr(value)
        return f"np.{'vstack' if self._style == 'columns' else 'array'}({value})"

    def _choose_style(self, declaration: Declaration, arguments: list[Any]) -> str:
        for style in _STYLES:
            (reply,) = self._replies(declaration, [arguments], style)
            if not reply.error:
                return style
        return "arrays"

    def _replies(self, declaration: Declaration, calls: list[list[Any]], style: str) -> list[Reply]:
        names, replies = declaration.signature.arguments, list[Reply]()
        place = names.index("t") if "t" in names else -1
        try:
            for raw in self._run(
                calls, keywords=list(declaration.signature.keywords), time=place, style=style
            ):
                if "exit" in raw:
                    called = f"It called sys.exit({excerpt(raw['exit'])})."
                    raise BreakdownError("exit", f"{called} Return the answer, or raise an error.")
                replies.append(Reply(**raw))
        except BreakdownError as error:
            error.probe = len(replies)
            raise
        return replies


class LocalPython(Python):
    """A callable of this process. Nothing can stop it if it hangs."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__()
        self._subject = worker.Subject(function)

    def close(self) -> None:
        """Release the stand-in for standard output."""
        self._subject.printout.close()

    @cached_property
    def _facts(self) -> dict[str, Any]:
        return self._subject.describe()

    def _run(self, calls: list[list[Any]], **batch: Any) -> Iterator[dict[str, Any]]:
        with warnings.catch_warnings():
            # Under "warnings are errors", a division by zero would pass for a refusal.
            warnings.simplefilter("ignore")
            replies = [self._subject.call(arguments, **batch) for arguments in calls]
        return iter(replies)


class ChildPython(Python):
    """A function that is loaded and called in a process of its own."""

    def __init__(self, where: str, name: str, options: Options, folder: Path) -> None:
        super().__init__()
        command = [options.python or sys.executable, worker.__file__, where, name]
        self._limit = options.timeout
        self._child = Child(command, folder, time.monotonic() + self._limit, self._limit)

    def close(self) -> None:
        """End the process."""
        self._child.close()

    @cached_property
    def _facts(self) -> dict[str, Any]:
        self._child.deadline = time.monotonic() + self._limit
        try:
            facts = self._next()
        except BreakdownError as error:
            raise InputError(f"it could not be imported. {error}") from None
        if "unloadable" in facts:
            raise InputError(facts["unloadable"])
        if "raised" in facts:
            raise InputError(
                f"importing it raised {excerpt(facts['raised'])}. Install what it needs or name "
                'its interpreter with --python, and put scripts under if __name__ == "__main__".'
            )
        return facts

    def _run(self, calls: list[list[Any]], **batch: Any) -> Iterator[dict[str, Any]]:
        self._child.deadline = time.monotonic() + self._limit
        self._child.send(json.dumps({"calls": calls, **batch}) + "\n")
        return (self._next() for _ in calls)

    def _next(self) -> dict[str, Any]:
        line = self._child.line()
        if line is None:
            raise self._child.ending()
        try:
            return dict(json.loads(line))
        except (ValueError, TypeError):
            raise BreakdownError(
                "shape", f"Its answer is too large or garbled: {excerpt(line)}"
            ) from None
