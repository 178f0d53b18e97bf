"""Scale some of the code's own constants for one call, to see if its answer depends on them."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

from .constants import reachable_from
from .tracing import is_users


@contextlib.contextmanager
def magnified(
    roots: list[Any], home: str, pattern: str, low: float, high: float, factor: float
) -> Iterator[int]:
    """Those whose name has the pattern, or whose value is in the span. It gives how many places."""

    def scaled(name: str, value: Any) -> Any:
        is_wanted = isinstance(value, float) and value != 0
        if is_wanted and (re.search(pattern, name, re.I) or low <= value <= high):
            return value * factor
        return value

    found, names = reachable_from(roots, home)
    changes = [
        one
        for thing in found
        for one in _changes_to(thing, names, home, scaled)
        if one[1] is not one[2]
    ]
    try:
        for put, _, new in changes:
            put(new)
        yield len(changes)
    finally:
        for put, old, _ in changes:
            put(old)


def _changes_to(
    thing: Any, names: set[str], home: str, scaled: Callable[[str, Any], Any]
) -> Iterator[tuple[Callable[[Any], None], Any, Any]]:
    """For each place in it that holds a value: how to set that, the value, and what it becomes."""
    if isinstance(thing, FunctionType):
        yield from _of_defaults(thing, scaled)
        if is_users(thing.__code__, thing.__globals__.get("__name__"), home):
            yield from _of_a_function(thing, scaled)
            yield from _of_items(thing.__globals__, names, scaled)
    elif isinstance(thing, dict):
        yield from _of_items(thing, {key for key in thing if isinstance(key, str)}, scaled)
    elif isinstance(thing, type):
        for name in names & vars(thing).keys():
            old = vars(thing)[name]
            yield functools.partial(setattr, thing, name), old, scaled(name, old)
    elif isinstance(thing, ModuleType) or isinstance(getattr(thing, "__dict__", None), dict):
        yield from _of_items(vars(thing), names, scaled)


def _of_items(items: dict[str, Any], names: set[str], scaled: Any) -> Iterator[Any]:
    for name in names & items.keys():
        yield functools.partial(items.__setitem__, name), items[name], scaled(name, items[name])


def _of_defaults(function: FunctionType, scaled: Any) -> Iterator[Any]:
    code, old = function.__code__, function.__defaults__ or ()
    names = code.co_varnames[code.co_argcount - len(old) : code.co_argcount]
    new = tuple(map(scaled, names, old))
    if any(one is not other for one, other in zip(new, old)):  # noqa: B905
        yield functools.partial(setattr, function, "__defaults__"), old, new
    keywords = function.__kwdefaults__ or {}
    yield from _of_items(keywords, set(keywords), scaled)


def _of_a_function(function: FunctionType, scaled: Any) -> Iterator[Any]:
    code = function.__code__
    yield functools.partial(setattr, function, "__code__"), code, _with_literals(code, scaled)
    for name, cell in zip(code.co_freevars, function.__closure__ or ()):  # noqa: B905
        with contextlib.suppress(ValueError):  # it is not yet assigned
            old = cell.cell_contents
            yield functools.partial(setattr, cell, "cell_contents"), old, scaled(name, old)


def _with_literals(thing: Any, scaled: Any) -> Any:
    """The very same object, if nothing in it changes."""
    if not isinstance(thing, (CodeType, tuple)):
        return scaled("", thing)
    old = thing.co_consts if isinstance(thing, CodeType) else thing
    new = tuple(_with_literals(one, scaled) for one in old)
    if all(one is other for one, other in zip(new, old)):  # noqa: B905
        return thing
    return thing.replace(co_consts=new) if isinstance(thing, CodeType) else new
