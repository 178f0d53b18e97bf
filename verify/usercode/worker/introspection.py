"""What a function says about itself: its parameters, its docstring, and the names it returns."""

from __future__ import annotations

import ast
import dis
import inspect
import math
import textwrap
from typing import Any

from .results import Reader, flat


def parameters_of(function: Any) -> list[inspect.Parameter] | None:
    """Its named parameters, or None if they cannot be known."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return None if parameters and not named else named


def more_keywords(function: Any) -> str:
    """Its parameter for any other keywords, such as **options, if it has one and uses it."""
    code = getattr(inspect.unwrap(function), "__code__", None) if callable(function) else None
    name = inspect.getargs(code).varkw if code else None
    is_used = name and any(one.argval == name for one in dis.get_instructions(code))  # type: ignore[arg-type]
    return f"**{name}" if is_used else ""


def about_parameter(parameter: inspect.Parameter) -> list[Any]:
    """Its name, whether it is required and positional, its annotation, and its default."""
    annotation = parameter.annotation
    text = annotation.__name__ if type(annotation) is type else str(annotation)
    required = parameter.default is parameter.empty
    return [
        parameter.name,
        required,
        parameter.kind != parameter.KEYWORD_ONLY,
        "" if annotation is parameter.empty else text[:200],
        None if required else _default(parameter.default),
    ]


def place_of(function: Any) -> tuple[str, int]:
    """The file and the line at which it is defined, where they are known."""
    code = getattr(inspect.unwrap(function), "__code__", None) if callable(function) else None
    return (code.co_filename, code.co_firstlineno) if code else ("", 0)


def source_of(function: Any) -> str:
    """Its own text, or nothing if that cannot be found."""
    try:
        return textwrap.dedent(inspect.getsource(function))
    except (OSError, TypeError, SyntaxError, IndexError):
        return ""


def returned_names(function: Any) -> list[str]:
    """The variables of its last `return`, with an empty name for any other expression."""
    try:
        definition = ast.parse(source_of(function)).body[0]
    except (SyntaxError, IndexError):
        return []
    last = getattr(definition, "body", [None])[-1]
    if not isinstance(definition, ast.FunctionDef) or not isinstance(last, ast.Return):
        return []
    items = last.value.elts if isinstance(last.value, ast.Tuple) else [last.value]
    return [getattr(item, "id", "") for item in items]


def _default(value: Any) -> Any:
    """None, a number, a list of numbers, or else the name of its type."""
    if value is None or isinstance(value, (bool, str)):
        return value if value is None else type(value).__name__
    plain = (
        Reader().plain(value) if hasattr(value, "__float__") or hasattr(value, "__len__") else ""
    )
    numbers = flat(plain)
    if len(numbers) > 6 or not all(type(n) in (int, float) and math.isfinite(n) for n in numbers):
        return type(value).__name__
    return numbers if isinstance(plain, (list, dict)) else plain
