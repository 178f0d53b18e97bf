"""What a case itself asks for: a budget holds its model to its limits, as `run` does."""

from dataclasses import replace

from cwverify.cases.kinds.drift import DriftCase
from cwverify.fidelity.model_choice import model_caveats, model_for
from cwverify.flight.checked_plan import checked_planner
from cwverify.flight.judging import judge
from cwverify.flight.planner import Trial
from cwverify.results import Row
from cwverify.results.metrics import MAX_POSITION_ERROR
from cwverify.truth import Truth


def own_rows(case: DriftCase, exact: Truth, tolerance: float | None) -> tuple[list[Row], list[str]]:
    """That model's largest error and each metric that has a limit, with their caveats.

    A `tolerance` replaces the limit on that error. It binds a model only if the case names one;
    otherwise it asks which model would do.
    """
    name, limits, caveats = MAX_POSITION_ERROR.name, dict(case.limits), list[str]()
    if tolerance is not None and (replaced := limits.pop(name, None)):
        caveats.append(f'--tolerance replaces limits.{name} = "{replaced.value.text}".')
    if case.reference:
        caveats.append("The case's references were not checked. cwverify run checks them.")
    if not limits and not case.model:
        return [], caveats
    model = model_for(case.default_model, folder=case.folder)
    trial = Trial(checked_planner(case, model), exact)
    measurements = [
        replace(item, limit=tolerance) if case.model and item.metric.name == name else item
        for item in trial.planner.measure(trial)
    ]
    limited = case.model_copy(update={"limits": limits, "reference": {}, "published": {}})
    rows = judge(limited, model.name, exact, measurements)
    caveats += model_caveats(trial.planner.model, exact, case.orbit)
    return [row for row in rows if row.metric == name or row.limit is not None], caveats
