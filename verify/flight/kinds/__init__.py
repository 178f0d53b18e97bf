"""How each kind of case is flown. The module named after a kind has `plan(case, model)`."""

from importlib import import_module

from cwverify.cases import Case
from cwverify.flight.base import Flight
from cwverify.models import Model


def plan(case: Case, model: Model) -> Flight:
    """The case, planned with the model and ready to fly."""
    flight: Flight = import_module(f"{__name__}.{case.kind.replace('-', '_')}").plan(case, model)
    return flight
