"""From whatever the code gave back to a flat list of numbers, or the reason why not."""

import math
import re
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.usercode.answers.shapes import (
    Placed,
    ShapeError,
    count_numbers,
    describe_shape,
    grid_of,
    is_flat,
    leaves_of,
    shape_of,
)
from cwverify.usercode.answers.trajectories import lengths_in, row_of, without_times
from cwverify.usercode.interface import (
    Interface,
    Part,
    Pick,
    Reply,
    are_wanted,
    taken_apart,
)
from cwverify.usercode.worker.states import component_named, half_named

_DIRECTIONS = ("radial", "along|in_?track|tangent|transverse", "cross|normal|out_?of_?plane")
_HALVES = {"r": "r", "position": "r", "v": "v"}


class Answer(NamedTuple):
    """A reply that has been read. `values` has a row for each row of a trajectory, or just one.

    `times` are those that came back beside them. `unread` counts the numbers that are neither.
    """

    status: Literal["ok", "error", "crash", "nothing", "shape", "not-finite"]
    values: Array | None = None
    detail: str = ""
    times: list[float] | None = None
    unread: int = 0
    by_columns: bool = False  # a trajectory has a column for each time


def read_reply(reply: Reply, interface: Interface, time: float | None) -> Answer:
    """The numbers of a reply, rows first, provided that they have the shape that is expected.

    `time` is the t that was passed, which may come back too. Without it, there is no trajectory.
    """
    parts = interface.parts
    if reply.error:
        return Answer("crash" if reply.crashed else "error", detail=reply.error)
    if len(parts) == 1 and _is_plainly(reply.value, parts[0].shape):  # by far the most usual
        values = np.array(reply.value).reshape(1, -1)
        return Answer("ok" if np.isfinite(values).all() else "not-finite", values)
    if not (count := count_numbers(reply.value)) and not any(leaves_of(reply.value)):
        return Answer("nothing", detail=reply.printed)
    try:
        rows, times = _rows(reply, parts, time)
        if interface.side_by_side and is_flat(reply.value):
            rows = [taken_apart(rows[0], parts)]
        values = np.array(rows, dtype=np.float64)
    except (ShapeError, RecursionError, OverflowError):
        return Answer("shape", detail=describe_shape(reply.value))
    status: Any = "ok" if np.isfinite(values).all() else "not-finite"
    unread = max(0, count - values.size - len(times or ()))
    by_columns = len(rows) > 1 and _holds(reply.value, values.T.shape)
    return Answer(status, values, "", times, unread, by_columns)


def path_to(reply: Reply, parts: tuple[Part, ...], time: float | None, pick: Pick) -> Any:
    """The keys and indices that lead to one number of a reply that has been read."""
    try:
        rows, _ = _rows(reply._replace(value=_placed(reply.value, ())), parts, time)
        return rows[pick.row][pick.slot].path
    except (ShapeError, AttributeError, IndexError):  # it answered otherwise the first time
        return ()


def _placed(value: Any, path: tuple[Any, ...]) -> Any:
    if isinstance(value, Mapping):
        return {key: _placed(item, (*path, key)) for key, item in value.items()}
    if isinstance(value, list):
        return [_placed(item, (*path, k)) for k, item in enumerate(value)]
    if type(value) not in (int, float):
        return value
    number = Placed(value)
    number.path = path
    return number


def _rows(
    reply: Reply, parts: tuple[Part, ...], time: float | None
) -> tuple[list[list[Any]], list[float] | None]:
    """One answer, or one for each row of a trajectory."""
    is_named = len(parts) > len([part for part in parts if part.rows])  # the signature has a _
    value, times = (reply.value, None) if is_named else without_times(reply.value, time)
    extras = reply.extras
    for count in dict.fromkeys([len(times)] if times else [1, *lengths_in(value)]):
        try:
            if count == 1:
                return [_whole(value, parts, extras)], times
            if time is not None:
                return [_whole(row_of(value, k, count), parts, extras) for k in range(count)], times
        except ShapeError:
            continue
    if times:  # what looked like the time may be a part of the answer
        return [_whole(reply.value, parts, reply.extras)], None
    raise ShapeError


