"""A few metrics of a plan under truth, without the searches and the corrector of a whole run."""

import numpy as np

from cwverify.cases import Case
from cwverify.common.arrays import Array, norm
from cwverify.flight.burns.impulsive import ImpulsivePlanner
from cwverify.flight.measurement import POSITION, VELOCITY, Measurement
from cwverify.flight.plan import Plan
from cwverify.flight.planner import Trial
from cwverify.flight.planners import planner_for
from cwverify.flight.true_flight import TrueFlight
from cwverify.models import Model
from cwverify.results.metrics import (
    FINAL_POSITION_ERROR,
    MAX_POSITION_ERROR,
    MAX_VELOCITY_ERROR,
    TOTAL_DV,
)
from cwverify.truth import Truth


def errors_at(plan: Plan, truth: Truth, times: Array, predicted: Array) -> list[Measurement]:
    """The error of the `predicted` states (M, 6), only at their `times`, which end the plan."""
    true = TrueFlight(plan, truth, times)
    errors = predicted - true.states
    return [
        true.length(MAX_POSITION_ERROR, norm(errors[:, POSITION]).max()),
        true.length(FINAL_POSITION_ERROR, norm(errors[-1, POSITION])),
        true.speed(MAX_VELOCITY_ERROR, norm(errors[:, VELOCITY]).max()),
    ]


def cost_and_miss(plan: Plan, truth: Truth, goal: Array) -> list[Measurement]:
    """The plan's Δv, and how far from the `goal` state it ends."""
    true = TrueFlight(plan, truth, np.array([plan.begin, *(step.end for step in plan.steps)]))
    cost = Measurement(TOTAL_DV, float(true.flight.dv))
    return [cost, *true.misses(true.flight.final - goal)]


def planned_arrival(case: Case, model: Model, truth: Truth) -> list[Measurement]:
    """The Δv of the burns that the model plans for a case, and their miss of its constraints."""
    planner = planner_for(case, model)
    if not isinstance(planner, ImpulsivePlanner):
        raise TypeError(f"A case of kind {case.kind} is not only burns and constraints.")
    return [planner.cost(), *planner.misses(Trial(planner, truth))]
