"""Loads and calls a Python candidate, as a script in a child process.

It imports nothing of cwverify, and needs only Python 3.8, so that it can run in the candidate's own
environment. Requests and replies are JSON lines.
"""

from __future__ import annotations

import sys

if __name__ == "__main__":
    del sys.path[0]  # this folder's modules must not shadow the candidate's

import contextlib
import importlib
import inspect
import io
import json
import os
import types
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

# No state, block or matrix has five rows, so an axis of this length can only be time.
_TIMES = 5
_MOST_NUMBERS = 10_000


class LoadError(Exception):
    """The target does not lead to anything that can be called."""


class _Printout(io.TextIOWrapper):
    """Takes the place of standard output, and keeps only the last thing printed."""

    def __init__(self) -> None:
        super().__init__(open(os.devnull, "wb"), encoding="utf-8", errors="replace")  # noqa: PTH123, SIM115
        self.last = ""

    def write(self, text: str) -> int:
        self.last = text[:200] if text.strip() else self.last
        return len(text)


class Subject:
    """A function, a constant, or a class's member. A constructor takes the first arguments."""

    def __init__(self, thing: Any, owner: type | None = None, member: str = "") -> None:
        self.thing, self.owner, self.member = thing, owner, member
        self.printout = _Printout()

    def describe(self) -> dict[str, Any]:
        """Its name, its parameters as (name, required, by position), and where it is defined."""
        code = (
            getattr(inspect.unwrap(self.thing), "__code__", None) if callable(self.thing) else None
        )
        return {
            "name": self.member or getattr(self.thing, "__name__", "candidate"),
            "parameters": self._parameters(),
            "file": code.co_filename if code else "",
            "line": code.co_firstlineno if code else 0,
        }

    def call(
        self, arguments: list[Any], keywords: list[str], time: int, style: str
    ) -> dict[str, Any]:
        """One call. `time` is the place of t among the arguments, or -1."""
        self.printout.last = ""
        values = [_argument(value, style, index == time) for index, value in enumerate(arguments)]
        try:
            with contextlib.redirect_stdout(self.printout):
                result = self._invoke(values, keywords or [""] * len(values))
                value = _plain(_last_time(result) if style == "times" else result)
        except SystemExit as error:
            return {"exit": repr(error.code)}
        except Exception as error:
            return {"error": f"{type(error).__name__}: {error}"[:300]}
        extras = isinstance(result, tuple) and isinstance(value, list)
        return {"value": value, "printed": self.printout.last, "extras": extras}

    def _invoke(self, values: list[Any], keywords: list[str]) -> Any:
        pairs, thing = list(zip(keywords, values)), self.thing  # noqa: B905
        if self.owner is not None:
            own = _parameters_of(self.owner) or []
            later = _parameters_of(thing) or []
            count = max(sum(p[1] for p in own), len(pairs) - len(later[1:]))
            instance, pairs = _apply(self.owner, pairs[:count]), pairs[count:]
            thing = getattr(instance, self.member)
        return _apply(thing, pairs) if callable(thing) or pairs else thing

    def _parameters(self) -> list[tuple[str, bool, bool]] | None:
        own = _parameters_of(self.thing) if callable(self.thing) else []
        if self.owner is None or own is None:
            return own
        return (_parameters_of(self.owner) or []) + own[1:]


def load(where: str, name: str) -> Subject:
    """The subject that `file.py:name` or `package.module:name` means. `name` may have dots."""
    thing: Any = _load_file(Path(where)) if where.endswith(".py") else _import(where, Path.cwd())
    for word in name.split("."):
        if inspect.isclass(thing):
            member = inspect.getattr_static(thing, word, None)
            if member is None or inspect.isfunction(member) or inspect.isdatadescriptor(member):
                return Subject(member if inspect.isfunction(member) else None, thing, word)
        if not hasattr(thing, word):
            public = [key for key, item in vars(thing).items() if callable(item) and key[0] != "_"]
            raise LoadError(
                f'there is no "{word}" in it. It has: {", ".join(public[:20]) or "nothing"}.'
            )
        thing = getattr(thing, word)
    return Subject(thing, member=word)


def _import(name: str, root: Path) -> types.ModuleType:
    sys.path.insert(0, str(root))
    return importlib.import_module(name)


