"""Where a trend's points go in its small chart."""

from itertools import groupby
from typing import NamedTuple

from cwverify.reports.builders.history import heights
from cwverify.reports.values import amount
from cwverify.results.history import Series, Trends

_WIDTH, _HEIGHT, _MARGIN = 220, 36, 5


class Dot(NamedTuple):
    """A point. One with no answer stands at the top, apart from the line."""

    x: float
    y: float
    label: str
    failed: bool
    answered: bool


class Sparkline(NamedTuple):
    """Each of `lines` is the `points` of an SVG polyline."""

    width: int
    height: int
    dots: list[Dot]
    lines: list[str]


def sparkline(trends: Trends, series: Series) -> Sparkline:
    """Versions run from left to right, at the same places in every chart."""
    step = (_WIDTH - 2 * _MARGIN) / max(len(trends.versions) - 1, 1)
    dots = [
        Dot(
            round(_MARGIN + point.place * step, 1),
            round(_MARGIN + (0 if height is None else 1 - height) * (_HEIGHT - 2 * _MARGIN), 1),
            f"{trends.versions[point.place].name}: {amount(point.value, series.unit, 6)}",
            point.passed is False,
            height is not None,
        )
        for point, height in zip(series.points, heights(series), strict=True)
    ]
    stretches = (group for answered, group in groupby(dots, lambda dot: dot.answered) if answered)
    lines = [" ".join(f"{dot.x},{dot.y}" for dot in stretch) for stretch in stretches]
    return Sparkline(_WIDTH, _HEIGHT, dots, lines)
