"""The same numbers, in each of the ways that real code insists on."""

from __future__ import annotations

import sys
import types
from typing import Any

from .states import Fields, as_object

# In the order in which they are tried.
STYLES = (
    "arrays",
    "times",
    "span",
    "columns",
    "lists",
    "objects",
    "tensors",
    "quantities",
    "holders",
)
_ORBIT_FIELDS = {"n": ("n", "mean_motion", "omega"), "radius": ("a", "radius", "semi_major_axis")}
# No state, block or matrix has five rows, so an axis of that length can only be time.
_SHARES = {"times": (0, 0.25, 0.5, 0.75, 1), "span": (0, 1)}


def is_possible(style: str, specs: list[dict[str, Any]]) -> bool:
    """Whether this style differs from plain arrays here, and the code uses its library."""
    if style in ("tensors", "quantities"):
        return {"tensors": "torch", "quantities": "astropy.units"}[style] in sys.modules
    if style in ("times", "span"):
        return any(spec["name"] == "t" for spec in specs)
    if style == "holders":
        return any(spec["name"] in _ORBIT_FIELDS for spec in specs)
    return style == "arrays" or any(spec["size"] > 1 for spec in specs)


def prepare(value: Any, spec: dict[str, Any], style: str, kind: type | None, start: float) -> Any:
    """One argument. `kind` is the class that it is annotated with, and `start` the start time."""
    if not spec["name"]:
        return value
    if spec["name"] == "t" and style in _SHARES and not isinstance(value, list):
        times = [start + (value - start) * share for share in _SHARES[style]]
        is_whole = type(value) is int and all(time == int(time) for time in times)
        value = [*map(int, times)] if is_whole else times
    if style == "holders" and spec["name"] in _ORBIT_FIELDS:
        return types.SimpleNamespace(**dict.fromkeys(_ORBIT_FIELDS[spec["name"]], value))
    if style == "tensors":
        torch = sys.modules["torch"]
        return torch.tensor(value, dtype=torch.float64)
    if style == "quantities" and spec["unit"]:
        return _vector(value) * sys.modules["astropy.units"].Unit(spec["unit"])
    if not isinstance(value, list):
        return value
    if style == "objects" and spec["components"]:
        return as_object(kind, dict(zip(spec["components"], value)), _vector)  # noqa: B905
    if style == "lists":
        return list(value)
    return _vector([[item] for item in value] if style == "columns" else value)


def spell(argument: Any) -> str:
    """Python that makes this argument again."""
    library = type(argument).__module__.split(".")[0]
    if library == "astropy":
        return f'{spell(argument.value)} * u.Unit("{argument.unit}")'
    if library == "torch":
        return f"torch.tensor({argument.tolist()}, dtype=torch.float64)"
    if library == "numpy":
        return f"np.array({argument.tolist()})" if argument.ndim else repr(argument.item())
    if isinstance(argument, Fields):
        return repr(dict(argument))
    fields = (
        argument._asdict() if hasattr(argument, "_asdict") else getattr(argument, "__dict__", {})
    )
    items = ", ".join(f"{name}={spell(item)}" for name, item in fields.items())
    return f"{type(argument).__name__}({items})" if fields else repr(argument)


def _vector(value: Any) -> Any:
    try:
        import numpy as np
    except ImportError:
        return value
    return np.array(value)
