"""Turn pydantic's report into one line that names the field, its value and the remedy."""

import json
import re
from typing import Any

from pydantic import ValidationError

from cwverify.cases.fields import FieldError

_SHOWN_CHARACTERS = 60
_ABSENT = object()
_NOT_A_TABLE = "is not a table. Write it as a [section] with keys below it."
_PROBLEMS = {
    "missing": "is missing. Add it.",
    "model_type": _NOT_A_TABLE,
    "dict_type": _NOT_A_TABLE,
    "tuple_type": "is not a list. Write [...], or [[double brackets]] for a repeated section.",
    "string_type": "is not text. Put it in quotes.",
    "too_short": "is empty. Give at least one.",
    "string_too_short": "is empty. Give it some text.",
}


def describe(error: ValidationError, data: Any, prefix: str = "") -> str:
    """The first fault in `data`, such as: orbit.altitude = "500" has no unit. Write "500 km"."""
    first = error.errors()[0]
    path, context = list(first["loc"]), first.get("ctx", {})
    path = [step for step in path if step != "[key]"]  # pydantic's mark for a table's own key
    cause = context.get("error")
    if isinstance(cause, FieldError):
        path += _steps(cause.key)
    if cause is not None:
        problem = str(cause).strip()
    elif "expected" in context:
        problem = f"is not allowed. Choose from: {context['expected']}."
    else:
        problem = _PROBLEMS.get(first["type"], f"is not valid. {first['msg']}.")
    name, value = _locate(data, path, prefix)
    return f"{name}{shown(value)} {problem}".strip()


def shown(value: Any) -> str:
    """ " = value" as the file has it, or nothing for a table or an absent key."""
    items = value if isinstance(value, list) else [value]
    if value is _ABSENT or any(isinstance(item, dict) for item in items):
        return ""
    text = json.dumps(value, ensure_ascii=False, default=str)
    return f" = {text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + '...'}"


def _steps(key: str) -> list[str | int]:
    parts = re.findall(r"\[(\d+)\]|([^.\[]+)", key)
    return [int(number) - 1 if number else word for number, word in parts]


def _locate(data: Any, path: list[str | int], name: str) -> tuple[str, Any]:
    """The dotted name of a field, with lists counted from 1, and its value."""
    for step in path:
        if isinstance(step, int) and isinstance(data, list):
            name, data = f"{name}[{step + 1}]", data[step]
        elif isinstance(data, dict) or data is _ABSENT:
            name = f"{name}.{step}" if name else str(step)
            data = data.get(step, _ABSENT) if isinstance(data, dict) else data
    return name, data