def _is_plainly(value: Any, shape: tuple[int, ...]) -> bool:
    """Whether it is floats in this very shape."""
    if type(value) is not list or len(value) != shape[0]:
        return False
    if len(shape) > 1:
        return all(_is_plainly(row, shape[1:]) for row in value)
    return {*map(type, value)} == {float}


def _holds(value: Any, shape: tuple[int, ...]) -> bool:
    """Whether it is an array of this shape, or has one among its items."""
    items = value.values() if isinstance(value, Mapping) else value[:3]
    return any(shape_of(one) == shape for one in (value, *items))


def _whole(value: Any, parts: tuple[Part, ...], extras: bool = False) -> list[Any]:
    if isinstance(value, Mapping):
        value = _fields(value, parts)
    elif (
        extras
        and isinstance(value, list)
        and len(value) > len(parts)
        and not isinstance(value[0], int | float)
    ):
        try:
            return _in_parts(value[: len(parts)], parts)
        except ShapeError:
            pass  # it may be one matrix, as a tuple of rows
    if isinstance(value, list) and len(value) == len(parts) > 1:
        return _in_parts(value, parts)
    shape, numbers = grid_of(value)
    shape, first = tuple(size for size in shape if size != 1), parts[0].shape
    if not all(part.rows for part in parts):  # in a flat list, each _ is one number
        return _without_unchecked(numbers, parts)
    size = sum(math.prod(part.shape) for part in parts)
    if len(parts) == 2 and parts[0].columns and shape == (first[0], size // first[0]):
        return taken_apart(numbers, parts)
    fitting = [(size,), first if len(parts) == 1 else (2, 2, *first), (len(parts), *first)]
    if len(parts) == 1 and len(first) == 1:
        fitting.append((2, size // 2))  # a state in halves
    if len(numbers) != size or shape not in fitting:
        raise ShapeError
    return numbers


def _without_unchecked(numbers: list[Any], parts: tuple[Part, ...]) -> list[Any]:
    kept = are_wanted(parts)
    if len(kept) != len(numbers):
        raise ShapeError
    return [number for number, keep in zip(numbers, kept, strict=True) if keep]


def _in_parts(items: list[Any], parts: tuple[Part, ...]) -> list[Any]:
    pairs = zip(items, parts, strict=True)
    return [number for item, part in pairs if part.rows for number in _whole(item, (part,))]


def _fields(value: Mapping[str, Any], parts: tuple[Part, ...]) -> Any:
    """A dict's or an object's content: by name where the names are known, and else in order."""
    if value.get("is_discrete") is (parts[0].name in ("A", "B")):
        raise ShapeError  # a continuous system is not a discrete one, whatever numbers it holds
    components = {_component(key, parts[0].directions): item for key, item in value.items()}
    rows = [row for part in parts for row in part.rows]
    if (
        not parts[0].columns
        and not parts[0].name.startswith("dv")
        and all(isinstance(components.get(k), int | float) for k in rows)
    ):
        return [components[row] for row in rows]
    named = {re.sub(r"[^a-z0-9]", "", key.lower()): item for key, item in value.items()}
    halves = {half_named(key): item for key, item in value.items()}
    named |= {name: halves[half] for name, half in _HALVES.items() if half in halves}
    ways = [[part.fields for part in parts]]
    if "state" in parts[0].fields:  # which may come in halves
        ways.append([("r",), ("v",)])
    for way in ways:
        keys = [_key(named, fields) for fields in way]
        if all(keys):
            found = [named[key] for key in keys]
            return found if len(found) > 1 else [_whole(found[0], parts)]
    if len(components.keys() - {None}) >= 4 or {"r", "v"} <= halves.keys():
        raise ShapeError  # it is a state, which the signature does not call for
    return list(value.values())


def _component(key: str, directions: tuple[int, ...]) -> int | None:
    """Also for such as `along_track_rate`, which the declared axes place."""
    found = [k for k, pattern in enumerate(_DIRECTIONS) if re.search(pattern, key.lower())]
    if len(found) != 1:
        return component_named(key)
    is_rate = re.search("^v|dot|rate|vel|speed", key.lower())
    return directions.index(found[0]) + (3 if is_rate else 0)


def _key(named: Mapping[str, Any], fields: tuple[str, ...]) -> str:
    return next((key for field in fields for key in named if re.fullmatch(field, key)), "")
