"""A setting that holds for one block of work, in one thread or task."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Value = TypeVar("_Value")


@contextmanager
def set_within(variable: ContextVar[_Value], value: _Value) -> Iterator[None]:
    """The variable has that value within, and its earlier one afterwards."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
