"""`limit`: how far, how long or how eccentric a flight can be before a model is too wrong."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cwverify import models
from cwverify import truth as truths
from cwverify.cases.fields import ORBITS
from cwverify.flight.kinds.drift import mismatch
from cwverify.frames import Coordinates, Drag, Orbit
from cwverify.frames.arrays import Array, state_units
from cwverify.frames.bodies import EARTH, body_with_mu
from cwverify.frames.errors import InputError, PropagationError
from cwverify.frames.propagator import look_up
from cwverify.reports.numbers import show
from cwverify.results import Result, Row
from cwverify.results.provenance import environment
from cwverify.results.rows import NOISE_SHARE
from cwverify.studies.effects import Coast, main_cause, split
from cwverify.studies.families import FAMILIES, start_states
from cwverify.studies.quantities import Span, read, read_positive, read_span
from cwverify.studies.rows import digest, length_row
from cwverify.studies.search import MARGIN, Found, Search, Setting

if TYPE_CHECKING:
    from cwverify.reports.document import Document

_ECCENTRICITIES = [0.0, *(10.0**k for k in range(-8, -1)), *(k / 20 for k in range(1, 20))]
START_METRICS = tuple(f"start_{part}" for part in ("x", "y", "z", "vx", "vy", "vz"))


@dataclass(frozen=True)
class LimitResult(Result):
    """The first row is the limit. The others describe the flight at that limit."""

    @property
    def value(self) -> float | None:
        """The limit in SI, or None if even zero is too much."""
        return self.rows[0].value

    @property
    def state(self) -> Array:
        """The start state that sets the limit, in the coordinates that were asked for."""
        return np.array([row.value for row in self.rows if row.metric in START_METRICS])

    def outline(self) -> "Document":
        """What its published report says."""
        from cwverify.studies.outlines import limit_outline

        return limit_outline(self)


class _Question(NamedTuple):
    metric: str
    unit: str
    setting: Callable[[float], Setting]
    ladder: list[float]


def limit(
    *,
    altitude: Any,
    tolerance: Any,
    duration: Any = None,
    separation: Any = None,
    family: str = "any",
    model: str = "cw",
    truth: str | None = None,
    eccentricity: Any = None,
    inclination: Any = 0.0,
    true_anomaly: Any = 0.0,
    argument_of_periapsis: Any = 0.0,
    body: str = "earth",
    coordinates: str = "rectilinear",
    target_ballistic_coefficient: Any = None,
    chaser_ballistic_coefficient: Any = None,
) -> LimitResult:
    """The largest separation at which a model's position error stays within `tolerance`.

    Given `separation` in place of `duration`, it finds the longest time; given both, the largest
    eccentricity. `altitude` is that of periapsis. Quantities are text such as "2 orbit", SI numbers
    or astropy quantities. `truth` defaults to the simplest one with the forces that are given.
    """
    direction, dynamics = look_up(FAMILIES, family, "family"), models.get(model)
    angles = {
        "inclination": read("inclination", inclination, "rad"),
        "true_anomaly": read("true_anomaly", true_anomaly, "rad"),
        "argument_of_periapsis": read("argument_of_periapsis", argument_of_periapsis, "rad"),
    }
    shape = 0.0 if eccentricity is None else read("eccentricity", eccentricity, "")
    orbit = Orbit.around(body, read_positive("altitude", altitude, "m"), shape, **angles)
    orbit = _with_drag(orbit, target_ballistic_coefficient, chaser_ballistic_coefficient)
    exact = truths.get(
        truth or ("j2-drag" if orbit.drag else "kepler" if dynamics.two_body else "j2")
    )
    if orbit.drag and not exact.has_drag:
        raise InputError(
            f"{exact.name} has no drag. Use j2-drag, or give no ballistic coefficients."
        )
    span = None if duration is None else read_span("duration", duration)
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


def _question(orbit: Orbit, span: Span | None, size: float | None) -> _Question:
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
    provenance = environment(["numpy"]) | {
        "question": asked | {"altitude": orbit.periapsis - orbit.surface, "period": orbit.period},
        "constants": {names[0]: {"mu": orbit.mu, "body_radius": orbit.surface}},
        "case_hashes": {names[0]: digest([asked, asdict(orbit)])},
    }
    return LimitResult(tuple(rows), provenance)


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
