"""The planner of each kind of case: `two_impulse.TwoImpulsePlanner` for "two-impulse"."""

from importlib import import_module

from cwverify.cases import Case
from cwverify.flight.planner import Planner
from cwverify.models import Model


def planner_for(case: Case, model: Model) -> Planner:
    """The case, planned with the model and ready to fly. Only its own kind is imported."""
    module = import_module(f"{__name__}.{case.kind.replace('-', '_')}")
    planner: Planner = getattr(module, f"{case.kind.title().replace('-', '')}Planner")(case, model)
    return planner
