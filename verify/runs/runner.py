"""The main job: run cases through a model and through truth."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Annotated, Any, TypeAlias

import numpy as np

from cwverify import cases as case_files
from cwverify import models
from cwverify import truth as truths
from cwverify.cases import Case
from cwverify.cases.fields import names_code
from cwverify.common.arrays import norm
from cwverify.common.errors import CwverifyError, InputError, suggest
from cwverify.common.options import Option, posted
from cwverify.common.progress import tracked, working
from cwverify.common.text import listed
from cwverify.common.unused import noting_unused
from cwverify.fidelity.model_choice import (
    MODEL_HELP,
    ModelLike,
    Settings,
    SettingsOption,
    SignatureOption,
    model_caveats,
    model_for,
)
from cwverify.fidelity.omissions import Extent, caveats_on
from cwverify.fidelity.truth_choice import truth_for, unused_inputs
from cwverify.flight.checked_plan import checked_planner
from cwverify.flight.cross_check import cross_check
from cwverify.flight.judging import advice_on_limits, judge
from cwverify.flight.measurement import POSITION, Measurement
from cwverify.flight.planner import Trial
from cwverify.flight.records import record
from cwverify.models import Model
from cwverify.results import Result, Row
from cwverify.results.metrics import MAX_SEPARATION, Better, Role
from cwverify.results.provenance import environment, of_cases

CaseLike: TypeAlias = str | os.PathLike[str] | Case
_ORIENTATION = ("inclination", "raan", "argument_of_periapsis")


@noting_unused
def run(
    *cases: Annotated[
        CaseLike | Iterable[CaseLike],
        Option("[CASE or FILE]...", "Default: the eight core cases.", list[str]),
    ],
    model: Annotated[ModelLike | None, posted("NAME", f"{MODEL_HELP} Default: the case's.")] = None,
    truth: Annotated[
        str | None, posted("NAME", "Default: the simplest with the forces that a case states.")
    ] = None,
    all: Annotated[bool, Option("", "Run every built-in case.", bool)] = False,
    cross_check: Annotated[bool, posted("", "Check against a second truth too.", bool)] = True,
    signature: SignatureOption = None,
    model_options: SettingsOption = None,
) -> Result:
    """Run cases, given by id or path, and judge the results. With none, run the eight core cases.

    `model` replaces each case's own. `truth` defaults to `kepler`, unless a case states another
    force. `all` adds every built-in case. `cross_check` runs each case under a second truth as
    well, and checks that the two agree.
    """
    if truth is not None:
        truths.get(truth)
    chosen = None if model is None else model_for(model, signature, model_options)
    loaded, rows, records, caveats = _load(cases, all), list[Row](), {}, defaultdict(list)
    dynamics = [chosen or _model_of(case, signature, model_options) for case in loaded]
    for case, own in tracked(zip(loaded, dynamics, strict=True), "Running", len(loaded)):
        try:
            exact = truth_for(case.orbit, truth)
            is_long = own.thresholds is not None and len(loaded) == 1  # several have their own bar
            with working("Calling your model") if is_long else nullcontext():
                trial = Trial(checked_planner(case, own), exact)
                measurements = _measure(case, trial, cross_check)
            found = judge(case, own.name, trial.truth, measurements)
        except CwverifyError as error:
            raise type(error)(f"{case.label}: {error}") from None
        rows, records[case.id] = rows + found, record(case, trial)
        for caveat in (*advice_on_limits(case, measurements), *_caveats(case, trial, found)):
            caveats[caveat].append(case.id)
    said = (
        text if len(ids) == len(loaded) else f"{listed(ids)}: {text}"
        for text, ids in caveats.items()
    )
    return Result(tuple(rows), _provenance(loaded), records, caveats=tuple(said))


def _load(requests: Sequence[CaseLike | Iterable[CaseLike]], everything: bool) -> list[Case]:
    """Read every case before flying any, so that a bad file is reported at once."""
    wanted: list[CaseLike] = [*case_files.names(core_only=not everything)]
    if requests and not everything:
        wanted.clear()
    for request in requests:
        if isinstance(request, Mapping):
            raise InputError("A case cannot be a dict. Save it as a TOML file, and give its path.")
        wanted += [request] if isinstance(request, str | os.PathLike | Case) else request
    if not wanted:
        raise InputError("The list of cases is empty. Name at least one.")
    loaded: dict[str, Case] = {}
    for item in wanted:
        case = item if isinstance(item, Case) else case_files.load(item)
        if case.default_model not in models.names() and not names_code(case.default_model):
            remedy = suggest(case.model, models.names())
            raise InputError(f'{case.label}: model = "{case.model}" is not a model. {remedy}')
        if loaded.setdefault(case.id, case) != case:
            raise InputError(
                f'{case.label}: the id "{case.id}" is taken by {loaded[case.id].label}. '
                'Set another with id = "...".'
            )
    return list(loaded.values())


def _model_of(case: Case, signature: str | None, settings: Settings) -> Model:
    try:
        return model_for(case.default_model, signature, settings, case.folder)
    except InputError as error:
        raise InputError(f"{case.label}: {error}") from None


def _measure(case: Case, trial: Trial, with_cross_check: bool) -> list[Measurement]:
    measurements = [_flag_impact(case, trial, item) for item in trial.planner.measure(trial)]
    if with_cross_check:
        measurements.append(cross_check(trial, float(norm(trial.errors[:, POSITION]).max())))
    return measurements


def _caveats(case: Case, trial: Trial, rows: Sequence[Row]) -> Iterator[str]:
    """A built-in case only repeats its paper, so the forces that the paper lacks get no sizes."""
    orbit, truth, duration = case.orbit, trial.truth, trial.planner.duration
    yield from model_caveats(trial.planner.model, truth, orbit)
    if case.reference and all(row.reference is None for row in rows):
        yield (
            f"The references were not checked: they are for {case.default_model} "
            "and two-body truth."
        )
    if case.id in case_files.names() and case == case_files.load(case.id):
        yield from (*truth.assumptions(orbit, duration), *unused_inputs(orbit, truth))
        return
    angles = [key for key in _ORIENTATION if key in case.orbit_table.model_fields_set]
    if angles and truth.two_body:
        yield f"The {listed(angles)} given can have no effect on two-body motion."
    lengths = [row for row in rows if row.unit == "m" and row.better == Better.LOWER]
    limits = [row.limit for row in lengths if row.limit and row.role != Role.CROSS_CHECK]
    error, reach = (float(norm(x[:, POSITION]).max()) for x in (trial.errors, trial.states))
    yield from caveats_on(Extent(orbit, reach, duration), truth, min(limits, default=error))


def _flag_impact(case: Case, trial: Trial, item: Measurement) -> Measurement:
    if item.metric is not MAX_SEPARATION:
        return item
    times = trial.times
    from_centre = trial.states[:, POSITION] + np.outer(case.orbit.motion(times).radius, [1, 0, 0])
    underground = norm(from_centre) < case.orbit_table.surface
    if not underground.any():
        return item
    return replace(
        item,
        breach=True,
        note=f"The chaser is below the planet's surface by t = {times[underground][0]:.4g} s. "
        "Truth treats the planet as a point, and goes on.",
    )


def _provenance(cases: Sequence[Case]) -> dict[str, Any]:
    about = ((c.id, c.orbit.mu, c.orbit_table.surface, c.definition_hash()) for c in cases)
    return environment(["numpy", "scipy", "astropy", "boinor"]) | of_cases(*about)
