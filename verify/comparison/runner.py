"""Start every model from the first common state, and measure it against the ephemerides."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np

from cwverify import models
from cwverify import truth as truths
from cwverify.cases.fields import names_code
from cwverify.common.arrays import Array
from cwverify.common.errors import CwverifyError, InputError
from cwverify.common.inputs.quantities import read_positive
from cwverify.common.options import Option
from cwverify.common.progress import tracked
from cwverify.common.unused import noting_unused, unused
from cwverify.comparison.arc import Arc, Peak, halves
from cwverify.comparison.reading import File, read_spacecraft
from cwverify.fidelity.model_choice import (
    MODEL_HELP,
    ModelLike,
    Settings,
    SettingsOption,
    SignatureOption,
    model_for,
)
from cwverify.fidelity.omissions import Extent, caveats_on
from cwverify.frames.forces import THIRD_BODIES
from cwverify.frames.named_orbits import NAMED_ORBITS
from cwverify.frames.propagator import Propagator
from cwverify.models import Model
from cwverify.results import Row
from cwverify.results.comparison import CASE, EPHEMERIS, Comparison
from cwverify.results.metrics import (
    FINAL_POSITION_ERROR,
    MAX_POSITION_ERROR,
    MAX_POSITION_ERROR_TIME,
    MAX_SEPARATION,
    MAX_VELOCITY_ERROR,
    Metric,
    Role,
    error,
    state_metrics,
)
from cwverify.results.provenance import environment, of_cases
from cwverify.results.rows import NOISE_SHARE
from cwverify.truth import Truth

_BESIDE = ("kepler", "j2")
_METRICS = (MAX_POSITION_ERROR, FINAL_POSITION_ERROR, MAX_VELOCITY_ERROR)
_NO_MARGIN = "It is within the tolerance, but not by the margin that the files leave in doubt."
_NOT_COVERED = "It is within the tolerance where it was compared, but the files miss some time."
_NO_FILE, _ZERO = "For a log, the chief's orbit", "Of that orbit. Default: 0."


def _reading(metavar: str, description: str, kind: Any = str) -> Option:
    """An option on how the files are read, which `cases --from` takes too."""
    return Option(metavar, description, kind, also=("cases",))


@noting_unused
def compare(
    chief: Annotated[File, Option("CHIEF", "The target's ephemeris, or a file that holds both.")],
    deputy: Annotated[File | None, Option("[DEPUTY]", "The chaser's ephemeris, or log.")] = None,
    *,
    model: Annotated[
        ModelLike | Sequence[ModelLike] | None,
        Option("NAME", f"Only this model. {MODEL_HELP} Repeatable.", list[str]),
    ] = None,
    truth: Annotated[
        str | Sequence[str] | None,
        Option("NAME", "Also this truth, such as full-force. Repeatable.", list[str]),
    ] = None,
    tolerance: Annotated[
        Any, Option("LENGTH", "The position error allowed for cw, or for each --model.")
    ] = None,
    skip: Annotated[Any, _reading("TIME", "Start this much later.")] = None,
    duration: Annotated[Any, Option("TIME", "Default: all; for two TLEs, one orbit.")] = None,
    chief_name: Annotated[str | None, _reading("NAME", "The chief, in a file of several.")] = None,
    deputy_name: Annotated[
        str | None, _reading("NAME", "The deputy, in a file of several.")
    ] = None,
    mu: Annotated[Any, _reading("GM", "Default: that of Earth, the Moon or Mars.")] = None,
    center: Annotated[str | None, _reading("BODY", "For a table that names no centre.")] = None,
    frame: Annotated[str | None, _reading("NAME", "For a table that names no frame.")] = None,
    time_system: Annotated[
        str | None, _reading("NAME", "For a table that names no time system.")
    ] = None,
    length_unit: Annotated[str | None, _reading("UNIT", "For a table without units.")] = None,
    epoch: Annotated[str | None, _reading("DATE", "For a table of elapsed times.")] = None,
    relative: Annotated[
        bool, _reading("", "The last file is a log of relative states.", bool)
    ] = False,
    axes: Annotated[
        str | None, _reading("AXES", "A log's: rtn, lvlh, +t,+r,-n or inertial.")
    ] = None,
    velocity_frame: Annotated[
        str | None, _reading("NAME", "A log's: rotating, or inertial for a plain difference.")
    ] = None,
    orbit: Annotated[
        str | None, _reading("NAME", f"{_NO_FILE}: {', '.join(NAMED_ORBITS)}.")
    ] = None,
    altitude: Annotated[Any, _reading("LENGTH", f"{_NO_FILE}, at periapsis.")] = None,
    radius: Annotated[Any, _reading("LENGTH", f"{_NO_FILE}, from the centre.")] = None,
    period: Annotated[Any, _reading("TIME", f"{_NO_FILE}, by its period.")] = None,
    mean_motion: Annotated[Any, _reading("RATE", f"{_NO_FILE}, by its rate.")] = None,
    eccentricity: Annotated[Any, _reading("NUMBER", _ZERO)] = None,
    inclination: Annotated[Any, _reading("ANGLE", _ZERO)] = None,
    raan: Annotated[Any, _reading("ANGLE", _ZERO)] = None,
    argument_of_periapsis: Annotated[Any, _reading("ANGLE", _ZERO)] = None,
    true_anomaly: Annotated[Any, _reading("ANGLE", "At the log's first row. Default: 0.")] = None,
    signature: SignatureOption = None,
    model_options: SettingsOption = None,
) -> Comparison:
    """Each model's error against two ephemerides, beside that of two-body and J2 propagation.

    `tolerance` limits the position error of each `model` named, or else of `cw`. Quantities are
    text with a unit, astropy quantities or SI numbers. `center` to `epoch` describe a table of
    states that does not describe itself. With `relative`, the last file is a log of the deputy's
    state about the chief, whose orbit may be given by `orbit` to `true_anomaly` in place of a file.
    """
    given = dict(locals())
    named = _models(_listed(model), signature, model_options)
    beside = [truths.get(name) for name in dict.fromkeys([*_BESIDE, *_listed(truth)])]
    if len(beside) == len(_BESIDE):
        unused("--truth", because=f"{' and '.join(_BESIDE)} are always run")
    limit = None if tolerance is None else read_positive("--tolerance", tolerance, "m")
    read = read_spacecraft(chief, deputy, given)
    arc = Arc(read.pair, read.mu, skip, duration)
    if limit and arc.one_spacecraft:
        raise InputError(f"No model can be held to --tolerance here. {arc.one_spacecraft}")
    rows, errors = list(_ephemeris_rows(arc)), dict[str, Array]()
    usual = (m for m in map(models.get, models.names()) if m.forces == m.forces_on(arc.orbit))
    flown: list[Propagator] = [*(named or usual), *beside]
    caveats = [*read.caveats, *arc.suspicions]
    caveats += [text for one in named for text in getattr(one, "remarks", ())]
    caveats += _on_the_truths(arc, beside[len(_BESIDE) :], limit)
    for one in tracked(flown, "Running models", len(flown)):
        first, *others = _model_rows(arc, one, errors)
        if limit and one in (named or [models.get("cw")]):
            first = _judged(first, limit, arc.coverage.complete)
        rows += [first, *others]
    return Comparison(
        tuple(rows),
        _provenance(arc),
        sources=read.sources,
        start=arc.pair.when(arc.start),
        orbit=arc.orbit,
        times=arc.times,
        states=arc.states,
        errors=errors,
        notes=(*arc.notes(), *_noise_note(arc, rows)),
        caveats=tuple(caveats),
    )


def _listed(given: Any) -> list[Any]:
    is_many = isinstance(given, Iterable) and not isinstance(given, str)
    return list(dict.fromkeys(given if is_many else [] if given is None else [given]))


def _models(given: list[Any], signature: str | None, settings: Settings) -> list[Model]:
    """The signature and settings are for those that are the user's own code."""
    own = [
        one
        for one in given
        if not isinstance(one, Model) and (callable(one) or names_code(str(one)))
    ]
    if not own:
        model_for("cw", signature, settings)  # which refuses any that are given
    return [model_for(one, signature, settings) if one in own else model_for(one) for one in given]


