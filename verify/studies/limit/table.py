"""A study with `[limits]`: how far each model holds on each named orbit, to each tolerance."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Annotated, Any

from pydantic import PlainValidator

from cwverify import truth as truths
from cwverify.cases.fields import Table
from cwverify.common.progress import tracked
from cwverify.fidelity.model_choice import model_caveats
from cwverify.fidelity.omissions import estimates, title_of
from cwverify.flight.cross_check import cross_check
from cwverify.flight.judging import as_row
from cwverify.frames import Coordinates, Orbit
from cwverify.frames.forces import ON_SURFACES
from cwverify.frames.named_orbits import NAMED_ORBITS
from cwverify.results import Row
from cwverify.results.provenance import environment
from cwverify.results.validity import ESTIMATE, ROUGH_LIMIT, EffectMetrics, LimitTable, case_of
from cwverify.studies.durations import Duration
from cwverify.studies.effects import Coast
from cwverify.studies.families import ANY, FAMILIES, start_states
from cwverify.studies.grid import Names, Values, choice, model_names, names_of, numbers_in
from cwverify.studies.limit.answer import Question, answer
from cwverify.studies.study_file import StudyFile
from cwverify.studies.worst_start import INCLINATION, Starts, angles_that_matter

_SAMPLE = 100.0  # m, the separation of the flight that is cross-checked


class Limits(Table):
    """The first three are axes. Each limit holds at every phase."""

    orbit: Annotated[Names, names_of("named orbit", NAMED_ORBITS)]
    model: Annotated[Names, PlainValidator(model_names)] = ("cw",)
    tolerance: Annotated[Values, numbers_in("m", lambda size: size > 0, "a length above zero")]
    duration: Annotated[Duration, PlainValidator(Duration.parse)]
    family: Annotated[str, PlainValidator(lambda name: choice("family", FAMILIES, name))] = ANY
    truth: Annotated[str, PlainValidator(lambda name: choice("truth", truths.names(), name))] = "j2"


class LimitStudy(StudyFile):
    """The content of a study with `[limits]`, in SI."""

    limits: Limits

    @property
    def model_names(self) -> tuple[str, ...]:
        """Those of the table."""
        return self.limits.model


def tabulate(study: LimitStudy) -> LimitTable:
    """It passes if every limit holds when its flight is run again, and the truth is confirmed."""
    limits, exact, rows = study.limits, truths.get(study.limits.truth), list[Row]()
    orbits = {name: _orbit(name) for name in limits.orbit}
    cells = [*product(limits.orbit, limits.model, limits.tolerance)]
    for name, model, tolerance in tracked(cells, "Searching", len(cells)):
        question = Question.of(orbits[name], limits.duration, None)
        found = answer(
            case_of(study.id, name, tolerance), question, _starts(study, model), tolerance
        )
        limit = replace(found.rows[0], passed=None, note=found.rows[0].note or found.effect)
        rows += [replace(row, model=model) for row in (limit, *found.rows[1:2])]
    for name, orbit in orbits.items():
        rows += _about_the_orbit(study, name, orbit)
    caveats = [
        *(text for name in limits.model for text in model_caveats(study.model(name), exact, orbit)),
        *exact.assumptions(orbit, limits.duration.seconds(orbit)),
        "Each orbit is a circle. Even an eccentricity of 0.001 can make a limit far less.",
    ]
    about = ((row.case, study.definition_hash()) for row in rows)
    asked: dict[str, Any] = dict(limits) | {"duration": limits.duration._asdict()}
    provenance = environment(["numpy", "numba", "boinor"]) | {"case_hashes": dict(about)}
    provenance["study"] = {"id": study.id, "title": study.title, "limits": asked}
    return LimitTable(tuple(rows), provenance, caveats=tuple(caveats))


def _orbit(name: str) -> Orbit:
    named = NAMED_ORBITS[name]
    return Orbit.around(named.body, named.altitude, inclination=named.inclination)


def _starts(study: LimitStudy, name: str) -> Starts:
    model, exact = study.model(name), truths.get(study.limits.truth)
    angles = tuple(a for a in angles_that_matter(model, exact, False) if a != INCLINATION)
    return Starts(model, exact, Coordinates.RECTILINEAR, FAMILIES[study.limits.family], angles)


def _about_the_orbit(study: LimitStudy, name: str, orbit: Orbit) -> Iterator[Row]:
    """The cross-check, and where the forces that the truth lacks would end every model."""
    starts, seconds = _starts(study, study.limits.model[0]), study.limits.duration.seconds(orbit)
    start = start_states(orbit, _SAMPLE * starts.typical[:6], starts.coordinates)
    coast, names = Coast(orbit, start, seconds), (ESTIMATE, starts.truth.name)
    check = cross_check(coast.flown(starts.truth))
    yield as_row((f"{study.id}/{name}", study.limits.model[0], starts.truth.name), check)
    sizes = estimates(coast.extent(starts.truth), starts.truth)
    for force in (force for force in ON_SURFACES if sizes.get(force)):
        yield Row.of((f"{study.id}/{name}", *names), EffectMetrics.of(force).estimate, sizes[force])
    gradients = {force: size for force, size in sizes.items() if size and force not in ON_SURFACES}
    for tolerance in study.limits.tolerance if gradients else ():
        force = max(gradients, key=gradients.__getitem__)
        reach, case = _SAMPLE * tolerance / gradients[force], case_of(study.id, name, tolerance)
        yield Row.of((case, *names), ROUGH_LIMIT, reach, note=title_of(force, orbit))
