"""A multi-burn plan, solved with the model and flown under truth."""

import math
from collections.abc import Iterator
from typing import Literal

from cwverify.cases.kinds.multi_burn import ConstraintTable, MultiBurnCase
from cwverify.flight.burns.impulsive import ImpulsiveFlight
from cwverify.flight.burns.matrices import FlightWithMatrices
from cwverify.models import Burn, BurnPlan, Constraint, Model

_CHEAPEST = "A leg is singular, as half an orbit is, so many plans would do. This is the cheapest."


def plan(case: MultiBurnCase, model: Model) -> ImpulsiveFlight:
    """The file's burns and constraints, as one linear system."""
    times = case.burn_times()
    burns = [Burn(burn.name, times[burn.name], "".join(burn.free), case.axes) for burn in case.burn]
    constraints = [
        constraint
        for number, table in enumerate(case.constraint, 1)
        for constraint in _constraints(case, table, number, times)
    ]
    system = BurnPlan(case.orbit, burns, constraints, model)
    flight = FlightWithMatrices if case.matrices else ImpulsiveFlight
    note = "" if system.is_unique else _CHEAPEST
    return flight(case, case.start, system, system.solve(case.start), note)


def _constraints(
    case: MultiBurnCase, table: ConstraintTable, number: int, burn_times: dict[str, float]
) -> Iterator[Constraint]:
    side: Literal["before", "after"] = "before" if table.before else "after"
    burn = table.before or table.after
    time = burn_times[burn] if burn else _snapped(table.time or 0.0, burn_times)
    name = table.name or (f"before_{burn}" if table.before else burn or f"constraint{number}")
    for component, value in table.components().items():
        label = f"{name}_{component}"
        yield Constraint.component(label, time, component, value, side=side, axes=case.axes)
    if table.coelliptic is not None:
        yield from Constraint.coelliptic(name, time, table.coelliptic, side=side, axes=case.axes)
    if table.elevation is not None:
        yield Constraint.elevation(f"{name}_elevation", time, table.elevation, side=side)


def _snapped(time: float, burn_times: dict[str, float]) -> float:
    """A time that equals a burn's but for rounding is that burn's, so it falls after the burn."""
    return next((t for t in burn_times.values() if math.isclose(t, time, rel_tol=1e-12)), time)