def _on_the_truths(arc: Arc, added: list[Truth], limit: float | None) -> Iterator[str]:
    """One that was asked for and cannot run is an error, and no mere row without a value."""
    extent = Extent(arc.orbit, float(halves(arc.states)[:, 0].max()), float(arc.times[-1]))
    for one in added:
        one.propagate(arc.orbit, arc.states[0], 1.0)
        undated = extent._replace(orbit=replace(arc.orbit, epoch=None))
        is_dated = THIRD_BODIES in one.forces  # the files' date is no input that others ignore
        yield from caveats_on(extent if is_dated else undated, one, limit or 0.0)


def _ephemeris_rows(arc: Arc) -> Iterator[Row]:
    row = partial(Row.of, (CASE, EPHEMERIS, EPHEMERIS))
    farthest = arc.largest(lambda t: np.zeros((len(t), 6)), -arc.states, 0)
    # The range is read from the files, so an error in the first state does not grow in it.
    doubt = farthest.noise - float(arc.noise[0])
    blur, allowed = float(arc.blur[:, 0].max()), NOISE_SHARE * farthest.value
    check = error("interpolation_error", "m", role=Role.SELF_CHECK)
    yield row(check, blur, passed=blur <= allowed, limit=allowed)
    yield row(error("interpolation_velocity_error", "m/s"), float(arc.blur[:, 1].max()))
    yield row(MAX_SEPARATION, farthest.value, noise=doubt, noise_limited=doubt > allowed)
    yield row(Metric("duration", "s"), float(arc.times[-1]))
    yield row(Metric("covered_duration", "s"), arc.coverage.seconds)
    yield from map(row, state_metrics("initial"), arc.states[0].tolist())


