"""A two-impulse transfer, planned with the model and flown under truth."""

import numpy as np

from cwverify.cases.kinds.two_impulse import TwoImpulseCase
from cwverify.flight.burns.impulsive import ImpulsiveFlight
from cwverify.flight.burns.two_burns import burn_plan
from cwverify.models import Model, two_impulse


def plan(case: TwoImpulseCase, model: Model) -> ImpulsiveFlight:
    """Two free burns, and the whole goal state as constraints."""
    transfer = two_impulse(case.orbit, case.start, case.duration, case.goal, model)
    goal = np.array(case.goal_position + case.goal_velocity)
    return ImpulsiveFlight(
        case, case.start, *burn_plan(case, model, transfer, (0.0, case.duration), goal)
    )
