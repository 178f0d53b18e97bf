"""A parameter that takes the code's own object of settings, which is then made from its fields."""

from __future__ import annotations

import inspect
import re
import sys
from typing import Any, NamedTuple

from . import errors, states

_WORDS = ("cfg|conf|setting|param|option|scenario", "orbit|chief|target", "body|planet|const|env")


class Settings(NamedTuple):
    """The `place`-th `parameter`, its class, and the parameters of that class."""

    place: int
    parameter: inspect.Parameter
    kind: type
    fields: list[inspect.Parameter]


def settings_among(
    parameters: list[inspect.Parameter], home: Any, taken: set[str]
) -> list[Settings]:
    """`home` is the function or class that has them. No field has a name that is `taken`."""
    found = []
    for place, parameter in enumerate(parameters):
        if kind := _class_for(parameter, home):
            fields = [one for name, one in states.fields_of(kind).items() if name not in taken]
            found.append(Settings(place, parameter, kind, fields))
            taken.update(one.name for one in fields)
    return found


def with_settings(pairs: list[tuple[str, Any]], every: list[Settings]) -> list[tuple[str, Any]]:
    """The arguments, with those whose keyword is a field put into their object."""
    for place, parameter, kind, fields in every:
        names, keywords = {one.name for one in fields}, [keyword for keyword, _ in pairs]
        own = {keyword: value for keyword, value in pairs if keyword in names}
        is_given = parameter.name in keywords or place < keywords.count("")
        if own or (parameter.default is parameter.empty and not is_given):
            pairs = [*(one for one in pairs if one[0] not in own), (parameter.name, kind(**own))]
    return pairs


def _class_for(parameter: inspect.Parameter, home: Any) -> type | None:
    """By its annotation or its default; or else the one class nearby whose name is like its own."""
    annotation, nearby = parameter.annotation, states.namespace_of(home)
    if isinstance(annotation, str):
        named = [nearby.get(word) for word in re.findall(r"\w+", annotation)]
    else:
        named = [annotation, *getattr(annotation, "__args__", ()), type(parameter.default)]
    classes = [one for one in named if _holds_settings(one)]
    if not classes and annotation is parameter.empty:
        words = next((one for one in _WORDS if re.match(one, parameter.name)), None)
        alike = (one for name, one in nearby.items() if words and re.search(words, name, re.I))
        classes = [one for one in alike if _holds_settings(one) and one is not home]
    return classes[0] if len(set(classes)) == 1 else None


def _holds_settings(kind: Any) -> bool:
    """A class of the user's, and no state or vector."""
    if not inspect.isclass(kind) or hasattr(kind, "__members__") or not _is_the_users(kind):
        return False
    names = list(states.fields_of(kind))
    return len(states.components_named(names)) < 2 and not any(map(states.half_named, names))


def _is_the_users(kind: type) -> bool:
    if kind.__module__ in sys.builtin_module_names:
        return False
    return errors.is_own(getattr(sys.modules.get(kind.__module__), "__file__", None) or "")