def _load_file(path: Path) -> types.ModuleType:
    """Run the source itself, so that no stale bytecode can stand in for an edited file."""
    if not path.is_file():
        raise LoadError(f"there is no file {path}. Check the path.")
    path = path.resolve()
    root = path.parent
    packages: list[str] = []
    while (root / "__init__.py").is_file():
        root, packages = root.parent, [root.name, *packages]
    sys.path[:0] = [str(root), str(Path.cwd())] if not packages else [str(root)]
    module = types.ModuleType(".".join([*packages, path.stem]))
    module.__file__, module.__package__ = str(path), ".".join(packages)
    if packages:
        importlib.import_module(module.__package__)
    sys.modules.setdefault(module.__name__, module)
    exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), vars(module))
    return module


def _parameters_of(function: Any) -> list[tuple[str, bool, bool]] | None:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    if not named and parameters:
        return None
    return [(p.name, p.default is p.empty, p.kind != p.KEYWORD_ONLY) for p in named]


def _apply(function: Callable[..., Any], pairs: list[tuple[str, Any]]) -> Any:
    return function(*[v for k, v in pairs if not k], **{k: v for k, v in pairs if k})


def _argument(value: Any, style: str, is_time: bool) -> Any:
    if is_time and style == "times":
        value = [value * k / (_TIMES - 1) for k in range(_TIMES)]
    if not isinstance(value, list):
        return value
    try:
        import numpy as np
    except ImportError:
        style = "lists"
    if style == "lists":
        return list(value)
    return np.array(value).reshape(-1, 1) if style == "columns" else np.array(value)


def _last_time(result: Any) -> Any:
    """The end of a trajectory. An array of the times themselves, returned beside it, is dropped."""
    shape = getattr(result, "shape", ())
    if _TIMES in shape:
        return result[(slice(None),) * shape.index(_TIMES) + (-1,)]
    if isinstance(result, Mapping):
        return {key: _last_time(item) for key, item in result.items()}
    if not isinstance(result, (list, tuple)):
        return result
    if len(result) == _TIMES:
        return result[-1]
    if len(result) == 2 and getattr(result[0], "shape", ()) == (_TIMES,):
        return _last_time(result[1])
    return [_last_time(item) for item in result]


def _plain(value: Any, depth: int = 0) -> Any:
    """Numbers, lists and dicts, from whichever library's arrays and objects."""
    if value is None or type(value) in (float, int, bool, str):
        return value
    if isinstance(value, complex):
        return value.real if value.imag == 0 else repr(value)
    size = getattr(value, "size", 0)
    if depth > 6 or (isinstance(size, int) and size > _MOST_NUMBERS):
        return f"a very large or deep {type(value).__name__}"
    if hasattr(value, "unit") and hasattr(value, "value"):
        return _plain(value.value, depth + 1)
    for convert in ("_asdict", "toarray", "tolist", "__float__"):
        if hasattr(value, convert):
            return _plain(getattr(value, convert)(), depth + (convert != "tolist"))
    if isinstance(value, (list, tuple, types.GeneratorType, map)):
        return [_plain(item, depth + 1) for item, _ in zip(value, range(_MOST_NUMBERS))]  # noqa: B905
    if not isinstance(value, Mapping):
        names = getattr(value, "__dict__", None) or getattr(value, "__slots__", ())
        if not names:
            return f"a {type(value).__name__}"
        value = {name: getattr(value, name) for name in names if not name.startswith("_")}
    return {str(key): _plain(item, depth + 1) for key, item in value.items()}


def _serve(where: str, name: str) -> None:
    # The candidate may print, or read its input, so the conversation moves to other descriptors.
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.argv = [where]
    try:
        subject = load(where, name)
    except LoadError as error:
        print(json.dumps({"unloadable": str(error)}), file=replies, flush=True)
        return
    except (Exception, SystemExit) as error:
        print(json.dumps({"raised": f"{type(error).__name__}: {error}"}), file=replies, flush=True)
        return
    print(json.dumps(subject.describe()), file=replies, flush=True)
    for request in requests:
        batch = json.loads(request)
        for arguments in batch.pop("calls"):
            print(json.dumps(subject.call(arguments, **batch)), file=replies, flush=True)


if __name__ == "__main__":
    _serve(*sys.argv[1:])
