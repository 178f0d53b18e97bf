"""A two-impulse transfer, as a plan of burns and constraints."""

import numpy as np

from cwverify.cases.case import Case
from cwverify.common.arrays import Array
from cwverify.models import Burn, BurnPlan, Constraint, Model, Transfer

_MEANINGS = {
    "non-unique": "is non-unique at this duration; this is the cheapest.",
    "ill-conditioned": "is ill-conditioned: the duration is close to a singular one.",
}


def burn_plan(
    case: Case, model: Model, transfer: Transfer, times: tuple[float, float], goal: Array
) -> tuple[BurnPlan, Array, str]:
    """The plan, burns and remarks of a transfer to `goal`, in the case's axes and coordinates."""
    burns = [Burn("departure", times[0], axes=case.axes), Burn("arrival", times[1], axes=case.axes)]
    constraints = [
        Constraint.component(f"arrival_{name}", times[1], name, value, axes=case.axes)
        for name, value in zip(("x", "y", "z", "vx", "vy", "vz"), goal.tolist(), strict=True)
    ]
    parts = {"in-plane": transfer.in_plane, "cross-track": transfer.cross_track}
    remarks = [
        f"The {part} transfer {_MEANINGS[kind]}" for part, kind in parts.items() if kind != "unique"
    ]
    plan = BurnPlan(case.orbit, burns, constraints, model)
    return plan, np.array([transfer.departure, transfer.arrival]), " ".join(remarks)
