"""A two-impulse transfer, planned with the model and flown under truth."""

import numpy as np

from cwverify.cases.kinds.two_impulse import TwoImpulseCase
from cwverify.flight.impulsive import ImpulsiveFlight
from cwverify.models import Burn, BurnPlan, Constraint, Model, Transfer, two_impulse

_MEANINGS = {
    "non-unique": "is non-unique at this duration; this is the cheapest.",
    "ill-conditioned": "is ill-conditioned: the duration is close to a singular one.",
}


def plan(case: TwoImpulseCase, model: Model) -> ImpulsiveFlight:
    """Two free burns, and the whole goal state as constraints."""
    transfer = two_impulse(case.orbit, case.start, case.duration, case.goal, model)
    burns = [Burn("departure", 0.0, axes=case.axes), Burn("arrival", case.duration, axes=case.axes)]
    goal = zip(
        ("x", "y", "z", "vx", "vy", "vz"), case.goal_position + case.goal_velocity, strict=True
    )
    constraints = [
        Constraint.component(f"arrival_{name}", case.duration, name, value, axes=case.axes)
        for name, value in goal
    ]
    return ImpulsiveFlight(
        case,
        BurnPlan(case.orbit, burns, constraints, model),
        np.array([transfer.departure, transfer.arrival]),
        _remarks(transfer),
    )


def _remarks(transfer: Transfer) -> str:
    parts = {"in-plane": transfer.in_plane, "cross-track": transfer.cross_track}
    return " ".join(
        f"The {part} transfer {_MEANINGS[kind]}" for part, kind in parts.items() if kind != "unique"
    )
