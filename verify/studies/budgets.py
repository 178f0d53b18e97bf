"""`budget`: which neglected effects make CW's error in a drift case, and which model would do."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cwverify import cases, models
from cwverify import truth as truths
from cwverify.cases import Case
from cwverify.cases.kinds.drift import DriftCase
from cwverify.frames.bodies import body_with_mu
from cwverify.frames.errors import CwverifyError, InputError, PropagationError
from cwverify.frames.orbit import Orbit
from cwverify.results import Result, Row
from cwverify.results.provenance import environment
from cwverify.studies import rows as shared
from cwverify.studies.effects import Coast, main_cause, split
from cwverify.studies.quantities import read_positive
from cwverify.truth import Truth
from cwverify.truth.impact import hits_surface

if TYPE_CHECKING:
    from cwverify.reports.document import Document

ERROR, CHOICE = "max_position_error", "simplest_model_error"


@dataclass(frozen=True)
class BudgetResult(Result):
    """CW's error by effect, then each model's error, from the simplest model on."""

    @property
    def simplest_model(self) -> str | None:
        """The first model within the tolerance. None if there is none, or no tolerance."""
        return next((row.model for row in self.rows if row.metric == CHOICE and row.passed), None)

    def outline(self) -> "Document":
        """What its published report says."""
        from cwverify.studies.outlines import budget_outline

        return budget_outline(self)


def budget(
    case: str | os.PathLike[str] | Case, *, tolerance: Any = None, truth: str | None = None
) -> BudgetResult:
    """Split CW's error in a drift case, and name the simplest model within `tolerance`.

    `tolerance` defaults to the case's limit on `max_position_error`, and `truth` to the fullest one
    that the case has the data for. It fails if no model will do, or if two truths disagree.
    """
    drift = case if isinstance(case, Case) else cases.load(case)
    if not isinstance(drift, DriftCase):
        raise InputError(f'{drift.label} is a {drift.kind} case. A budget needs kind = "drift".')
    allowed = (
        _case_limit(drift) if tolerance is None else read_positive("tolerance", tolerance, "m")
    )
    exact = truths.get(truth or _fullest_truth(drift.orbit))
    try:
        rows = tuple(_rows(drift, exact, allowed))
    except CwverifyError as error:
        raise type(error)(f"{drift.label}: {error}") from None
    provenance = environment(["numpy", "scipy", "boinor"]) | {
        "constants": {drift.id: {"mu": drift.orbit.mu, "body_radius": drift.orbit.surface or None}},
        "case_hashes": {drift.id: drift.definition_hash()},
    }
    return BudgetResult(rows, provenance)


def _case_limit(case: DriftCase) -> float | None:
    if ERROR not in case.limits:
        return None
    try:
        return case.limits[ERROR].value.require("m")[0]
    except InputError as error:
        raise InputError(f"{case.label}: limits.{ERROR} {error}") from None


def _fullest_truth(orbit: Orbit) -> str:
    if orbit.drag:
        return "j2-drag"
    return "j2" if orbit.j2 or (orbit.j2 is None and body_with_mu(orbit.mu)) else "kepler"


def _rows(case: DriftCase, exact: Truth, tolerance: float | None) -> Iterator[Row]:
    coast, names = Coast(case.orbit, case.start, case.duration), (case.id, "cw", exact.name)
    if case.duration > 0 and hits_surface(case.orbit, case.start[None], case.duration)[0]:
        raise PropagationError("the chaser meets the planet's surface. Shorten the flight.")
    noise, effects = coast.noise(exact), split(coast, exact)
    is_flat = "inclination" not in case.orbit_table.model_fields_set
    for name, effect in effects.items():
        note = "The case gives no inclination, so this is for an equatorial orbit."
        note = note if name == "j2" and is_flat else ""
        bound = noise if effect.peak else 0.0
        yield shared.length_row(names, f"{name}_error", effect.peak, bound, note=note)
        yield Row(*names, f"{name}_share", effect.share, "")
    errors = list(_model_rows(case.id, coast, exact, noise, main_cause(effects)))
    yield from errors
    if tolerance is not None:
        yield _choice(errors, tolerance)
    yield shared.cross_check(case.id, "cw", exact, coast)


def _model_rows(case: str, coast: Coast, exact: Truth, noise: float, cause: str) -> Iterator[Row]:
    for model in map(models.get, models.names()):
        if exact.two_body and not model.two_body:
            continue
        names = case, model.name, exact.name
        try:
            peak = coast.largest_gap(model, exact)[0]
        except PropagationError as error:
            yield Row(*names, ERROR, None, "m", note=str(error))
        else:
            yield shared.length_row(names, ERROR, peak, noise, note=cause * (model.name == "cw"))


def _choice(errors: list[Row], tolerance: float) -> Row:
    """The simplest model that is within the tolerance beyond doubt, or else the closest one."""
    bounds = [(row.value + (row.noise or 0.0), row) for row in errors if row.value is not None]
    within = [row for bound, row in bounds if bound <= tolerance]
    row = within[0] if within else min(bounds, key=lambda pair: pair[0])[1]
    names = row.case, row.model, row.truth
    return Row(*names, CHOICE, row.value, "m", bool(within), limit=tolerance, noise=row.noise)
