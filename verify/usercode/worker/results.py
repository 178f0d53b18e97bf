"""Numbers, lists and dicts, from whichever library's arrays and objects come back."""

from __future__ import annotations

import itertools
import numbers
import sys
import types
from collections.abc import Mapping
from typing import Any

MOST_ROWS = 200
_MOST_NUMBERS = 50_000
_DEEPEST = 6


def kept_rows(count: int) -> list[int]:
    """The rows of a trajectory that are sent: all, or the ends and an even choice between."""
    if count <= MOST_ROWS:
        return list(range(count))
    spread = (k * (count - 1) // (MOST_ROWS - 5) for k in range(MOST_ROWS - 4))
    return sorted({*spread, 1, 2, count - 3, count - 2})


class Reader:
    """`length` is the unit to put quantities in, if they were passed.

    `rows` is the most thinned.
    """

    def __init__(self, length: str = "") -> None:
        self._length, self._budget, self.rows = length, _MOST_NUMBERS, 0

    def plain(self, value: Any, depth: int = 0) -> Any:
        """JSON-like data. What cannot be read becomes a few words about it."""
        self._budget -= 1
        if value is None or type(value) in (float, int, bool, str):
            return value
        if depth > _DEEPEST or self._budget < 0:
            return f"a very large or deep {type(value).__name__}"
        value = value if type(value).__name__ in ("ndarray", "list") else self._unwrapped(value)
        if hasattr(value, "tolist") and hasattr(value, "shape"):
            return self._array(value, depth)
        children = self._children(value)
        if children is None:
            return _number(value)
        if isinstance(children, dict):
            return {str(key): self.plain(item, depth + 1) for key, item in children.items()}
        return [self.plain(children[k], depth + 1) for k in self._thinned(len(children))]

    def accessor(self, value: Any, path: list[Any]) -> str:
        """Python that picks one number from a result, given its place in the plain data."""
        if not path:
            return ""
        inner = self._unwrapped(value)
        lead = _unwrapping(value, inner)
        if hasattr(inner, "tolist") and hasattr(inner, "shape"):
            places = [kept_rows(size)[k] for size, k in zip(inner.shape, path)]  # noqa: B905
            is_array = type(inner).__name__ == "ndarray"  # np.matrix stays flat when it is indexed
            return lead + ("".join(f"[{k}]" for k in places) if is_array else str(places))
        children, key = self._children(inner), path[0]
        if isinstance(key, int):
            key = kept_rows(len(children))[key]
        is_field = isinstance(key, str) and not isinstance(inner, Mapping)
        return (
            lead
            + (f".{key}" if is_field else f"[{key!r}]")
            + self.accessor(children[key], path[1:])
        )

    def _unwrapped(self, value: Any) -> Any:
        """Without the layer of units, labels or sparseness that some libraries add."""
        if hasattr(value, "unit") and hasattr(value, "value"):
            if self._length:
                units = sys.modules["astropy.units"]
                return value.decompose(
                    [units.Unit(self._length), units.s, units.kg, units.rad]
                ).value
            return value.value
        if hasattr(value, "iloc"):
            labels = list(value.columns if hasattr(value, "columns") else value.index)
            is_matrix = hasattr(value, "columns") and any(isinstance(k, str) for k in value.index)
            if all(isinstance(label, str) for label in labels) and not is_matrix:
                return {label: value[label] for label in labels}
            return value.to_numpy()
        return value.toarray() if hasattr(value, "toarray") else value

    def _array(self, value: Any, depth: int) -> Any:
        for axis, size in enumerate(value.shape):
            if size > MOST_ROWS:
                value = value[(slice(None),) * axis + (self._thinned(size),)]
        listed = value.tolist()
        is_float = getattr(getattr(value, "dtype", None), "char", "") in ("d", "f")
        if is_float and value.size < self._budget:
            return listed
        return self.plain(listed, depth) if value.shape else _number(listed)

    def _children(self, value: Any) -> Any:
        """A list or a dict of what it holds, or None if it is one thing."""
        if hasattr(value, "_asdict"):
            return value._asdict()
        if isinstance(value, (types.GeneratorType, map)):
            return list(itertools.islice(value, _MOST_NUMBERS))
        if isinstance(value, (list, tuple, Mapping)):
            return dict(value) if isinstance(value, Mapping) else value
        if isinstance(value, numbers.Number) or hasattr(value, "__float__"):
            return None
        if all(hasattr(value, name) for name in "ABCD"):  # scipy's and python-control's systems
            step = getattr(
                value, "dt", 0
            )  # 0 is continuous in one library, and a step in the other
            return {"A": value.A, "B": value.B, "is_discrete": None if step == 0 else bool(step)}
        names = getattr(value, "__dict__", None) or getattr(value, "__slots__", ())
        return {name: getattr(value, name) for name in names if not name.startswith("_")} or None

    def _thinned(self, count: int) -> list[int]:
        if count > MOST_ROWS:
            self.rows = max(self.rows, count)
        return kept_rows(count)


def _unwrapping(value: Any, inner: Any) -> str:
    if inner is value or isinstance(inner, dict):
        return ""
    if hasattr(value, "iloc"):
        return ".to_numpy()"
    return ".value" if hasattr(value, "unit") else ""


def _number(value: Any) -> Any:
    if value is None or type(value) in (bool, str):
        return value
    if isinstance(value, complex):
        return value.real if value.imag == 0 else repr(value)
    try:
        return float(value)
    except (TypeError, ValueError):
        return f"a {type(value).__name__}"


def flat(value: Any) -> list[Any]:
    """The leaves of plain data."""
    if isinstance(value, dict):
        value = list(value.values())
    return [leaf for item in value for leaf in flat(item)] if isinstance(value, list) else [value]
