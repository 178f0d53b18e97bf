"""`limit`: how far, how long or how eccentric a flight can be before a model is too wrong."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from typing import Annotated, Any, NamedTuple

from cwverify import models
from cwverify import truth as truths
from cwverify.cases.fields import ORBITS
from cwverify.common.arrays import Array, state_units
from cwverify.common.errors import InputError, PropagationError, look_up
from cwverify.common.inputs.quantities import read_positive, read_quantity
from cwverify.common.numbers import show
from cwverify.common.options import posted
from cwverify.flight.kinds.drift import mismatch
from cwverify.frames import Coordinates, Drag, Orbit
from cwverify.frames.bodies import EARTH, body_with_mu
from cwverify.results import Row
from cwverify.results.provenance import environment, of_cases
from cwverify.results.rows import NOISE_SHARE
from cwverify.results.validity import START_METRICS, LimitResult
from cwverify.studies.durations import Duration, read_duration
from cwverify.studies.effects import Coast, main_cause, split
from cwverify.studies.families import FAMILIES, start_states
from cwverify.studies.limit.search import MARGIN, Found, Search, Setting
from cwverify.studies.rows import digest, length_row

_ECCENTRICITIES = [0.0, *(10.0**k for k in range(-8, -1)), *(k / 20 for k in range(1, 20))]


class _Question(NamedTuple):
    metric: str
    unit: str
    setting: Callable[[float], Setting]
    ladder: list[float]


def limit(
    *,
    altitude: Annotated[Any, posted("LENGTH", "Of the target, at periapsis.", example="500km")],
    tolerance: Annotated[Any, posted("LENGTH", "The position error allowed.", example="1m")],
    duration: Annotated[Any, posted("TIME", "Of the coast.", example="2orbit")] = None,
    separation: Annotated[
        Any,
        posted(
            "LENGTH", "Alone, it finds the longest time; with --duration, the largest eccentricity."
        ),
    ] = None,
    family: Annotated[str, posted("NAME", f"One of: {', '.join(FAMILIES)}.")] = "any",
    model: Annotated[str, posted("NAME", "See cwverify models.")] = "cw",
    truth: Annotated[str | None, posted("NAME", "Default: the simplest that fits.")] = None,
    eccentricity: Annotated[Any, posted("NUMBER", "Default: 0.")] = None,
    inclination: Annotated[Any, posted("ANGLE", "It matters under J2.")] = 0.0,
    true_anomaly: Annotated[Any, posted("ANGLE", "Of the target, at the start.")] = 0.0,
    argument_of_periapsis: Annotated[Any, posted("ANGLE", "It matters under J2.")] = 0.0,
    body: Annotated[str, posted("NAME", "earth, moon or mars.")] = "earth",
    coordinates: Annotated[str, posted("NAME", "rectilinear or curvilinear.")] = "rectilinear",
    target_ballistic_coefficient: Annotated[Any, posted("MASS/AREA", "m/(Cd A), for drag.")] = None,
    chaser_ballistic_coefficient: Annotated[Any, posted("MASS/AREA", "The same.")] = None,
) -> LimitResult:
    """The largest separation at which a model's position error stays within `tolerance`.

    Given `separation` in place of `duration`, it finds the longest time; given both, the largest
    eccentricity. `altitude` is that of periapsis. Quantities are text such as "2 orbit", SI numbers
    or astropy quantities. `truth` defaults to the simplest one with the forces that are given.
    """
    direction, dynamics = look_up(FAMILIES, family, "family"), models.get(model)
    angles = {
        "inclination": read_quantity("inclination", inclination, "rad"),
        "true_anomaly": read_quantity("true_anomaly", true_anomaly, "rad"),
        "argument_of_periapsis": read_quantity(
            "argument_of_periapsis", argument_of_periapsis, "rad"
        ),
    }
    shape = 0.0 if eccentricity is None else read_quantity("eccentricity", eccentricity, "")
    orbit = Orbit.around(body, read_positive("altitude", altitude, "m"), shape, **angles)
    orbit = _with_drag(orbit, target_ballistic_coefficient, chaser_ballistic_coefficient)
    exact = truths.get(
        truth or ("j2-drag" if orbit.drag else "kepler" if dynamics.two_body else "j2")
    )
    if orbit.drag and not exact.has_drag:
        raise InputError(
            f"{exact.name} has no drag. Use j2-drag, or give no ballistic coefficients."
        )
    span = None if duration is None else read_duration("duration", duration)
    size = None if separation is None else read_positive("separation", separation, "m")
    if span and size and eccentricity is not None:
        raise InputError(
            "separation, duration and eccentricity are all given. Leave out the one to find."
        )
    allowed, question = read_positive("tolerance", tolerance, "m"), _question(orbit, span, size)
    system = look_up({one.value: one for one in Coordinates}, coordinates, "coordinate system")
    search = Search(dynamics, exact, system, allowed, question.setting, question.ladder)
    asked: dict[str, Any] = {"family": family, "coordinates": system.value, "tolerance": allowed}
    asked |= {"separation": size, "duration": span and span._asdict()}
    return _result(search, question, search.solve(direction), asked, orbit)


def _with_drag(orbit: Orbit, target: Any, chaser: Any) -> Orbit:
    if target is None and chaser is None:
        return orbit
    if target is None or chaser is None:
        raise InputError("Drag needs the ballistic coefficient of each craft. Give both.")
    if body_with_mu(orbit.mu) is not EARTH:
        raise InputError(
            "Only Earth has a built-in atmosphere. Use a study file with [orbit.drag]."
        )
    craft = (
        read_positive(f"{name}_ballistic_coefficient", value, "kg/m2")
        for name, value in (("target", target), ("chaser", chaser))
    )
    return replace(
        orbit, drag=Drag.of_earth(next(craft), next(craft), orbit.periapsis - orbit.surface)
    )


def _question(orbit: Orbit, span: Duration | None, size: float | None) -> _Question:
    if span and size:

        def stretched(e: float) -> Setting:
            other = replace(orbit, semi_major_axis=orbit.periapsis / (1 - e), eccentricity=e)
            return Setting(other, size, span.seconds(other))

        return _Question("largest_eccentricity", "", stretched, _ECCENTRICITIES)
    if span:
        seconds, ladder = span.seconds(orbit), _doublings(1.0, orbit.periapsis)
        return _Question("largest_separation", "m", lambda s: Setting(orbit, s, seconds), ladder)
    if size:
        ladder = _doublings(orbit.period / 16, ORBITS.value * orbit.period)
        return _Question("longest_duration", "s", lambda t: Setting(orbit, size, t), ladder)
    raise InputError(
        "Give a duration to find the largest separation, a separation to find the longest time, "
        "or both to find the largest eccentricity."
    )


def _doublings(first: float, last: float) -> list[float]:
    return [0.0, *(first * 2**k for k in range(math.ceil(math.log2(last / first)))), last]


def _result(
    search: Search, question: _Question, found: Found, asked: dict[str, Any], orbit: Orbit
) -> LimitResult:
    names = f"limit-{asked['family']}", search.model.name, search.truth.name
    noise = float(search.peaks(found.value or 0.0, found.direction[None]).noise[0])
    if noise >= NOISE_SHARE * search.tolerance:
        raise PropagationError(
            f"The noise of {search.truth.name} here, {show(noise, 'm', 2)}, is 1% or more of the "
            "tolerance. Raise the tolerance, or use a quieter truth, such as kepler or j2."
        )
    blur = (found.value or 0.0) * (MARGIN + noise / search.tolerance)
    note = " ".join(filter(None, (_caveat(found), mismatch(search.model, search.truth))))
    rows = [Row(*names, question.metric, found.value, question.unit, noise=blur, note=note)]
    if found.value is None:
        rows[0] = replace(rows[0], passed=False)
    else:
        rows += _at_the_limit(search, names, search.setting(found.value), found.direction, noise)
    question_asked = asked | {"altitude": orbit.periapsis - orbit.surface, "period": orbit.period}
    about = of_cases((names[0], orbit.mu, orbit.surface, digest([asked, asdict(orbit)])))
    return LimitResult(tuple(rows), environment(["numpy"]) | {"question": question_asked} | about)


def _caveat(found: Found) -> str:
    if found.beyond is None:
        return "The model still holds here, at the end of the range that is searched."
    place = "Even at zero," if found.value is None else "Just beyond this,"
    if math.isnan(found.beyond):
        return f"{place} the truth is undefined: a craft meets the surface."
    if math.isinf(found.beyond):
        return f"{place} the model has no answer."
    return f"{place} the error is {show(found.beyond, 'm', 4)}." if found.value is None else ""


def _at_the_limit(
    search: Search, names: tuple[str, str, str], setting: Setting, direction: Array, noise: float
) -> Iterator[Row]:
    """The limiting flight, measured again as a drift case would be. That is the result's check."""
    orbit, scaled = setting.orbit, setting.separation * direction
    coast = Coast(orbit, start_states(orbit, scaled, search.coordinates), setting.duration)
    peak, time = coast.largest_gap(search.model, search.truth)
    yield length_row(
        names,
        "max_position_error",
        peak,
        noise,
        limit=search.tolerance,
        passed=peak <= search.tolerance,
        note=main_cause(split(coast, search.truth)) if search.model.name == "cw" else "",
    )
    yield Row(*names, "max_position_error_time", time, "s", noise=1e-4 / orbit.mean_motion)
    state = scaled * state_units(orbit.mean_motion)
    for metric, value, unit in zip(START_METRICS, state, ["m"] * 3 + ["m/s"] * 3, strict=True):
        yield Row(*names, metric, float(value), unit)
