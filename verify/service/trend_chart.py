"""Where a trend's points, ticks and labels go in its chart.

A page may have hundreds, so they are plain SVG: matplotlib would take a tenth of a second for each.
"""

import math
from collections.abc import Callable
from itertools import groupby
from typing import NamedTuple

from cwverify.reports.builders.history import least_span
from cwverify.reports.values import amount
from cwverify.results.history import Series, Trends

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 350, 190, 78, 340, 10, 138
_INSET, _MOST_VERSIONS, _LONGEST_NAME = 10, 8, 12
_LARGEST, _LOGARITHMIC_FROM = 1e100, 100.0


class Dot(NamedTuple):
    """A point. One with no answer stands at the top, apart from the line."""

    x: float
    y: float
    label: str
    failed: bool
    answered: bool


class Chart(NamedTuple):
    """Each of `lines` is the `points` of an SVG polyline. A tick is a place and its label."""

    dots: list[Dot]
    lines: list[str]
    values: list[tuple[float, str]]
    versions: list[tuple[float, str]]
    first_move: float | None


def chart(trends: Trends, series: Series) -> Chart:
    """Versions run from left to right, at the same places in every chart."""
    names, step = [one.name for one in trends.versions], RIGHT - LEFT - 2 * _INSET
    across = [
        round(LEFT + _INSET + k * step / max(len(names) - 1, 1), 1) for k in range(len(names))
    ]
    height, ticks = _scale(series)
    dots = [
        Dot(
            across[point.place],
            TOP if point.value is None else height(point.value),
            f"{names[point.place]}: {amount(point.value, series.unit, 6)}",
            point.passed is False,
            point.value is not None,
        )
        for point in series.points
    ]
    stretches = (group for answered, group in groupby(dots, lambda dot: dot.answered) if answered)
    moved = series.first_move.version if series.first_move else None
    shown = range(len(names) - 1, -1, -math.ceil(len(names) / _MOST_VERSIONS))
    return Chart(
        dots,
        [" ".join(f"{dot.x},{dot.y}" for dot in stretch) for stretch in stretches],
        list(zip(map(height, ticks), _labels(ticks, series.unit), strict=True)),
        [(across[k], _shortened(names[k])) for k in shown],
        across[names.index(moved)] if moved in names else None,
    )


def _scale(series: Series) -> tuple[Callable[[float], float], list[float]]:
    """A value's height, and round values to mark. Noise and last digits stay flat."""
    values = [_bounded(point.value) for point in series.points if point.value is not None] or [0.0]
    low, high = min(values), max(values)
    is_log = low > 1 / _LARGEST and high > _LOGARITHMIC_FROM * low
    even = math.log10 if is_log else float
    spare = max(0.0, _bounded(least_span(series, max(-low, high))) - (high - low)) / 2
    low, high = (even(low), even(high)) if is_log else (low - min(spare, abs(low)), high + spare)
    step = max(_round_step((high - low) / 3), 1.0 if is_log else 0.0)
    first, last = math.floor(low / step), math.ceil(high / step)

    def height(value: float) -> float:
        share = (even(_bounded(value)) / step - first) / max(last - first, 1)
        return round(BOTTOM - share * (BOTTOM - TOP), 1)

    return height, [10 ** (k * step) if is_log else k * step for k in range(first, last + 1)]


def _round_step(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(max(least, 1 / _LARGEST)))
    return next(k * decade for k in (1, 2, 5, 10, 20) if k * decade >= least)


def _labels(ticks: list[float], unit: str) -> list[str]:
    for digits in range(3, 10):
        if len(set(texts := [amount(tick, unit, digits) for tick in ticks])) == len(ticks):
            break
    return texts


def _bounded(value: float) -> float:
    return min(max(value, -_LARGEST), _LARGEST)


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
