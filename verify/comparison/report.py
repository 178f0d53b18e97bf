"""A comparison for a terminal: what was read, each model's error, and one verdict."""

import math
from collections.abc import Iterator

import numpy as np

from cwverify.comparison.result import EPHEMERIS, Comparison, Source
from cwverify.reports.numbers import plain, show
from cwverify.reports.terminal import CHECK_WORDS, count, fit
from cwverify.results import Row

BESIDE = {"kepler": "two-body (kepler)", "j2": "two-body and J2 (j2)"}
COLUMNS = {
    "max_position_error": "largest error",
    "final_position_error": "at the end",
    "max_velocity_error": "in velocity",
}
_INSTANTS = 6
_WORTH_A_WORD = 1e-3  # m


def render(result: Comparison) -> str:
    """At most 100 columns wide."""
    blocks = [sources(result), _errors(result), _over_time(result), _notes(result)]
    texts = ["\n".join(part for line in block for part in fit(line)) for block in blocks]
    return "\n\n".join([*filter(None, texts), "\n".join(fit(verdict(result)))]) + "\n"


def verdict(result: Comparison) -> str:
    """What was checked, and how that went."""
    blur, *judged = result.checks
    if not blur.passed:
        return (
            f"FAIL  interpolation may be off by {_size(blur)}, which is over 1% of the separation."
        )
    if not judged:
        return "PASS  interpolation is within 1% of the separation. No --tolerance judged a model."
    failed, limit = [row for row in judged if not row.passed], show(judged[0].limit or 0.0, "m", 6)
    names = ", ".join(row.model for row in failed or judged)
    return (
        f"FAIL  not shown within {limit}: {names}" if failed else f"PASS  within {limit}: {names}"
    )


def sources(result: Comparison) -> Iterator[str]:
    """How each file was read, and the motion between them."""
    for role, source in zip(("chief", "deputy"), result.sources, strict=True):
        yield f"{role:<8} {source.file}: {_described(source)}"
    orbit, span = result.orbit, float(result.times[-1])
    yield (
        f"common   {plain(span, 6)} s ({plain(span / orbit.period, 3)} orbits) "
        f"from {result.start}, at {count(len(result.times), 'time')}"
    )
    if (covered := result.row(EPHEMERIS, "covered_duration").value or 0.0) < span:
        yield (
            f"covered  only {plain(round(covered, 6), 6)} s "
            f"({plain(round(covered / orbit.period, 9), 3)} orbits) of that, "
            "without the gaps and holes"
        )
    yield (
        f"orbit    about {result.sources[0].center.title()}: "
        f"a {show(orbit.semi_major_axis, 'm', 7)}, "
        f"e {plain(round(orbit.eccentricity, 7), 3)}, i {math.degrees(orbit.inclination):.2f} deg"
    )
    first = [plain(round(value, 9), 9) for value in result.states[0].tolist()]
    yield f"start    rtn position {' '.join(first[:3])} m"
    yield f"         rtn velocity {' '.join(first[3:])} m/s"
    blur = result.row(EPHEMERIS, "interpolation_error")
    how = f"interpolation error {_size(blur)}"
    if not blur.value:
        tables = covered and any(source.states for source in result.sources)
        how = "only peaks between samples are interpolated" if tables else "nothing is interpolated"
    where = " where compared" * (covered < span)
    yield f"range    up to {_size(result.row(EPHEMERIS, 'max_separation'), 6)}{where}; {how}"


def position_noise(result: Comparison) -> float:
    """The most that the files leave in doubt in any model's position error."""
    rows = (row for row in result.rows if row.unit == "m" and row.model != EPHEMERIS)
    return max((row.noise or 0.0 for row in rows), default=0.0)


def _described(source: Source) -> str:
    parts = [source.format, source.frame, source.time_system]
    if source.states:
        segments = f" in {source.segments} segments" * (source.segments > 1)
        parts += [f"{source.states:,} states{segments}", source.interpolation]
    return ", ".join(filter(None, parts))


def _errors(result: Comparison) -> Iterator[str]:
    width = _label_width(result)
    yield f"{'model':<{width}}" + "".join(f"{title:>16}" for title in COLUMNS.values())
    for name in dict.fromkeys(row.model for row in result.rows if row.model != EPHEMERIS):
        rows = [result.row(name, metric) for metric in COLUMNS]
        check = CHECK_WORDS[rows[0].passed]
        sizes = "".join(f"{_size(row, 4):>16}" for row in rows)
        yield f"{BESIDE.get(name, name):<{width}}{sizes}  {check}"
        if rows[0].note:
            yield f"    {rows[0].note}"
    floor = result.row("kepler", "max_position_error")
    if (floor.value or 0.0) > max(10 * (floor.noise or 0.0), _WORTH_A_WORD):
        yield f"Exact two-body motion is {_size(floor)} off: no two-body model can explain that."
    if any(row.noise_limited for row in result.rows):
        noise = show(position_noise(result), "m", 2)
        yield f"~ The files' own error, about {noise} in position, is 1% or more of this value."


def _over_time(result: Comparison) -> Iterator[str]:
    wanted = np.linspace(0, result.times[-1], _INSTANTS + 1)[1:]
    places = np.unique([np.abs(result.times - time).argmin() for time in wanted])
    orbits = result.times[places] / result.orbit.period
    width = _label_width(result)
    yield f"{'error after, orbits':<{width}}" + "".join(f"{plain(n, 3):>11}" for n in orbits)
    for name, errors in result.errors.items():
        sizes = "".join(f"{show(error, 'm', 3):>11}" for error in errors[places, 0])
        yield f"{BESIDE.get(name, name):<{width}}{sizes}"


def _label_width(result: Comparison) -> int:
    return max(len(BESIDE.get(row.model, row.model)) for row in result.rows) + 1


def _notes(result: Comparison) -> Iterator[str]:
    return (f"Note: {note}" for note in result.notes)


def _size(row: Row, digits: int = 2) -> str:
    if row.value is None:
        return "no answer"
    return "~" * row.noise_limited + show(row.value, row.unit, digits)
