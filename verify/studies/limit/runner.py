"""`limit`: how far, how long or how eccentric a flight can be before a model is too wrong."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from typing import Annotated, Any

from cwverify import truth as truths
from cwverify.common.errors import InputError, PropagationError, look_up
from cwverify.common.inputs.quantities import read_positive
from cwverify.common.options import posted
from cwverify.common.progress import working
from cwverify.common.text import listed
from cwverify.common.unused import flag_for, noting_unused, unused
from cwverify.fidelity.model_choice import (
    MODEL_HELP,
    ModelLike,
    SettingsOption,
    SignatureOption,
    model_caveats,
    model_for,
)
from cwverify.fidelity.omissions import caveats_on, estimates
from cwverify.fidelity.orbit_choice import ANGLES, orbit_of, with_named_orbit
from cwverify.fidelity.truth_choice import truth_for
from cwverify.frames import Coordinates, Orbit
from cwverify.frames.forces import FORCES, THIRD_BODIES
from cwverify.frames.named_orbits import NAMED_ORBITS
from cwverify.models import Model
from cwverify.results.provenance import environment, of_cases
from cwverify.results.validity import LARGEST_ECCENTRICITY, LimitResult
from cwverify.studies.digest import digest
from cwverify.studies.durations import read_duration
from cwverify.studies.families import FAMILIES
from cwverify.studies.limit.answer import Answer, Question, answer, error_curve
from cwverify.studies.worst_start import ANOMALY, PERIAPSIS, Starts, angles_that_matter
from cwverify.truth import Truth

_WORST = "Default: the worst."


@noting_unused
def limit(
    *,
    altitude: Annotated[
        Any, posted("LENGTH", "The target's, at periapsis.", example="500km")
    ] = None,
    tolerance: Annotated[Any, posted("LENGTH", "The position error allowed.", example="1m")],
    duration: Annotated[
        Any, posted("TIME", "How long the chaser coasts.", example="2orbit")
    ] = None,
    separation: Annotated[
        Any,
        posted(
            "LENGTH",
            "Give it to find the longest time or, with --duration, the largest eccentricity.",
        ),
    ] = None,
    family: Annotated[str, posted("NAME", f"The kind of start: {', '.join(FAMILIES)}.")] = "any",
    model: Annotated[ModelLike, posted("NAME", MODEL_HELP)] = "cw",
    truth: Annotated[
        str | None, posted("NAME", "Default: two-body motion, and J2 beside it.")
    ] = None,
    orbit: Annotated[
        str | None, posted("NAME", f"A named orbit: {', '.join(NAMED_ORBITS)}.")
    ] = None,
    radius: Annotated[Any, posted("LENGTH", "From the centre, at periapsis.")] = None,
    period: Annotated[Any, posted("TIME", "Of the target's orbit.")] = None,
    eccentricity: Annotated[Any, posted("NUMBER", "Default: 0.")] = None,
    inclination: Annotated[Any, posted("ANGLE", f"It matters under J2. {_WORST}")] = None,
    true_anomaly: Annotated[Any, posted("ANGLE", f"Of the target, at the start. {_WORST}")] = None,
    argument_of_periapsis: Annotated[Any, posted("ANGLE", f"It matters under J2. {_WORST}")] = None,
    raan: Annotated[Any, posted("ANGLE", "It matters under full-force. Default: 0.")] = None,
    body: Annotated[str | None, posted("NAME", "earth (default), moon or mars.")] = None,
    coordinates: Annotated[str, posted("NAME", "rectilinear or curvilinear.")] = "rectilinear",
    mean_elements: Annotated[bool, posted("", "The orbit is a mean one under J2.", bool)] = False,
    frame_roll: Annotated[
        bool, posted("", "Velocities include J2's roll of the frame.", bool)
    ] = False,
    target_ballistic_coefficient: Annotated[
        Any, posted("MASS/AREA", "The target's m/(Cd A).")
    ] = None,
    chaser_ballistic_coefficient: Annotated[
        Any, posted("MASS/AREA", "The chaser's m/(Cd A).")
    ] = None,
    turning_air: Annotated[
        bool, posted("", "The atmosphere of j2-drag turns with Earth.", bool)
    ] = False,
    epoch: Annotated[Any, posted("DATE", "In UTC, for full-force.", example="2024-04-25")] = None,
    gravity_degree: Annotated[
        int | None, posted("N", "For full-force. Default: up to 70.", int)
    ] = None,
    target_area_to_mass: Annotated[Any, posted("AREA/MASS", "The target's, for sunlight.")] = None,
    chaser_area_to_mass: Annotated[Any, posted("AREA/MASS", "The chaser's, for sunlight.")] = None,
    reflectivity: Annotated[Any, posted("NUMBER", "C_R, for sunlight.", example="1.3")] = None,
    signature: SignatureOption = None,
    model_options: SettingsOption = None,
) -> LimitResult:
    """The largest separation at which a model's position error stays within `tolerance`.

    Given `separation` in place of `duration`, it finds the longest time; given both, the largest
    eccentricity. It holds for every phase and inclination that is not given. Quantities are text
    such as "2 orbit", SI numbers or astropy quantities. `truth` defaults to the simplest one with
    the forces that are given; if that is two-body motion, the limit under J2 is found as well.
    """
    given = with_named_orbit(locals())
    target, direction = orbit_of(given), look_up(FAMILIES, family, "family")
    span = None if duration is None else read_duration("duration", duration)
    size = None if separation is None else read_positive("separation", separation, "m")
    if span and size and eccentricity is not None:
        raise InputError(
            "separation, duration and eccentricity are all given. Leave out the one to find."
        )
    allowed, question = read_positive("tolerance", tolerance, "m"), Question.of(target, span, size)
    system = look_up({one.value: one for one in Coordinates}, coordinates, "coordinate system")
    dynamics, is_eccentric = model_for(model, signature, model_options), bool(span and size)
    exact = truth_for(target, truth, dynamics)
    against = [exact, truths.get("j2")] if truth is None and exact.two_body else [exact]
    every = [
        Starts(
            dynamics,
            one,
            system,
            direction,
            _open_angles(dynamics, one, target, is_eccentric, given),
        )
        for one in against
    ]
    asked: dict[str, Any] = {"family": family, "coordinates": system.value, "tolerance": allowed}
    asked |= {"separation": size, "duration": span and span._asdict()}
    with working("Searching for the limit"):
        return _result(every, question, asked, target, given)


def _open_angles(
    model: Model, truth: Truth, orbit: Orbit, is_eccentric: bool, given: Mapping[str, Any]
) -> tuple[str, ...]:
    """A true anomaly fixes the whole phase, so periapsis is then at the node unless it is given."""
    fixed = {*given, PERIAPSIS} if ANOMALY in given else {*given}
    matter = angles_that_matter(model, truth, is_eccentric or orbit.eccentricity > 0)
    return tuple(angle for angle in matter if angle not in fixed)


def _result(
    every: list[Starts],
    question: Question,
    asked: dict[str, Any],
    orbit: Orbit,
    given: Mapping[str, Any],
) -> LimitResult:
    case, tolerance, caveats = f"limit-{asked['family']}", asked["tolerance"], list[str]()
    last = answer(case, question, every[0], tolerance)
    rows, curves = list(last.rows), {last.starts.truth.name: error_curve(question, last)}
    for other in every[1:]:
        try:
            starts = replace(other, model=last.starts.model)
            last = answer(case, question, starts, tolerance, is_under_j2=True)
            rows += last.rows
            curves[starts.truth.name] = error_curve(question, last)
        except PropagationError as error:
            caveats.append(f"The limit under J2 was not found. {error}")
    starts = last.starts
    caveats += [
        *_on_the_orbit(starts, last, question, given),
        *model_caveats(starts.model, starts.truth, orbit),
    ]
    caveats += caveats_on(last.extent, starts.truth, tolerance)
    sizes = estimates(last.extent, starts.truth).items()
    larger = [FORCES[force] for force, size in sizes if (size or 0.0) > tolerance]
    described: dict[str, Any] = {
        "altitude": orbit.periapsis - orbit.surface,
        "period": orbit.period,
    }
    described |= {key: getattr(orbit, key) for key in ("eccentricity", *ANGLES) if key in given}
    about = of_cases((case, orbit.mu, orbit.surface, digest([asked, asdict(orbit)])))
    provenance = (
        environment(["numpy"]) | {"question": asked | described, "left_out": larger} | about
    )
    return LimitResult(tuple(rows), provenance, caveats=tuple(caveats), curves=curves)


def _on_the_orbit(
    starts: Starts, found: Answer, question: Question, given: Mapping[str, Any]
) -> Iterator[str]:
    """What was neither given nor searched, and what was given in vain."""
    orbit, finds_shape = found.extent.orbit, question.metric is LARGEST_ECCENTRICITY
    matter = angles_that_matter(starts.model, starts.truth, finds_shape or orbit.eccentricity > 0)
    if THIRD_BODIES in starts.truth.forces:
        matter.append("raan")
        unused("--turning-air", because=f"the atmosphere of {starts.truth.name} always turns")
    if zeros := [angle for angle in matter if angle not in (*given, *starts.angles)]:
        yield f"This holds only with the {listed(zeros).replace('_', ' ')} at zero."
    if not starts.truth.two_body:
        matter.append(PERIAPSIS)  # on a circle it is a part of the phase
    idle = (flag_for(angle) for angle in ANGLES if angle not in matter)
    unused(*idle, because=f"on this orbit, the error under {starts.truth.name} is the same for any")
    if "eccentricity" not in given and not finds_shape:
        yield (
            "The orbit is taken as a circle. Even --eccentricity 0.001 can make the limit far less."
        )
