"""From whatever the candidate gave back to a flat list of numbers, or the reason why not."""

import math
import re
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.text import excerpt
from cwverify.gate.signatures.layout import NAMES, Part

# Fields of a returned dict or object that hold each part, without case or punctuation.
_FIELDS = {
    "r": ("r", "position", "pos", "rho", "rf", "rrel", "dr"),
    "v": ("v", "velocity", "vel", "rhodot", "vf", "vrel", "dv"),
    "position": ("position", "r", "pos", "rho"),
    "state": ("state", "x"),
    "stm": ("stm", "phi"),
    "v0": ("v0", "velocity", "v"),
    "dv1": ("dv1", "deltav1", "departure"),
    "dv2": ("dv2", "deltav2", "arrival"),
    "Ad": ("ad", "a", "phi", "f"),
    "Bd": ("bd", "b", "gamma", "g"),
    **{block: (block, f"phi{block}") for block in ("rr", "rv", "vr", "vv")},
}


class Reply(NamedTuple):
    """What one call produced: JSON-like data, or an error. `printed` is its last output."""

    value: Any = None
    error: str = ""
    printed: str = ""
    extras: bool = False  # a tuple, whose last items may be more than the signature names


class Answer(NamedTuple):
    """A reply that has been read."""

    status: Literal["ok", "error", "nothing", "shape", "not-finite"]
    values: Array | None = None
    detail: str = ""


class _ShapeError(Exception):
    pass


def read_reply(reply: Reply, parts: tuple[Part, ...]) -> Answer:
    """The numbers of a reply, rows first, provided that they have the shape of `parts`."""
    if reply.error:
        return Answer("error", detail=reply.error)
    if reply.value is None:
        return Answer("nothing", detail=reply.printed)
    try:
        values = _whole(reply, parts)
    except (_ShapeError, RecursionError):
        return Answer("shape", detail=describe_shape(reply.value))
    return Answer("ok" if np.isfinite(values).all() else "not-finite", values)


def count_numbers(value: Any) -> int:
    """How many numbers there are in JSON-like data."""
    if isinstance(value, Mapping | list):
        return sum(map(count_numbers, value.values() if isinstance(value, Mapping) else value))
    return isinstance(value, int | float)


def describe_shape(value: Any) -> str:
    """Such as "an array of shape (3, 3)"."""
    if isinstance(value, Mapping):
        return excerpt(f"the fields {', '.join(value)}")
    try:
        shape = _array(value).shape
    except _ShapeError:
        if isinstance(value, list) and len(value) <= 4:
            return excerpt(" and ".join(describe_shape(item) for item in value))
        return excerpt(repr(value))
    return f"{math.prod(shape)} numbers of shape {shape}" if shape else "one number"


def _whole(reply: Reply, parts: tuple[Part, ...]) -> Array:
    value = reply.value
    if isinstance(value, Mapping):
        value = _fields(value, parts)
    elif reply.extras and len(value) > len(parts) and not isinstance(value[0], int | float):
        try:
            return _in_parts(value[: len(parts)], parts)
        except _ShapeError:
            pass  # it may be one matrix, as a tuple of rows
    if isinstance(value, list) and len(value) == len(parts) > 1:
        return _in_parts(value, parts)
    array, size = _array(value).squeeze(), sum(math.prod(part.shape) for part in parts)
    shape = parts[0].shape
    fitting = [(size,), shape if len(parts) == 1 else (2, 2, *shape), (len(parts), *shape)]
    fitting += [(2, size // 2)] * (len(parts) == 1 and not parts[0].columns)  # a state in halves
    if array.size != size or array.shape not in fitting:
        raise _ShapeError
    return array.ravel()


def _in_parts(items: list[Any], parts: tuple[Part, ...]) -> Array:
    return np.concatenate(
        [_whole(Reply(item), (part,)) for item, part in zip(items, parts, strict=True)]
    )


def _fields(value: Mapping[str, Any], parts: tuple[Part, ...]) -> Any:
    """A dict's or an object's content: by name where the names are known, and else in order."""
    named = {re.sub(r"[^a-z0-9]", "", key.lower()): item for key, item in value.items()}
    components = [NAMES[row] for part in parts for row in part.rows]
    if (
        all(isinstance(named.get(name), int | float) for name in components)
        and not parts[0].columns
    ):
        return [named[name] for name in components]
    wanted = [part.name for part in parts]
    for names in (wanted, ["r", "v"]) if wanted == ["state"] else (wanted,):
        keys = [
            next((k for k in _FIELDS.get(name, (name.lower(),)) if k in named), "")
            for name in names
        ]
        if all(keys):
            return [named[key] for key in keys]
    return list(value.values())


def _array(value: Any) -> Array:
    try:
        array = np.array(value)
        if array.dtype.kind == "O":
            array = np.array(_filled(value))
    except (ValueError, OverflowError):
        raise _ShapeError from None
    if array.dtype.kind not in "fiu":
        raise _ShapeError
    return array.astype(np.float64)


def _filled(value: Any) -> Any:
    """JSON has no NaN, and writers put null in its place. Fields of vectors go in their order."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list):
        return [_filled(item) for item in value]
    return math.nan if value is None else float(value) if type(value) is int else value
