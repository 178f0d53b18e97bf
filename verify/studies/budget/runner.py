"""`budget`: which neglected effects make CW's error in a drift case, and which model would do."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

from cwverify import cases, models
from cwverify import truth as truths
from cwverify.cases import Case
from cwverify.cases.kinds.drift import DriftCase
from cwverify.common.errors import CwverifyError, InputError, PropagationError
from cwverify.common.inputs.quantities import read_positive
from cwverify.common.options import Option
from cwverify.common.unused import noting_unused
from cwverify.fidelity.omissions import MARGIN, caveats_on, estimates, has_brahe
from cwverify.fidelity.truth_choice import simplest_with
from cwverify.flight.cross_check import cross_check
from cwverify.flight.judging import as_row
from cwverify.frames.bodies import body_with_mu
from cwverify.frames.forces import DRAG, J2, stated_forces
from cwverify.frames.orbit import Orbit
from cwverify.results import Row
from cwverify.results.metrics import MAX_POSITION_ERROR
from cwverify.results.provenance import environment, of_cases
from cwverify.results.validity import CHOICE, BudgetResult, EffectMetrics
from cwverify.studies.budget.own_limits import own_rows
from cwverify.studies.effects import Coast, Effect, main_effect, split
from cwverify.truth import Truth
from cwverify.truth.impact import hits_surface

_LEFT_OUT = "A force that the case states was left out."


@noting_unused
def budget(
    case: Annotated[str | os.PathLike[str] | Case, Option("CASE or FILE", "A drift case.")],
    *,
    tolerance: Annotated[
        Any, Option("LENGTH", "The position error allowed. Default: the case's limit.")
    ] = None,
    truth: Annotated[
        str | None, Option("NAME", "Default: the fullest that the case has data for.")
    ] = None,
) -> BudgetResult:
    """Split CW's error in a drift case, and name the simplest model within `tolerance`.

    `tolerance` defaults to the case's limit on `max_position_error`, and `truth` to the fullest one
    that the case has the data for. It fails if no model will do, if the case's own model misses a
    limit of the case, or if two truths disagree.
    """
    drift = case if isinstance(case, Case) else cases.load(case)
    if not isinstance(drift, DriftCase):
        raise InputError(f'{drift.label} is a {drift.kind} case. A budget needs kind = "drift".')
    asked = None if tolerance is None else read_positive("tolerance", tolerance, "m")
    allowed = asked or _case_limit(drift)
    exact = truths.get(truth) if truth else _fullest_truth(drift.orbit)
    try:
        rows, caveats = _measure(drift, exact, allowed, asked)
    except CwverifyError as error:
        raise type(error)(f"{drift.label}: {error}") from None
    about = of_cases((drift.id, drift.orbit.mu, drift.orbit.surface, drift.definition_hash()))
    provenance = environment(["numpy", "scipy", "boinor"]) | about
    return BudgetResult(tuple(rows), provenance, caveats=tuple(caveats))


def _case_limit(case: DriftCase) -> float | None:
    name = MAX_POSITION_ERROR.name
    if name not in case.limits:
        return None
    try:
        return case.limits[name].value.require("m")[0]
    except InputError as error:
        raise InputError(f"{case.label}: limits.{name} {error}") from None


def _fullest_truth(orbit: Orbit) -> Truth:
    """Without the extra, the forces of `full-force` are estimated instead."""
    forces = {force for force in stated_forces(orbit) if force in (J2, DRAG) or has_brahe()}
    return simplest_with(forces | ({J2} if orbit.j2 is None and body_with_mu(orbit.mu) else set()))


def _measure(
    case: DriftCase, exact: Truth, tolerance: float | None, asked: float | None
) -> tuple[list[Row], list[str]]:
    """`asked` is the `tolerance`, unless that is the case's own."""
    coast, names = Coast(case.orbit, case.start, case.duration), (case.id, "cw", exact.name)
    if case.duration > 0 and hits_surface(case.orbit, case.start[None], case.duration)[0]:
        raise PropagationError("the chaser meets the planet's surface. Shorten the flight.")
    flown = coast.flown(exact)
    noise, effects = flown.length_noise, split(coast, models.get("cw"), exact)
    extent, effect = coast.extent(exact), main_effect(effects, case.orbit)
    own, caveats = own_rows(case, exact, asked)
    left_out = estimates(extent, exact)
    doubt = sum(MARGIN * (left_out.get(force) or 0.0) for force in stated_forces(case.orbit))
    every = [*_model_rows(case.id, coast, exact, noise), *(_doubted(row, doubt) for row in own)]
    errors = [*{row.model: row for row in every if row.metric == MAX_POSITION_ERROR.name}.values()]
    total = errors[0].value or 0.0
    is_all = all(size is not None and size < total for size in left_out.values())
    cause = (
        "The main cause"
        if is_all
        else "What was left out may be larger. Of the rest, the main cause"
    )
    if effect:
        errors[0] = replace(errors[0], note=f"{cause} is {effect}. {errors[0].note}".strip())
    rows = [*_effect_rows(case, names, effects, noise)]
    rows += [
        Row.of(names, EffectMetrics.of(force).estimate, size)
        for force, size in left_out.items()
        if size
    ]
    rows += [*errors, *(row for row in every if row.metric != MAX_POSITION_ERROR.name)]
    if tolerance is not None:
        rows.append(_choice(errors, tolerance, doubt))
    rows.append(as_row(names, cross_check(flown)))
    return rows, [*caveats, *caveats_on(extent, exact, tolerance or total)]


