"""The numbers at which a function may change its behaviour, found without calling it."""

from __future__ import annotations

import dis
import functools
import inspect
import numbers
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from .outline import CHOOSERS
from .tracing import is_users

_LONGEST_TABLE, _MOST_OBJECTS = 64, 5000


def constants_of(roots: list[Any], home: str) -> list[float]:
    """Every number that the user's code names, unless it compares and clamps nothing.

    A threshold may pass through any number of variables on its way to a comparison, so none is
    ruled out.
    """
    found, names = reachable_from(roots, home)
    if not (
        names & CHOOSERS.keys() or any(_compares(one) for one in found if type(one) is CodeType)
    ):
        return []
    reals: list[Any] = [one for one in found if isinstance(one, numbers.Real)]
    return sorted({float(one) for one in reals if abs(one) < 1e300})


def uses_compiled_code(roots: list[Any], home: str) -> bool:
    """Whether numba or jax runs a function of the user's, whose branches cannot then be seen."""
    wrappers = (one for one in reachable_from(roots, home)[0] if callable(one))
    return any(type(one).__module__.startswith(("numba", "jax")) for one in wrappers)


def reachable_from(roots: list[Any], home: str) -> tuple[list[Any], set[str]]:
    """Every object that the user's code can get at by name, and those names."""
    names: set[str] = set()
    while True:  # a function that is found late may name an attribute of an object found early
        count, found = len(names), _reachable(roots, names, home)
        if len(names) == count:
            return found, names


def _compares(code: CodeType) -> bool:
    return any(one.opname in ("COMPARE_OP", "CONTAINS_OP") for one in dis.get_instructions(code))


def _reachable(roots: list[Any], names: set[str], home: str) -> list[Any]:
    found: dict[int, Any] = {}
    waiting = list(roots)
    while waiting and len(found) < _MOST_OBJECTS:
        thing = waiting.pop()
        if id(thing) not in found:
            found[id(thing)] = thing
            waiting += _held_by(thing, names, home)
    return list(found.values())


def _held_by(thing: Any, names: set[str], home: str) -> list[Any]:
    if isinstance(thing, CodeType):
        names.update(thing.co_names)
        return list(thing.co_consts)
    if isinstance(thing, FunctionType):
        own = is_users(thing.__code__, thing.__globals__.get("__name__"), home)
        return [*vars(thing).values(), *(_named_by(thing) if own else ())]
    if isinstance(thing, (MethodType, staticmethod, classmethod)):
        return [thing.__func__, getattr(thing, "__self__", None)]
    if isinstance(thing, functools.partial):
        return [thing.func, thing.args, thing.keywords]
    if isinstance(thing, property):
        return [thing.fget]
    if isinstance(thing, dict):
        return [*thing, *thing.values()][:_LONGEST_TABLE]
    if isinstance(thing, (tuple, list, set, frozenset)):
        return list(thing)[:_LONGEST_TABLE]
    if type(thing) is getattr(sys.modules.get("numpy"), "ndarray", None):
        return list(thing.flat[:_LONGEST_TABLE].tolist())
    return _attributes(thing, names)


def _named_by(function: FunctionType) -> Iterator[Any]:
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # it is not yet assigned
            continue
    codes = [function.__code__]
    for code in codes:
        codes += [one for one in code.co_consts if isinstance(one, CodeType)]
        yield from (function.__globals__.get(name) for name in code.co_names)


def _attributes(thing: Any, names: set[str]) -> list[Any]:
    """Those that the code names, and those through which an object is made or called."""
    if thing is None or isinstance(thing, (numbers.Number, str, bytes)):
        return []
    wanted = sorted(names | {"__init__", "__post_init__", "__call__", "__wrapped__", "py_func"})
    if isinstance(thing, ModuleType):
        return [vars(thing).get(name) for name in wanted]
    held = [inspect.getattr_static(thing, name, None) for name in wanted]
    is_instance = not isinstance(thing, type)
    return [
        getattr(thing, one.__name__, None)
        if is_instance and inspect.ismemberdescriptor(one)
        else one
        for one in held
    ]
