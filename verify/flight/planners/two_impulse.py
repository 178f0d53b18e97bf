"""A two-impulse transfer, planned with the model and flown under truth."""

import numpy as np

from cwverify.cases.kinds.two_impulse import TwoImpulseCase
from cwverify.flight.burns.impulsive import ImpulsivePlanner
from cwverify.flight.burns.two_burns import two_burn_solution
from cwverify.models import Model


class TwoImpulsePlanner(ImpulsivePlanner):
    """Two free burns, and the whole goal state as constraints."""

    def __init__(self, case: TwoImpulseCase, model: Model) -> None:
        goal = np.array(case.goal_position + case.goal_velocity)
        solution = two_burn_solution(case, model, 0.0, case.start, case.duration, goal)
        super().__init__(case, case.start, solution)