def _effect_rows(
    case: DriftCase, names: tuple[str, str, str], effects: dict[str, Effect], noise: float
) -> Iterator[Row]:
    is_flat = "inclination" not in case.orbit_table.model_fields_set
    for name, effect in effects.items():
        note = "The case gives no inclination, so this is for an equatorial orbit."
        note = note if name == J2 and is_flat else ""
        metrics, bound = EffectMetrics.of(name), noise if effect.peak else 0.0
        yield Row.of(names, metrics.alone, effect.peak, note=note).with_noise(bound)
        yield Row.of(names, metrics.share, effect.share)


def _model_rows(case: str, coast: Coast, exact: Truth, noise: float) -> Iterator[Row]:
    for model in map(models.get, models.names()):
        if not {*model.forces} <= {*exact.forces_on(coast.orbit)}:
            continue
        names = case, model.name, exact.name
        try:
            peak = coast.largest_gap(model, exact)[0]
        except PropagationError as error:
            yield Row.of(names, MAX_POSITION_ERROR, None, note=str(error))
        else:
            yield Row.of(names, MAX_POSITION_ERROR, peak).with_noise(noise)


def _doubted(row: Row, doubt: float) -> Row:
    """A limit on a length is not shown to hold if a force that was left out could break it."""
    margin = (row.limit or 0.0) - abs(row.value or 0.0)
    is_in_doubt = row.passed and row.unit == "m" and margin < doubt
    return replace(row, passed=False, note=_LEFT_OUT) if is_in_doubt else row


def _choice(errors: list[Row], tolerance: float, doubt: float) -> Row:
    """The simplest model that is within the tolerance beyond doubt, or else the closest one.

    `doubt` is what a force could add that the case states and the truth lacks.
    """
    bounds = [(row.value + (row.noise or 0.0), row) for row in errors if row.value is not None]
    within = [row for bound, row in bounds if bound + doubt <= tolerance]
    bound, row = (0.0, within[0]) if within else min(bounds, key=lambda pair: pair[0])
    note = _LEFT_OUT if not within and bound <= tolerance else ""
    names, check = (row.case, row.model, row.truth), bool(within)
    return Row.of(
        names, CHOICE, row.value, passed=check, limit=tolerance, noise=row.noise, note=note
    )
