"""`kind = "two-impulse"`: one burn to leave, and one to arrive."""

from cwverify.cases.case import GoalCase


class TwoImpulseCase(GoalCase):
    """Burns at t = 0 and at `duration`, both free in every direction."""
