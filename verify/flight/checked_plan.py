"""A case's plan, made with a model that is true to the user's code along that same plan."""

import numpy as np

from cwverify.cases import Case
from cwverify.common.errors import PlanError
from cwverify.flight.planner import Planner
from cwverify.flight.planners import planner_for
from cwverify.models import Model

_MOST_PLANS = 8


def checked_planner(case: Case, model: Model) -> Planner:
    """Whenever the code differs from its stand-in on a leg, the case is planned again."""
    for _ in range(_MOST_PLANS):
        planner = planner_for(case, model)
        if model.thresholds is None or (checked := _checked_on_each_leg(planner)) is model:
            return planner
        model = checked
    raise PlanError(
        f"{model.name} {model.departure}, and every new plan meets another such place. "
        "Mend it there, or use a drift case."
    )


def _checked_on_each_leg(planner: Planner) -> Model:
    """Under thrust, every state that is passed through begins a coast that the plan relies on."""
    model, times = planner.model, planner.times
    for begin in planner.leg_starts:
        passed = times[times > begin] if planner.plan.has_thrust else times[:0]
        starts = planner.predicted(np.array([begin, *passed]))
        model = model.checked_on(planner.orbit.after(begin), starts, planner.duration - begin)
    return model
