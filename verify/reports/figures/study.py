"""A study's error maps and log-log plots."""

import math
import textwrap
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numbers import show
from cwverify.common.text import printable
from cwverify.reports.document import Picture
from cwverify.reports.figures.style import new_figure
from cwverify.reports.study_grid import Choice, Layout
from cwverify.results.study import POWER_AXES, StudyResult, slope_metric

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PANELS, _PAGES = 12, 8  # in one figure; figures of one kind
_MARKERS = "osD^v<>"
_MISSING = "#d62728"


def pictures(result: StudyResult) -> list[Picture]:
    """A map over the two main axes, and a plot against each numeric axis that varies."""
    found = []
    for metric in result.study.headlines:
        drawing, stem = _Drawing(result, metric), metric.replace("_", "-").replace(".", "-")
        layout = drawing.layout
        if len(layout.numeric) > 1:
            caption = f"{metric} over {' and '.join(layout.numeric[:2])}."
            panels = layout.choices([*layout.numeric[2:], *reversed(layout.named)])
            found += _paged(f"{stem}-map", caption, panels, drawing.maps)
        for axis in layout.numeric:
            caption, panels = f"{metric} against {axis}.", layout.choices(layout.named[1:])
            found += _paged(f"{stem}-by-{axis}", caption, panels, partial(drawing.curves, axis))
    return found


def _paged(
    stem: str, caption: str, panels: Iterator[Choice], draw: Callable[[list[Choice]], "Figure"]
) -> list[Picture]:
    pages = [page for _ in range(_PAGES) if (page := list(islice(panels, _PANELS)))]
    if next(panels, None):
        caption += f" Only the first {_PAGES * _PANELS} panels are drawn; the table is whole."
    return [
        Picture(f"{stem}-{k}" if k > 1 else stem, caption, partial(draw, page))
        for k, page in enumerate(pages, 1)
    ]


