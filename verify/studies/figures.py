"""A study's error maps and log-log plots."""

import logging
import math
import textwrap
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from cwverify.frames.arrays import Array
from cwverify.reports.numbers import show
from cwverify.reports.terminal import printable
from cwverify.studies.layout import Choice, Layout
from cwverify.studies.table import POWER_AXES, StudyResult, headlines, slope_metric

_PANELS, _PAGES = 12, 8  # in one figure; figures of one kind
_MARKERS = "osD^v<>"
_MISSING = "#d62728"

_log = logging.getLogger(__name__)


def draw(result: StudyResult) -> dict[str, Figure]:
    """A map over the two main axes, and a plot against each numeric axis that varies."""
    figures: dict[str, Figure] = {}
    for metric in headlines(result.study):
        drawing, stem = _Drawing(result, metric), metric.replace("_", "-").replace(".", "-")
        if len(drawing.layout.numeric) > 1:
            figures |= _numbered(f"{stem}-map", drawing.maps())
        for axis in drawing.layout.numeric:
            figures |= _numbered(f"{stem}-by-{axis}", drawing.curves(axis))
    return figures


def _numbered(stem: str, figures: Iterator[Figure]) -> dict[str, Figure]:
    return {f"{stem}-{k}" if k > 1 else stem: one for k, one in enumerate(figures, 1)}


class _Drawing:
    def __init__(self, result: StudyResult, metric: str) -> None:
        self.result, self.metric, self.layout = result, metric, Layout(result)
        self.values, self.tolerance = result.values(metric), result.study.tolerance
        self.quantity = f"{metric.replace('_', ' ')}, m"
        positive = self.values[self.values > 0]
        low, high = (positive.min(), positive.max()) if positive.size else (1.0, 1.0)
        self.norm = LogNorm(low, max(high, 2 * low))

    def maps(self) -> Iterator[Figure]:
        up, across, *others = self.layout.numeric
        panels = [*others, *reversed(self.layout.named)]
        for figure, meshes in self._pages(panels, {}, partial(self._map, up, across)):
            figure.colorbar(meshes[0], ax=figure.axes, label=self.quantity)
            yield figure

    def curves(self, axis: str) -> Iterator[Figure]:
        lines, *panels = self.layout.named or ["model"]
        held = {other: -1 % len(self.layout.axes[other]) for other in self.layout.numeric}
        del held[axis]
        return (
            figure for figure, _ in self._pages(panels, held, partial(self._curves, axis, lines))
        )

    def _pages(
        self, panels: list[str], held: Choice, paint: Callable[[Axes, Choice], Any]
    ) -> Iterator[tuple[Figure, list[Any]]]:
        choices, study = self.layout.choices(panels), self.result.study
        for _ in range(_PAGES):
            if not (page := list(islice(choices, _PANELS))):
                return
            columns = 2 if len(page) == 4 else min(3, len(page))
            rows = math.ceil(len(page) / columns)
            figure = Figure((max(8.0, 4.8 * columns), 1.2 + 3.8 * rows), layout="constrained")
            setting = ", ".join(filter(None, [self.layout.fixed(), self.layout.describe(held)]))
            title = printable(study.title or study.id)[:90]
            figure.suptitle(
                f"{title}\n{_wrapped(setting, 52 * max(2, columns))}", parse_math=False, size=10
            )
            painted = []
            for number, choice in enumerate(page, 1):
                axes = figure.add_subplot(rows, columns, number)
                axes.set_title(_wrapped(self.layout.describe(choice), 55), size=9)
                painted.append(paint(axes, choice | held))
            yield figure, painted
        if next(choices, None):
            _log.warning(
                "Only the first %d panels are drawn. The table is whole.", _PAGES * _PANELS
            )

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

    def _map(self, up: str, across: str, axes: Axes, choice: Choice) -> Any:
        (y, y_label, y_scale), (x, x_label, x_scale) = self._scale(up), self._scale(across)
        errors = np.maximum(self._slice(choice, up, across), self.norm.vmin or 0.0)
        axes.set(xscale=x_scale, yscale=y_scale, xlabel=x_label, ylabel=y_label)
        if x_scale == "linear":
            axes.locator_params("x", nbins=5)
        edges = _edges(x, x_scale), _edges(y, y_scale)
        mesh = axes.pcolormesh(*edges, errors, norm=self.norm, rasterized=True)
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
            axes.legend(loc="lower left", fontsize=8)
        return mesh

    def _curves(self, axis: str, lines: str, axes: Axes, choice: Choice) -> None:
        x, label, scale = self._scale(axis)
        fitted = slope_metric(self.metric, axis)
        has_slopes = axis in POWER_AXES and (x > 0).sum() > 1
        slopes = self.result.at(fitted) if has_slopes else {}
        axes.set(xscale="log" if has_slopes else scale, xlabel=label, ylabel=self.quantity)
        axes.set_yscale("log", nonpositive="mask")
        if not (self.values > 0).any():
            axes.set_ylim(0.1, 10)
        shown = x > 0 if has_slopes else np.full(len(x), True)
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
    logs = np.array([[x_scale == "log"], [y_scale == "log"]])
    x, y = np.log(x) if logs[0, 0] else x, np.log(y) if logs[1, 0] else y
    for line in contour_generator(x, y, excess, line_type="Separate").lines(0.0):
        points = np.array(line).T
        yield np.exp(points, out=points, where=logs)
