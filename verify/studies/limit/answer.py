"""One limit against one truth, and the flight that sets it, as rows."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from cwverify.cases.fields import ORBITS
from cwverify.common.arrays import Array, state_units
from cwverify.common.errors import CwverifyError, InputError, PropagationError
from cwverify.common.numbers import show
from cwverify.fidelity.model_choice import is_built_in
from cwverify.fidelity.omissions import Extent
from cwverify.frames import Orbit
from cwverify.results import Row
from cwverify.results.metrics import (
    MAX_POSITION_ERROR,
    MAX_POSITION_ERROR_TIME,
    MAX_SEPARATION,
    Metric,
)
from cwverify.results.rows import NOISE_SHARE
from cwverify.results.validity import (
    LARGEST_ECCENTRICITY,
    LARGEST_SEPARATION,
    LONGEST_DURATION,
    START_METRICS,
    under_j2,
)
from cwverify.studies.checked_search import checked_limit
from cwverify.studies.durations import Duration
from cwverify.studies.effects import main_effect, split
from cwverify.studies.limit_search import FINE, Found, Search
from cwverify.studies.worst_start import ANGLE_METRICS, ANGLE_NOISE, Setting, Starts

_SHARES = [10 ** (k / 4) for k in (-8, -6, -4, -3, -2, -1, 0, 1, 2)]
_ECCENTRICITIES = [0.0, *(10.0**k for k in range(-8, -1)), *(k / 20 for k in range(1, 20))]


class Question(NamedTuple):
    """`setting` turns the unknown into a flight, and `ladder` holds the values to try in turn."""

    metric: Metric
    setting: Callable[[float], Setting]
    ladder: list[float]

    @classmethod
    def of(cls, orbit: Orbit, span: Duration | None, size: float | None) -> "Question":
        """Whichever of the separation, the duration and the eccentricity is not given."""
        if span and size:

            def stretched(e: float) -> Setting:
                other = replace(orbit, semi_major_axis=orbit.periapsis / (1 - e), eccentricity=e)
                return Setting(other, size, span.seconds(other))

            return cls(LARGEST_ECCENTRICITY, stretched, _ECCENTRICITIES)
        if span:
            seconds, ladder = span.seconds(orbit), _doublings(1.0, orbit.periapsis)
            return cls(LARGEST_SEPARATION, lambda s: Setting(orbit, s, seconds), ladder)
        if size:
            ladder = _doublings(orbit.period / 16, ORBITS.value * orbit.period)
            return cls(LONGEST_DURATION, lambda t: Setting(orbit, size, t), ladder)
        raise InputError(
            "Give a duration to find the largest separation, a separation to find the longest "
            "time, or both to find the largest eccentricity."
        )


class Answer(NamedTuple):
    """The first row is the limit. `effect` is the one that ends it, in words, if that is known.

    `starts` have the model that it was found with.
    """

    rows: list[Row]
    extent: Extent
    starts: Starts
    place: Array
    effect: str = ""


def answer(
    case: str, question: Question, starts: Starts, tolerance: float, is_under_j2: bool = False
) -> Answer:
    """The limiting flight is measured again, as a drift case would be. That is the check.

    An answer that `is_under_j2` follows one in two-body motion, so its metrics have other names.
    """
    search = Search(starts, tolerance, question.setting, question.ladder)
    found, starts = checked_limit(search)
    search, names = replace(search, starts=starts), (case, starts.model.name, starts.truth.name)
    setting = question.setting(found.value or 0.0)
    noise = float(search.peaks(found.value or 0.0, found.place[None]).noise[0])
    if noise >= NOISE_SHARE * tolerance:
        raise PropagationError(
            f"The noise of {starts.truth.name} here, {show(noise, 'm', 2)}, is 1% or more of the "
            "tolerance. Raise the tolerance, or use a quieter truth, such as kepler or j2."
        )

    def row(metric: Metric, value: float | None, **more: Any) -> Row:
        return Row.of(names, under_j2(metric) if is_under_j2 else metric, value, **more)

    blur = (found.value or 0.0) * (FINE.margin + noise / tolerance)
    limit = row(question.metric, found.value, noise=blur, note=_note(found, starts, tolerance))
    if found.value is None:
        return Answer([replace(limit, passed=False)], Extent(*setting), starts, found.place)
    coast, effect = starts.coast(setting, found.place), ""
    # Other models cannot have J2 switched off. A jump is no effect that can be seen from below it.
    if is_built_in(starts.model) or (starts.model.two_body and not found.jumps_past(tolerance)):
        effect = main_effect(split(coast, starts.model, starts.truth), coast.orbit)
    (peak, time), extent = coast.largest_gap(starts.model, starts.truth), coast.extent(starts.truth)
    start = setting.separation * found.place[:6] * state_units(setting.orbit.mean_motion)
    error = row(MAX_POSITION_ERROR, peak, note=f"The main cause is {effect}." if effect else "")
    rows = [
        limit,
        replace(error.with_noise(noise), limit=tolerance, passed=peak <= tolerance),
        row(MAX_POSITION_ERROR_TIME, time, noise=1e-4 / coast.orbit.mean_motion),
        *map(row, START_METRICS, start.tolist()),
        row(MAX_SEPARATION, extent.reach).with_noise(noise + FINE.margin * extent.reach),
        *(row(ANGLE_METRICS[a], getattr(coast.orbit, a), noise=ANGLE_NOISE) for a in starts.angles),
    ]
    return Answer(rows, extent, starts, found.place, effect)


def error_curve(question: Question, found: Answer) -> list[tuple[float, float]]:
    """The error from the start that sets the limit, below the limit and a little past it."""
    middle, curve = found.rows[0].value or 100 * question.ladder[1], []
    with suppress(CwverifyError):  # past its limit, the user's own model may give up
        for value in sorted({min(middle * share, question.ladder[-1]) for share in _SHARES}):
            error = float(found.starts.peaks(question.setting(value), found.place[None]).error[0])
            if math.isfinite(error):
                curve.append((value, error))
    return curve


def _doublings(first: float, last: float) -> list[float]:
    return [0.0, *(first * 2**k for k in range(math.ceil(math.log2(last / first)))), last]


def _note(found: Found, starts: Starts, tolerance: float) -> str:
    if found.beyond is None:
        return "The model still holds here, at the end of the range that is searched."
    place = "Even at zero," if found.value is None else "Just beyond this,"
    if math.isnan(found.beyond):
        return f"{place} the truth is undefined: a spacecraft meets the surface."
    if math.isinf(found.beyond):
        why = getattr(starts.model, "refusal", "").removesuffix(".")
        return f"{place} the model has no answer {why}".strip() + "."
    if found.value is None or found.jumps_past(tolerance):
        return f"{place} the error is {show(found.beyond, 'm', 4)}."
    return ""