def _model_rows(arc: Arc, model: Propagator, errors: dict[str, Array]) -> list[Row]:
    """One model that has no answer must not hide the others'."""
    names = CASE, model.name, EPHEMERIS
    breaks: Sequence[float] = ()
    try:
        if isinstance(model, Model):
            model = model.checked_on(arc.orbit, arc.states[:1], float(arc.times[-1]))
            breaks = model.breaks
        fly = partial(model.propagate, arc.orbit, arc.states[0])
        misses = fly(arc.times) - arc.states
        position, velocity = (arc.largest(fly, misses, half, breaks) for half in (0, 1))
    except CwverifyError as refusal:
        return [Row.of(names, metric, None, note=str(refusal)) for metric in _METRICS]
    errors[model.name] = sizes = halves(misses)
    final = Peak(float(sizes[-1, 0]), float(arc.times[-1]), float(arc.noise[0]))
    measured = zip(_METRICS, (position, final, velocity), strict=True)
    return [
        *(Row.of(names, metric, peak.value).with_noise(peak.noise) for metric, peak in measured),
        Row.of(names, MAX_POSITION_ERROR_TIME, position.time),
    ]


def _judged(row: Row, limit: float, complete: bool) -> Row:
    """A model passes only if it would whichever way the files' own error went, and at all times."""
    judged = replace(row, passed=False, limit=limit)
    if row.value is None or row.value > limit:
        return judged
    if not complete:
        return replace(judged, note=_NOT_COVERED)
    if row.value + (row.noise or 0.0) > limit:
        return replace(judged, note=_NO_MARGIN)
    return replace(judged, passed=True)


def _noise_note(arc: Arc, rows: Sequence[Row]) -> Iterator[str]:
    """Only where it bears on the first model or on a verdict."""
    first = next(row for row in rows if row.model != EPHEMERIS)
    shown = [first, *(row for row in rows if row.limit)]
    doubtful = [row.noise or 0.0 for row in shown if row.noise_limited or row.note == _NO_MARGIN]
    if doubtful or not rows[0].passed:
        yield arc.explain_noise(max(doubtful, default=float(arc.noise[0])))


def _provenance(arc: Arc) -> dict[str, Any]:
    """The case is the motion itself, to the millimetre, however the files spell it."""
    motion = np.column_stack([arc.times, arc.states[:, :3]]).round(3) + 0.0
    digest = hashlib.sha256(motion.astype("<f8").tobytes()).hexdigest()
    about = of_cases((CASE, arc.orbit.mu, arc.orbit.surface, digest))
    return environment(["numpy", "astropy", "oem", "sgp4"]) | about
