"""A state as a dict or an object, for code that takes no array."""

from __future__ import annotations

import inspect
import re
from typing import Any

_UNIT = r"(?:_(?:k?m|ft)(?:_?p?s|_per_s)?)?$"
_NAMES = ("x", "y", "z", "vx", "vy", "vz")
_HALVES = {
    "r": "r position positions pos rho rf rrel dr deltar relpos relativeposition",
    "v": "v velocity velocities vel rhodot vf vrel dv deltav relvel relativevelocity",
}


def _plain(name: str) -> str:
    return re.sub(r"[_0]", "", re.sub(_UNIT, "", name.lower()))


def component_named(name: str) -> int | None:
    """0 to 5 for a name of x, y, z, vx, vy or vz, such as `xdot`, `v_y0` or `z_km`."""
    match = re.fullmatch(
        r"(r|p|pos|delta|v|vel|d|dv)?([xyz])(d|dot|p|v|vel|rate|pos)?", _plain(name)
    )
    if not match:
        return None
    is_rate = match[1] in ("v", "vel", "d", "dv") or match[3] not in (None, "pos")
    return "xyz".index(match[2]) + 3 * is_rate


def components_named(names: list[str]) -> dict[str, int]:
    """Those of these names that are components. Beside `dvx` or `dxdot`, `dx` is a position."""
    found = {name: component_named(name) for name in names}
    if not any(index is not None and index < 3 for index in found.values()):
        found = {name: component_named(re.sub("^d_?", "", name)) for name in names}
    return {name: index for name, index in found.items() if index is not None}


def half_named(name: str) -> str | None:
    """ "r" or "v", for a name of the position or the velocity."""
    return next((half for half, words in _HALVES.items() if _plain(name) in words.split()), None)


class Fields(dict):  # type: ignore[type-arg]
    """It gives a component or a half under any usual name, as a key or as an attribute."""

    def __init__(self, values: dict[int, float], vector: Any) -> None:
        super().__init__({_NAMES[k % 6]: value for k, value in values.items()})
        self._values, self._vector = values, vector

    def __missing__(self, name: Any) -> Any:
        index, half = component_named(str(name)), half_named(str(name))
        if half:
            return self._vector(
                [v for k, v in sorted(self._values.items()) if k // 3 == (half == "v")]
            )
        if index not in self._values:
            raise KeyError(name)
        return self._values[index]

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"the state has no attribute {name!r}") from None


def as_object(kind: type | None, values: dict[int, float], vector: Any) -> Any:
    """An instance of `kind` with these components, or `Fields` if there is no such class."""
    if len({k // 3 for k in values}) == 1:  # a half, whose components are all called x, y and z
        values = {k % 3: value for k, value in values.items()}
    names = fields_of(kind)
    if kind is None or not names:
        return Fields(values, vector)
    components, fields = components_named(list(names)), Fields(values, vector)
    given = {name: values.get(index, 0.0) for name, index in components.items()}
    for name in (name for name in names if half_named(name)):
        half = {k: v for k, v in values.items() if k // 3 == (half_named(name) == "v")}
        inner = class_of(names[name].annotation, kind)
        given[name] = as_object(inner, half, vector) if fields_of(inner) else fields[name]
    if not given:  # radial, along_track and so on go in their order
        return kind(*values.values())
    spare = [n for n, p in names.items() if n not in given and p.default is p.empty]
    return kind(**given, **{name: 0.0 for name in spare if name in ("t", "time", "epoch")})


def class_of(annotation: Any, owner: Any) -> type | None:
    """The class that an annotation names, also where it was left as text."""
    if isinstance(annotation, str):
        annotation = namespace_of(owner).get(annotation.strip("'\""))
    return annotation if inspect.isclass(annotation) and fields_of(annotation) else None


def state_class_near(owner: Any) -> type | None:
    """The one class of the user's module that holds a whole state, if there is one."""
    classes = [one for one in namespace_of(owner).values() if inspect.isclass(one)]
    found = [one for one in classes if _is_a_state(list(fields_of(one)))]
    return found[0] if len(found) == 1 else None


def namespace_of(owner: Any) -> dict[str, Any]:
    """The globals of a function, or of a class's module."""
    function = getattr(owner, "__init__", None) if inspect.isclass(owner) else owner
    own = getattr(inspect.unwrap(function), "__globals__", {}) if callable(function) else {}
    return {**getattr(inspect.getmodule(owner), "__dict__", {}), **own}


def _is_a_state(names: list[str]) -> bool:
    return len(components_named(names)) >= 4 or {"r", "v"} <= set(map(half_named, names))


def fields_of(kind: type | None) -> dict[str, inspect.Parameter]:
    """The named parameters of a class of the user's."""
    if kind is None or kind.__module__.split(".")[0] in ("builtins", "numpy", "inspect", "typing"):
        return {}
    try:
        parameters = inspect.signature(kind).parameters
    except (TypeError, ValueError):
        return {}
    return {
        name: p for name, p in parameters.items() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    }
