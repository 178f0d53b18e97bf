"""A two-impulse transfer, as burns and the constraints that they meet."""

import numpy as np

from cwverify.cases.case import Case
from cwverify.common.arrays import Array
from cwverify.flight.burns.impulsive import BurnSolution
from cwverify.models import Burn, BurnPlan, Constraint, Model, two_impulse
from cwverify.results.metrics import STATE_NAMES

_MEANINGS = {
    "non-unique": "is non-unique at this duration; this is the cheapest.",
    "ill-conditioned": "is ill-conditioned: the duration is close to a singular one.",
}


def two_burn_solution(
    case: Case, model: Model, time: float, state: Array, duration: float, goal: Array
) -> BurnSolution:
    """From a rectilinear `state` at `time`, to a `goal` in the case's axes and coordinates."""
    arrival = time + duration
    end = case.coordinates.to_rectilinear(case.orbit, case.axes.to_rtn(goal), arrival)
    transfer = two_impulse(case.orbit.after(time), state, duration, end, model)
    burns = [Burn("departure", time, axes=case.axes), Burn("arrival", arrival, axes=case.axes)]
    constraints = [
        Constraint.component(f"arrival_{name}", arrival, name, value, axes=case.axes)
        for name, value in zip(STATE_NAMES, goal.tolist(), strict=True)
    ]
    parts = {"in-plane": transfer.in_plane, "cross-track": transfer.cross_track}
    remarks = [
        f"The {part} transfer {_MEANINGS[kind]}" for part, kind in parts.items() if kind != "unique"
    ]
    system = BurnPlan(case.orbit, burns, constraints, model)
    return BurnSolution(system, np.array([transfer.departure, transfer.arrival]), " ".join(remarks))
