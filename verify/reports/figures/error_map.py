"""One panel of a map. Contours are interpolated in logarithms, in which a power law is exact."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numbers import show

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HOLDS, _MISSING = "#b7e2cf", "#d55e00"
_MOST_LEVELS = 5


class Scale(NamedTuple):
    """The values along one side of a panel."""

    values: Array
    is_log: bool

    @property
    def even(self) -> Array:
        """The values as the panel spaces them."""
        return np.log(self.values) if self.is_log else self.values

    def restored(self, even: Array) -> Array:
        """The inverse of that."""
        return np.exp(even) if self.is_log else even


def draw_map(
    axes: "Axes", x: Scale, y: Scale, errors: Array, bound: float | None, span: tuple[float, float]
) -> Any:
    """Shade where the error is within the bound. With none, colour it, and return the colours."""
    axes.set(xscale="log" if x.is_log else "linear", yscale="log" if y.is_log else "linear")
    if not x.is_log:
        axes.locator_params("x", nbins=4)
    mesh = None
    if bound:
        _shade(axes, x, y, errors, bound)
        axes.set(xlim=x.values[[0, -1]], ylim=y.values[[0, -1]])
    else:
        colours: dict[str, Any] = {"norm": "log", "vmin": span[0], "vmax": span[1]}
        mesh = axes.pcolormesh(_edges(x), _edges(y), errors, rasterized=True, **colours)
    if (missing := np.nonzero(np.isnan(errors)))[0].size:
        places = x.values[missing[1]], y.values[missing[0]]
        axes.plot(*places, "x", color=_MISSING, ms=4, label="No answer", clip_on=False)
    return mesh


def _shade(axes: "Axes", x: Scale, y: Scale, errors: Array, bound: float) -> None:
    """A cell that has a corner with no answer is never shaded."""
    from contourpy import contour_generator
    from matplotlib.patches import PathPatch, Polygon
    from matplotlib.path import Path

    def restored(lines: Iterable[Any]) -> list[Array]:
        return [np.column_stack([x.restored(one[:, 0]), y.restored(one[:, 1])]) for one in lines]

    decades = np.log10(errors / bound)
    kinds: dict[str, Any] = {"line_type": "Separate", "fill_type": "OuterCode"}
    contours = contour_generator(x.even, y.even, decades, corner_mask=False, **kinds)
    regions, codes = contours.filled(-1e3, 0.0)[:2]
    for region, code in zip(restored(regions), codes, strict=True):
        axes.add_patch(PathPatch(Path(region, code), color=_HOLDS, lw=0, zorder=0.4))
    label = f"Within {show(bound, 'm', 4)}"
    axes.add_artist(Polygon(np.full((1, 2), np.nan), fc=_HOLDS, ec="black", label=label))
    for line in restored(contours.lines(0.0)):
        axes.plot(*line.T, color="black", lw=1.3)
    known = decades[np.isfinite(decades)]
    stride = math.ceil(np.ptp(known) / _MOST_LEVELS) or 1 if known.size else 1
    for level in (k * stride for k in range(-_MOST_LEVELS, _MOST_LEVELS + 1) if k):
        _labelled(axes, restored(contours.lines(level)), show(bound * 10.0**level, "m", 3))


def _labelled(axes: "Axes", lines: list[Array], text: str) -> None:
    """Thin lines, with the text on the longest if there is room."""
    for line in lines:
        axes.plot(*line.T, color="0.5", lw=0.6)
    if lines and len(longest := max(lines, key=len)) > 2:
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
        style: dict[str, Any] = {"ha": "center", "va": "center", "size": 7, "color": "0.25"}
        x, y = longest[len(longest) // 2]
        axes.text(x, y, text, bbox=box, in_layout=False, **style)


def _edges(scale: Scale) -> Array:
    """Cell edges, halfway between the centres as the axis shows them."""
    padded = np.pad(scale.even, 1, mode="reflect", reflect_type="odd")
    return scale.restored((padded[1:] + padded[:-1]) / 2)
