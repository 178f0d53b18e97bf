"""The shape and the numbers of JSON-like data."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from cwverify.common.text import excerpt


class ShapeError(Exception):
    """The numbers are not laid out as they were expected to be."""


class Placed(float):
    """A number that remembers where in a reply it stood."""

    path: tuple[Any, ...]


def count_numbers(value: Any) -> int:
    """How many numbers there are in JSON-like data."""
    return sum(type(leaf) in (int, float) for leaf in leaves_of(value))


def describe_shape(value: Any) -> str:
    """Such as "9 numbers of shape (3, 3)"."""
    if isinstance(value, Mapping):
        return excerpt(f"the fields {', '.join(value)}")
    try:
        shape, numbers = grid_of(value)
    except (ShapeError, RecursionError):
        if isinstance(value, list) and len(value) <= 4:
            return excerpt(" and ".join(describe_shape(item) for item in value))
        return excerpt(repr(value))
    return f"{len(numbers)} numbers of shape {shape}" if shape else "one number"


def is_flat(value: Any) -> bool:
    """Whether it is one list of numbers, whose layout its shape does not show."""
    return isinstance(value, list) and not any(isinstance(one, list | Mapping) for one in value)


def leaves_of(value: Any) -> Iterator[Any]:
    """All that is neither a list nor a dict."""
    waiting = [value]
    while waiting:
        if isinstance(item := waiting.pop(), list | dict):
            waiting += item.values() if isinstance(item, dict) else item
        else:
            yield item


def shape_of(value: Any) -> tuple[int, ...] | None:
    """Its shape as an array, if it has one."""
    try:
        return grid_of(value)[0]
    except ShapeError:
        return None


def grid_of(value: Any) -> tuple[tuple[int, ...], list[Any]]:
    """The shape and the numbers of nested lists. JSON has no NaN, and writers put null for it."""
    if isinstance(value, Mapping):  # a vector's fields go in their order
        value = list(value.values())
    if not isinstance(value, list):
        if value is not None and type(value) not in (int, float, Placed):
            raise ShapeError
        return (), [math.nan if value is None else value]
    if all(type(item) is float for item in value):
        return (len(value),), value
    grids = [grid_of(item) for item in value]
    if len({shape for shape, _ in grids}) > 1:
        raise ShapeError
    return (len(value), *grids[0][0]), [number for _, numbers in grids for number in numbers]
