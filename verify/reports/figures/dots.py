"""Named values on one logarithmic scale, each with its limit: any result's overview."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from cwverify.reports.document import Picture
from cwverify.reports.figures.style import is_narrow, literal, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST = 36
_FLOOR, _CEILING = 1e-17, 1e30


class Dot(NamedTuple):
    """One line of the figure. With no value, only its name shows."""

    name: str
    value: float | None
    limit: float | None = None
    failed: bool = False


def overview(name: str, caption: str, quantity: str, dots: Iterable[Dot]) -> list[Picture]:
    """The picture, if there is anything to show. Of too many, the failures come first."""
    found = list(dots)
    if len(found) > _MOST:
        caption += f". Only {_MOST} of {len(found):,} are drawn"
        found = sorted(found, key=lambda dot: not dot.failed)[:_MOST]
    return [Picture(name, caption, partial(_draw, found, quantity))] if found else []


def _draw(dots: Sequence[Dot], quantity: str, width: float) -> "Figure":
    longest = 22 if is_narrow(width) else 60
    names = [literal(dot.name[-2 * longest :], longest) for dot in dots]
    lines = max(name.count("\n") for name in names) + 1
    figure = new_figure(width, 0.85 + min(0.06 + 0.11 * lines, 7 / len(dots)) * len(dots))
    axes = figure.add_subplot(xscale="log", xlabel=literal(quantity, 30))
    series = {
        ("o", "C0", "value"): [None if dot.failed else dot.value for dot in dots],
        ("X", "C1", "fails"): [dot.value if dot.failed else None for dot in dots],
        ("|", "black", "limit"): [dot.limit for dot in dots],
    }
    for (marker, colour, label), values in series.items():
        places = [k for k, value in enumerate(values) if value is not None]
        sizes = [min(max(abs(values[k] or 0.0), _FLOOR), _CEILING) for k in places]
        if places:
            axes.plot(sizes, places, marker, color=colour, markersize=6, label=label)
    axes.set_yticks(range(len(dots)), names)
    axes.set_ylim(len(dots) - 0.5, -0.5)
    low, high = axes.get_xlim() if axes.lines else (1.0, 1.0)
    axes.set_xlim(low / 4, high * 4)
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    if len(axes.lines) > 1:
        figure.legend(loc="outside lower right", ncols=3)
    return figure
