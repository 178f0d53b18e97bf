"""A flag that was given, and had no effect, gets a note.

The command line and the public functions say what they were given. Whatever code then passes a
flag by says why, and need not know whether it was given, or where the note is shown. A keyword in
Python goes by the name of its flag.
"""

import functools
import inspect
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, ParamSpec, TypeVar

from cwverify.common.context import set_within
from cwverify.common.text import listed

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result", bound=Any)


@dataclass
class Flags:
    """Those that were `given`, and what became of them."""

    given: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)
    reasons: dict[str, str] = field(default_factory=dict)

    def notes(self) -> list[str]:
        """A sentence for each reason."""
        by_reason: dict[str, list[str]] = {}
        for flag in self.given:
            if flag in self.reasons and flag not in self.used:
                by_reason.setdefault(self.reasons[flag], []).append(flag)
        return [f"{listed(flags)} had no effect: {why}." for why, flags in by_reason.items()]


_FLAGS: ContextVar[Flags | None] = ContextVar("flags", default=None)


def flag_for(keyword: str) -> str:
    """Such as --length-unit, for length_unit."""
    return f"--{keyword.replace('_', '-')}"


def unused(*flags: str, because: str) -> None:
    """These have no effect here. The first reason stands."""
    for flag in flags:
        _current().reasons.setdefault(flag, because)


def used(*flags: str) -> None:
    """These had an effect, even if they had none on another file or target."""
    _current().used.update(flags)


def uses_only(*flags: str, because: str) -> None:
    """No other flag has an effect here, and nor has one that is added later."""
    others = (flag for flag in _current().given if flag.startswith("--") and flag not in flags)
    unused(*others, because=because)


@contextmanager
def watching(given: Iterable[str]) -> Iterator[Flags]:
    """Find what becomes of these flags within."""
    with set_within(_FLAGS, flags := Flags(list(given))):
        yield flags


def noting_unused(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """The function's result gains a caveat for each keyword that had no effect."""
    parameters = inspect.signature(function).parameters

    def is_a_flag(key: str, value: object) -> bool:
        if (own := parameters.get(key)) is None:
            return value is not None
        return own.kind is own.KEYWORD_ONLY and value is not own.default

    @functools.wraps(function)
    def run(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        given = (flag_for(key) for key, value in keywords.items() if is_a_flag(key, value))
        with watching(given) as flags:
            result = function(*arguments, **keywords)
        notes = flags.notes()
        return replace(result, caveats=(*result.caveats, *notes)) if notes else result

    return run


def _current() -> Flags:
    return _FLAGS.get() or Flags()
