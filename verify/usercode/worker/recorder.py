"""What one call did at each point of the code: which way it went, and by what margin."""

from __future__ import annotations

import numbers
import operator
import sys
from collections.abc import Callable
from typing import Any

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "Lt": operator.lt,
    "LtE": operator.le,
    "Gt": operator.gt,
    "GtE": operator.ge,
    "Eq": operator.eq,
    "NotEq": operator.ne,
    "Is": operator.is_,
    "IsNot": operator.is_not,
    "In": lambda item, items: item in items,
    "NotIn": lambda item, items: item not in items,
    "BitAnd": operator.and_,
    "BitOr": operator.or_,
}
_KEPT = 12  # margins of one point in one call, from a loop or an array
_HUGE = 1e300


class TooLong(BaseException):
    """It ends a call that has used up its steps, past any `except Exception` of the user's."""


class Recorder:
    """A margin is one side of a comparison less the other, so the outcome changes at its zero.

    `taken` holds 2k + 1 if the point k ran or was true, and 2k if it was false.
    """

    def __init__(self) -> None:
        self.right: Any = None
        self.start(float("inf"))

    def start(self, most_steps: float) -> None:
        """Begin a new call."""
        self.taken: set[int] = set()
        self.margins: dict[int, list[float]] = {}
        self.steps, self._most_steps = 0, most_steps

    def enter(self, point: int) -> None:
        """A block starts."""
        self.taken.add(2 * point + 1)
        self.steps += 1
        if self.steps > self._most_steps:
            raise TooLong

    def truth(self, point: int, value: Any) -> Any:
        """A value is taken for true or false."""
        is_number = isinstance(value, numbers.Real) and not _are_truths(value)
        self._note(point, lambda: ([value] if is_number else None, bool(value)))
        return value

    def compare(self, point: int, name: str, left: Any, right: Any) -> Any:
        """Two values are compared, or two masks joined."""
        result = _OPERATORS[name](left, right)
        if _are_truths(result):
            self._note(point, lambda: (_margins_between(name, left, right), result))
        self.right = right
        return result

    def chooser(self, point: int, name: str, function: Any) -> Callable[..., Any]:
        """One of `outline.CHOOSERS` is about to be called."""

        def call(*arguments: Any, **keywords: Any) -> Any:
            owner = getattr(function, "__self__", None)
            given = [*([owner] if hasattr(owner, "shape") else []), *arguments]
            if name in ("clip", "clamp"):  # first, since it may work in place
                self._note_clip(point, given, keywords)
                return function(*arguments, **keywords)
            result = function(*arguments, **keywords)
            self._note(point, lambda: _choice(name, given, result))
            return result

        return call

    def _note_clip(self, point: int, given: list[Any], keywords: dict[str, Any]) -> None:
        for side, word in enumerate(("min", "max")):
            named = [value for key, value in keywords.items() if key.endswith(word)]
            ends = [*given[1 + side : 2 + side], *named]
            self._note(point + side, lambda: _choice("min", [given[0], ends[0]], None))  # noqa: B023

    def _note(self, point: int, measure: Callable[[], tuple[Any, Any]]) -> None:
        """Values of any type may come here, and measuring them must never change the call."""
        try:
            margins, outcome = measure()
            outcomes = _numbers(outcome)
            margins = [one - 0.5 for one in outcomes] if margins is None else _numbers(margins)
        except Exception:
            return
        self.taken.update(2 * point + bool(one) for one in outcomes)
        if margins:
            kept = self.margins.setdefault(point, [margins[0], margins[0]])
            kept[:2] = min(kept[0], *margins), max(kept[1], *margins)
            kept += margins[: _KEPT - len(kept)]


def _margins_between(name: str, left: Any, right: Any) -> Any:
    """None where there are no numbers to subtract."""
    try:
        if name.startswith("Bit"):
            return 1.0 * left + 1.0 * right - (1.5 if name == "BitAnd" else 0.5)
        if name.endswith("In"):
            is_table = isinstance(right, (tuple, list, frozenset)) and len(right) <= _KEPT
            return _numbers([left - one for one in right]) if is_table else None
        return None if name.startswith("Is") or _are_truths(left) else _numbers(left - right)
    except (TypeError, ValueError):
        return None


def _choice(name: str, given: list[Any], result: Any) -> tuple[Any, Any]:
    """The margins and the outcomes of a library function's choice."""
    if name in ("isclose", "allclose"):
        return _less(given[0], given[1]), result
    if name in ("logical_and", "logical_or"):
        return _margins_between("BitAnd" if name == "logical_and" else "BitOr", *given), result
    if name in ("all", "any"):
        truths = [*map(bool, _numbers(given[0]))]
        return [sum(truths) - (len(truths) - 0.5 if name == "all" else 0.5)], result
    if name in ("interp", "digitize", "searchsorted") or name.startswith("bisect"):
        value, knots = given[:2] if name in ("interp", "digitize") else given[1::-1]
        return [_numbers(value)[-1] - knot for knot in _numbers(knots)], []
    if "min" in name or "max" in name:
        first, *others = (
            given[0] if isinstance(given[0], (list, tuple)) and not given[1:] else given
        )
        margins = [margin for other in others for margin in _less(first, other)]
        return margins, [margin > 0 for margin in margins]
    return given[name == "copysign"], []


def _less(first: Any, second: Any) -> list[float]:
    is_listed = isinstance(first, (list, tuple))
    return _numbers((sys.modules["numpy"].asarray(first) if is_listed else first) - second)


def _are_truths(value: Any) -> bool:
    return type(value) is bool or "bool" in str(getattr(value, "dtype", ""))


def _numbers(value: Any) -> list[float]:
    """All in one list. Of a long array, only the first and the extremes."""
    if isinstance(value, (list, tuple)):
        return [number for item in value for number in _numbers(item)]
    value = getattr(value, "value", value)  # of a quantity
    if getattr(value, "ndim", 0):
        flat = value.reshape(-1)
        extremes = [flat.min(), flat.max()] if len(flat) > _KEPT else []
        return _numbers([*flat[:_KEPT].tolist(), *extremes])
    number = float(value)
    return [max(-_HUGE, min(_HUGE, number))]
