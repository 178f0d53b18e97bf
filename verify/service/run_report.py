"""The report of a recorded run. Its result is made again from its document, with its figures."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from cwverify.common.errors import CwverifyError
from cwverify.frames import Orbit
from cwverify.regression.stored import StoredResult
from cwverify.reports.builders import document_of
from cwverify.reports.formats import html
from cwverify.results import Result
from cwverify.results.comparison import Comparison, Source
from cwverify.results.gate import GateResult, TargetReport
from cwverify.results.metrics import Role
from cwverify.results.rows import CLOCK, EXACT
from cwverify.results.study import (
    POWER_AXES,
    PlaceNames,
    StudyDescription,
    StudyResult,
    slope_name,
)
from cwverify.results.timing import SLOWDOWN, TimingResult
from cwverify.results.undeclared import study_headlines
from cwverify.results.validity import BudgetResult, LimitResult, LimitTable

_NONSENSE = (CwverifyError, ValueError, LookupError, ArithmeticError, TypeError, AttributeError)


def render(stored: StoredResult, site: html.Site) -> str:
    """The rows were checked when it was recorded. If the rest makes no sense, they stand alone."""
    with suppress(*_NONSENSE):
        found = _restorer(stored)(stored)
        if found.verdict is stored.verdict:
            return html.render(document_of(replace(found, caveats=stored.caveats)), site=site)
    return html.render(document_of(replace(stored, cases={})), site=site)


def _restorer(stored: StoredResult) -> Callable[[StoredResult], Result]:
    study, metrics = (
        stored.provenance.get("study", {}),
        {(row.truth, row.metric) for row in stored.rows},
    )
    kinds: dict[Callable[[StoredResult], Result], bool] = {
        partial(_as_plain, LimitTable): "limits" in study,
        partial(_as_plain, BudgetResult): any(row.role == Role.EFFECT for row in stored.rows),
        partial(_as_plain, TimingResult): (CLOCK, SLOWDOWN.name) in metrics,
        _gate: "targets" in stored.document,
        _comparison: "comparison" in stored.document,
        _limit: "question" in stored.provenance,
        _study: "grid" in study,
    }
    return next((restore for restore, is_it in kinds.items() if is_it), lambda one: one)


def _as_plain(kind: type[Result], stored: StoredResult) -> Result:
    return kind(stored.rows, stored.provenance)


def _gate(stored: StoredResult) -> Result:
    flown = [row for row in stored.rows if row.truth != EXACT]
    targets = tuple(
        replace(target, flights=tuple(row for row in flown if row.model == target.name))
        for target in TypeAdapter(list[TargetReport]).validate_python(stored.document["targets"])
    )
    return GateResult(stored.rows, stored.provenance, targets=targets)


def _limit(stored: StoredResult) -> Result:
    return LimitResult(stored.rows, stored.provenance, curves=stored.document.get("curves", {}))


def _comparison(stored: StoredResult) -> Result:
    """Of the orbit, a page needs only the period."""
    kept = stored.document["comparison"]
    errors = kept["position_error"], kept["velocity_error"]
    return Comparison(
        stored.rows,
        stored.provenance,
        sources=(Source(**kept["chief"]), Source(**kept["deputy"])),
        start=kept["start"],
        orbit=Orbit.from_period(kept["period"], stored.provenance["constants"]["compare"]["mu"]),
        times=np.array(kept["time"], dtype=float),
        states=np.array(kept["relative_state"], dtype=float),
        errors={name: np.column_stack([half[name] for half in errors]) for name in errors[0]},
        notes=tuple(map(str, kept["notes"])),
    )


def _study(stored: StoredResult) -> Result:
    """Each row's place in the grid is found from its names."""
    about, (name,) = stored.provenance["study"], stored.provenance["constants"]
    axes = {axis: tuple(values) for axis, values in about["grid"].items()}
    if math.prod(map(len, axes.values())) > len(stored.rows):
        raise ValueError("the grid has more points than there are rows")
    names, whole = (
        PlaceNames(name, axes, about["time_unit"]),
        [range(len(v)) for v in axes.values()],
    )
    places: dict[tuple[str, Any], Any] = {}
    for axis in ("", *POWER_AXES):
        spans = [[None] if key == axis else span for key, span in zip(axes, whole, strict=True)]
        places |= {(axis, names.of(place)): place for place in product(*spans)}
    lengths = (row.metric for row in stored.rows if row.unit == "m")
    headlines = [*map(str, about.get("headlines") or study_headlines(lengths))]
    spanned = {slope_name(metric, axis): axis for metric in headlines for axis in POWER_AXES}
    keys = ((spanned.get(r.metric, ""), (r.case, r.model, r.truth)) for r in stored.rows)
    sampling = about.get("samples", 0), about.get("seed", 0)
    study = StudyDescription(
        name,
        about["title"],
        about["tolerance"],
        axes,
        names.time_unit,
        {},
        headlines,
        *sampling,
    )
    limits = tuple(stored.document.get("limits", ()))
    found = tuple(places.get(key, (None,) * len(axes)) for key in keys)
    return StudyResult(stored.rows, stored.provenance, study=study, places=found, limits=limits)
