"""The main job: fly cases through a model and through truth."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Annotated, Any, TypeAlias

import numpy as np

from cwverify import cases as case_files
from cwverify import models
from cwverify import truth as truths
from cwverify.cases import Case
from cwverify.common.arrays import norm
from cwverify.common.errors import CwverifyError, InputError, suggest
from cwverify.common.options import Option, posted
from cwverify.common.progress import tracked
from cwverify.flight import kinds
from cwverify.flight.base import POSITION, Measurement, Trial
from cwverify.flight.judging import judge
from cwverify.flight.records import record
from cwverify.results import Result, Row
from cwverify.results.provenance import environment, of_cases
from cwverify.results.result import CaseRecord
from cwverify.results.rows import CROSS_CHECK, is_noise_limited
from cwverify.truth import Truth

CaseLike: TypeAlias = str | os.PathLike[str] | Case


def run(
    *cases: Annotated[
        CaseLike | Iterable[CaseLike],
        Option("[CASE or FILE]...", "Default: the eight core cases.", list[str]),
    ],
    model: Annotated[str | None, posted("NAME", "Default: each case's own model.")] = None,
    truth: Annotated[str | None, posted("NAME", "Default: kepler; j2-drag with drag.")] = None,
    all: Annotated[bool, Option("", "Run every built-in case.", bool)] = False,
    cross_check: Annotated[bool, posted("", "Check against a second truth too.", bool)] = True,
) -> Result:
    """Fly cases, given by id or path, and judge the results. With none, fly the eight core cases.

    `model` replaces each case's own. `truth` defaults to `kepler`, or to `j2-drag` for a case with
    drag. `all` adds every built-in case. `cross_check` flies each case under a second truth as
    well, and checks that the two agree.
    """
    wanted = None if truth is None else truths.get(truth)
    if model is not None:
        models.get(model)
    loaded = _load(cases, all)
    rows: list[Row] = []
    records = {}
    for case in tracked(loaded, "Flying", len(loaded)):
        try:
            primary = _truth_for(case, wanted)
            witness = truths.get(primary.witness) if cross_check else None
            case_rows, records[case.id] = _fly(case, model or case.default_model, primary, witness)
        except CwverifyError as error:
            raise type(error)(f"{case.label}: {error}") from None
        rows += case_rows
    return Result(tuple(rows), _provenance(loaded), records)


def _load(requests: Sequence[CaseLike | Iterable[CaseLike]], everything: bool) -> list[Case]:
    """Read every case before flying any, so that a bad file is reported at once."""
    wanted: list[CaseLike] = [*case_files.names(core_only=not everything)]
    if requests and not everything:
        wanted.clear()
    for request in requests:
        wanted += [request] if isinstance(request, str | os.PathLike | Case) else request
    if not wanted:
        raise InputError("The list of cases is empty. Name at least one.")
    loaded: dict[str, Case] = {}
    for item in wanted:
        case = item if isinstance(item, Case) else case_files.load(item)
        if case.default_model not in models.names():
            remedy = suggest(case.model, models.names())
            raise InputError(f'{case.label}: model = "{case.model}" is not a model. {remedy}')
        if loaded.setdefault(case.id, case) != case:
            raise InputError(
                f'{case.label}: the id "{case.id}" is taken by {loaded[case.id].label}. '
                'Set another with id = "...".'
            )
    return list(loaded.values())


def _truth_for(case: Case, wanted: Truth | None) -> Truth:
    """Drag that a case states is never ignored, since it can outweigh every other error."""
    truth = wanted or truths.get("j2-drag" if case.orbit.drag else "kepler")
    if case.orbit.drag and not truth.has_drag:
        raise InputError(f"{truth.name} has no drag. Use j2-drag, or drop [orbit.drag].")
    return truth


def _fly(
    case: Case, model: str, truth: Truth, witness: Truth | None
) -> tuple[list[Row], CaseRecord]:
    flight = kinds.plan(case, models.get(model))
    trial = Trial(flight, truth)
    measurements = [_flag_impact(case, trial, item) for item in flight.measure(trial)]
    limits = {}
    if witness:
        second = Trial(flight, witness)
        measurements.append(_disagreement(trial, second))
        limits[CROSS_CHECK] = trial.length_noise + second.length_noise
    return judge(case, model, trial.truth, measurements, limits), record(case, trial)


def _disagreement(trial: Trial, witness: Trial) -> Measurement:
    gap = float(norm((trial.states - witness.states)[:, POSITION]).max())
    error, note = float(norm(trial.errors[:, POSITION]).max()), ""
    if is_noise_limited(error, witness.length_noise):
        note = (
            f"The noise of {witness.truth.name}, up to {witness.length_noise:.2g} m, is 1% or more "
            f"of the model's error of {error:.2g} m, so it cannot confirm that figure."
        )
    return Measurement(CROSS_CHECK, gap, "m", note=note)


def _flag_impact(case: Case, trial: Trial, item: Measurement) -> Measurement:
    if item.metric != "max_separation":
        return item
    times = trial.flight.times
    from_centre = trial.states[:, POSITION] + np.outer(case.orbit.motion(times).radius, [1, 0, 0])
    underground = norm(from_centre) < case.orbit_table.surface
    if not underground.any():
        return item
    return replace(
        item,
        breach=True,
        note=f"The chaser is below the planet's surface by t = {times[underground][0]:.4g} s. "
        "Truth treats the planet as a point and flies on.",
    )


def _provenance(cases: Sequence[Case]) -> dict[str, Any]:
    about = ((c.id, c.orbit.mu, c.orbit_table.surface, c.definition_hash()) for c in cases)
    return environment(["numpy", "scipy", "astropy", "boinor"]) | of_cases(*about)
