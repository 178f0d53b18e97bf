"""The rows of a trajectory, and the times that come back beside them."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from cwverify.usercode.answers.shapes import (
    grid_of,
    shape_of,
)

_TIME_FIELDS = ("t", "time", "times", "ts", "tf", "epoch")


def without_times(value: Any, time: float | None) -> tuple[Any, list[float] | None]:
    """Take out the time, or the times of a trajectory's rows, where they come back too."""
    if time is None:
        return value, None
    if isinstance(value, Mapping):
        for key in (key for key in value if key.lower() in _TIME_FIELDS):
            if times := _as_times(value[key], time, named=True):
                return {name: item for name, item in value.items() if name != key}, times
    elif _is_stamped(value) and (times := _as_times([row[0] for row in value], time, named=True)):
        return [row[1] if len(row) == 2 else row[1:] for row in value], times
    elif isinstance(value, list) and len(value) in (2, 3, 7):
        for k in (0, len(value) - 1):
            rest = value[:k] + value[k + 1 :]
            has_other_shape = len(value) == 7 or shape_of(value[k]) != shape_of(rest[0])
            if has_other_shape and (times := _as_times(value[k], time)):
                return rest[0] if len(rest) == 1 else rest, times
    if len(shape := shape_of(value) or ()) == 2 and shape[1] in (5, 7) and shape[0] not in (4, 6):
        times = _as_times([row[0] for row in value], time, named=True)
        return ([row[1:] for row in value], times) if times else (value, None)
    return value, None


def _is_stamped(value: Any) -> bool:
    """Whether it is a list of such as (t, state)."""
    return isinstance(value, list) and all(
        isinstance(row, list) and len(row) in (2, 3) and shape_of(row[0]) == () != shape_of(row[1])
        for row in value or [None]
    )


def _as_times(value: Any, time: float, named: bool = False) -> list[float] | None:
    """Numbers that move steadily one way. A lone number must be t itself."""
    shape = shape_of(value)
    if shape is None or len([size for size in shape if size > 1]) > 1:
        return None
    times = grid_of(value)[1]
    if not shape and not named:
        return times if math.isclose(times[0], time, rel_tol=1e-9) else None
    steps = [later - earlier for earlier, later in pairwise(times)]
    is_steady = all(step >= 0 for step in steps) or all(step <= 0 for step in steps)
    return times if is_steady and all(map(math.isfinite, times)) else None


def lengths_in(value: Any) -> Iterator[int]:
    """The lengths of its lists, from the outside in. Any may be that of a trajectory."""
    if isinstance(value, list) and value:
        yield len(value)
        yield from lengths_in(value[0])
    elif isinstance(value, Mapping):
        for item in value.values():
            yield from lengths_in(item)


def row_of(value: Any, index: int, count: int) -> Any:
    """One of `count` rows, wherever the axis of that length is."""
    if isinstance(value, Mapping):
        return {key: row_of(item, index, count) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    return value[index] if len(value) == count else [row_of(item, index, count) for item in value]
