"""The schema of each kind of case. Its namesake in `cwverify.flight.planners` plans it."""

from importlib import import_module

from cwverify.cases.case import Case

KINDS = (
    "drift",
    "two-impulse",
    "multi-burn",
    "guidance",
    "trajectory",
    "modes",
    "orbit-transfer",
    "docking",
    "mission",
    "hohmann",
    "duration-sweep",
    "waypoint-search",
    "keep-out",
)


def schema(kind: str) -> type[Case]:
    """The class `TwoImpulseCase` for "two-impulse", and so on. Only that kind is imported."""
    module = import_module(f"{__name__}.{kind.replace('-', '_')}")
    found: type[Case] = getattr(module, f"{kind.title().replace('-', '')}Case")
    return found