class _Drawing:
    def __init__(self, result: StudyResult, metric: str) -> None:
        self.result, self.metric, self.layout = result, metric, Layout(result)
        self.values, self.tolerance = result.values(metric), result.study.tolerance
        self.quantity = f"{metric.replace('_', ' ')}, m"
        positive = self.values[self.values > 0]
        low, high = (positive.min(), positive.max()) if positive.size else (1.0, 1.0)
        self.low, self.high = low, max(high, 2 * low)

    def maps(self, page: list[Choice]) -> "Figure":
        up, across = self.layout.numeric[:2]
        figure = self._figure(page, {})
        meshes = [self._map(up, across, *panel) for panel in zip(figure.axes, page, strict=True)]
        figure.colorbar(meshes[0], ax=figure.axes, label=self.quantity, aspect=40)
        return figure

    def curves(self, axis: str, page: list[Choice]) -> "Figure":
        others = (other for other in self.layout.numeric if other != axis)
        held = {other: len(self.layout.axes[other]) - 1 for other in others}
        figure, lines = self._figure(page, held), (self.layout.named or ["model"])[0]
        for axes, choice in zip(figure.axes, page, strict=True):
            self._curves(axis, lines, axes, choice | held)
        return figure

    def _figure(self, page: list[Choice], held: Choice) -> "Figure":
        columns, study = 2 if len(page) == 4 else min(3, len(page)), self.result.study
        rows = math.ceil(len(page) / columns)
        figure = new_figure((max(7.0, 4.0 * columns), 1.0 + 3.3 * rows))
        setting = ", ".join(filter(None, [self.layout.fixed(), self.layout.describe(held)]))
        title, width = printable(study.title or study.id)[:90], max(95, 50 * columns)
        figure.suptitle(f"{title}\n{_wrapped(setting, width)}", parse_math=False, size=9)
        for number, choice in enumerate(page, 1):
            axes = figure.add_subplot(rows, columns, number)
            axes.set_title(_wrapped(self.layout.describe(choice), 48), size=9)
        return figure

    def _slice(self, choice: Choice, *spanned: str) -> Array:
        """The values along the spanned axes, in the order given."""
        place = self.layout.place(choice, *spanned)
        cut = self.values[tuple(slice(None) if k is None else k for k in place)]
        is_in_order = list(spanned) == [axis for axis in self.layout.axes if axis in spanned]
        return cut if is_in_order else cut.T

    def _scale(self, axis: str) -> tuple[Array, str, str]:
        """An axis's values in a handy unit, its label, and whether it is logarithmic."""
        values = np.array(self.layout.axes[axis])
        unit, size = {
            "altitude": ("km", 1e3),
            "separation": ("m", 1.0),
            "inclination": ("deg", math.pi / 180),
            "duration": (self.layout.time_unit.replace("orbit", "orbits"), 1.0),
        }.get(axis, ("", 1.0))
        steps = np.diff(values)
        is_log = values[0] > 0 and axis != "inclination" and steps.max() > 2 * steps.min()
        return values / size, f"{axis}, {unit}".removesuffix(", "), "log" if is_log else "linear"

    def _map(self, up: str, across: str, axes: "Axes", choice: Choice) -> Any:
        (y, y_label, y_scale), (x, x_label, x_scale) = self._scale(up), self._scale(across)
        errors = np.maximum(self._slice(choice, up, across), self.low)
        axes.set(xscale=x_scale, yscale=y_scale, xlabel=x_label, ylabel=y_label)
        if x_scale == "linear":
            axes.locator_params("x", nbins=5)
        edges = _edges(x, x_scale), _edges(y, y_scale)
        mesh = axes.pcolormesh(
            *edges, errors, norm="log", vmin=self.low, vmax=self.high, rasterized=True
        )
        known = errors[np.isfinite(errors)]
        if self.tolerance and known.size and known.min() < self.tolerance < known.max():
            for line in _contour(x, x_scale, y, y_scale, np.log(errors / self.tolerance)):
                axes.plot(*line, color="white", lw=3)
                axes.plot(*line, color="black", lw=1.2)
            axes.plot([], [], color="black", lw=1.2, label=show(self.tolerance, "m", 4))
        if (missing := np.nonzero(np.isnan(errors)))[0].size:
            label = f"no answer ({missing[0].size})"
            axes.plot(x[missing[1]], y[missing[0]], "x", color=_MISSING, ms=4, label=label)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="lower left", fontsize=8, frameon=True)
        return mesh

    def _curves(self, axis: str, lines: str, axes: "Axes", choice: Choice) -> None:
        x, label, scale = self._scale(axis)
        fitted = slope_metric(self.metric, axis)
        has_slopes = axis in POWER_AXES and (x > 0).sum() > 1
        slopes = self.result.at(fitted) if has_slopes else {}
        axes.set(xscale="log" if has_slopes else scale, xlabel=label, ylabel=self.quantity)
        axes.set_yscale("log", nonpositive="mask")
        shown = x > 0 if has_slopes else np.full(len(x), True)
        if not (self._slice(choice, axis, lines)[shown] > 0).any():  # nothing to scale the axis by
            axes.set_ylim((self.tolerance or 1.0) / 10, (self.tolerance or 1.0) * 10)
        for k in range(len(self.layout.axes[lines])):
            errors, name = self._slice(choice | {lines: k}, axis), self.layout.label(lines, k)
            slope = slopes.get(self.layout.place(choice | {lines: k}, axis))
            if slope and slope.value is not None:
                name += f", slope {slope.value:.2f}" + " (bent)" * ("single power" in slope.note)
            if missing := int(np.isnan(errors).sum()):
                name += f", {missing} with no answer"
            style: dict[str, Any] = {
                "marker": _MARKERS[k % len(_MARKERS)],
                "markevery": 1 + len(x) // 30,
            }
            axes.plot(x[shown], errors[shown], label=name, ms=5, mfc="none", lw=1.2, **style)
        if self.tolerance:
            axes.axhline(self.tolerance, color="black", ls="--", lw=0.8, label="tolerance")
        axes.grid(alpha=0.3)
        axes.legend(fontsize=7)


def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(text, width, break_on_hyphens=False)


def _edges(centres: Array, scale: str) -> Array:
    """Cell edges, halfway between the centres as the axis shows them."""
    even = np.log(centres) if scale == "log" else centres
    padded = np.pad(even, 1, mode="reflect", reflect_type="odd")
    edges: Array = (padded[1:] + padded[:-1]) / 2
    return np.exp(edges) if scale == "log" else edges


def _contour(x: Array, x_scale: str, y: Array, y_scale: str, excess: Array) -> Iterator[Array]:
    """Where `excess` is zero. It is interpolated in logarithms, in which a power law is exact."""
    from contourpy import contour_generator

    logs = np.array([[x_scale == "log"], [y_scale == "log"]])
    x, y = np.log(x) if logs[0, 0] else x, np.log(y) if logs[1, 0] else y
    for line in contour_generator(x, y, excess, line_type="Separate").lines(0.0):
        points = np.array(line).T
        yield np.exp(points, out=points, where=logs)
