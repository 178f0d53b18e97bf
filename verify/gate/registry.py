"""Every form and every kind of dynamics that the gate knows, as "module:Class".

They are named and not imported, so that a check loads only the dynamics that it needs.
"""

from functools import cache
from importlib import import_module
from typing import Any

# A signature has the first form that claims it.
FORMS = (
    "rotation:Rotation",
    "relative_elements:RelativeElements",
    "to_inertial:ToInertial",
    "curvilinear:Curvilinear",
    "to_relative:ToRelative",
    "transition:Transition",
    "system:System",
    "targeting:Targeting",
)
# By the name that --dynamics takes.
DYNAMICS = {
    "cw": "cw:CircularLinear",
    "elliptic": "elliptic:Elliptic",
    "nonlinear": "nonlinear:Nonlinear",
    "roe": "roe:KeplerianElements",
    "roe-j2": "roe_j2:OblateElements",
}
DEFAULT_DYNAMICS = "cw"


@cache
def form_classes() -> list[Any]:
    """Each is a subclass of `Form`."""
    return [_imported("forms", home) for home in FORMS]


@cache
def dynamics_class(name: str) -> Any:
    """A subclass of `Dynamics`."""
    return _imported("dynamics", DYNAMICS[name])


def _imported(folder: str, home: str) -> Any:
    module, _, name = home.partition(":")
    return getattr(import_module(f"{__package__}.{folder}.{module}"), name)
