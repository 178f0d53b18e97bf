"""A study's error maps and log-log plots."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from cwverify.common.numbers import show
from cwverify.reports.document import Picture
from cwverify.reports.figures.error_map import Scale, draw_map
from cwverify.reports.figures.style import is_narrow, literal, new_figure
from cwverify.reports.study_grid import Choice, Layout
from cwverify.reports.study_tables import slope_text
from cwverify.reports.words import capital
from cwverify.results.study import POWER_AXES, StudyResult, slope_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PANELS, _PAGES = 6, 16  # in one figure; figures of one kind
_MARKERS = "osD^v<>"
Draw = Callable[[list[Choice], float], "Figure"]


def pictures(result: StudyResult) -> list[Picture]:
    """A map over the two main axes, and a plot against each numeric axis that varies."""
    found = []
    for metric in result.study.headlines:
        drawing, stem = _Drawing(result, metric), metric.replace("_", "-").replace(".", "-")
        layout, title = drawing.layout, capital(result.title_of(metric))
        if len(layout.numeric) > 1:
            caption = f"{title} {layout.conditions()}."
            if tolerance := result.study.tolerance:
                caption += f" It is within {show(tolerance, 'm', 4)} in the shaded region."
            panels = layout.choices([*layout.numeric[2:], *reversed(layout.named)])
            found += _paged(f"{stem}-map", caption, panels, drawing.maps)
        for axis in layout.numeric:
            held = {other: len(layout.axes[other]) - 1 for other in layout.numeric if other != axis}
            caption, panels = (
                f"{title} {layout.conditions(held)}.",
                layout.choices(layout.named[1:]),
            )
            found += _paged(
                f"{stem}-by-{axis}", caption, panels, partial(drawing.curves, axis, held)
            )
    return found


def _paged(stem: str, caption: str, panels: Iterator[Choice], draw: Draw) -> list[Picture]:
    pages = [page for _ in range(_PAGES) if (page := list(islice(panels, _PANELS)))]
    if next(panels, None):
        caption += f" Only the first {_PAGES * _PANELS} panels are drawn; the table is whole."
    return [
        Picture(f"{stem}-{k}" if k > 1 else stem, caption, partial(draw, page), 2)
        for k, page in enumerate(pages, 1)
    ]


class _Drawing:
    def __init__(self, result: StudyResult, metric: str) -> None:
        self.result, self.metric, self.layout = result, metric, Layout(result)
        self.values, self.tolerance = result.values(metric), result.study.tolerance
        self.quantity = f"{capital(result.title_of(metric))} (m)"

    def maps(self, page: list[Choice], width: float) -> "Figure":
        up, across = self.layout.numeric[:2]
        figure = self._figure(page, width, self.layout.heading(across), self.layout.heading(up), 2)
        positive = self.values[self.values > 0]
        low, high = (positive.min(), positive.max()) if positive.size else (1.0, 1.0)
        for axes, choice in zip(figure.axes, page, strict=True):
            errors = np.maximum(self.layout.cut(self.values, choice, up, across), low)
            scales = self._scale(across), self._scale(up)
            mesh = draw_map(axes, *scales, errors, self.tolerance, (low, max(high, 2 * low)))
        _legend(figure)
        if mesh:
            figure.colorbar(mesh, ax=figure.axes, label=self.quantity, aspect=30)
        return figure

    def curves(self, axis: str, held: Choice, page: list[Choice], width: float) -> "Figure":
        lines = (self.layout.named or ["model"])[0]
        entries = len(self.layout.axes[lines]) + 1
        figure = self._figure(page, width, self.layout.heading(axis), self.quantity, entries)
        for axes, choice in zip(figure.axes, page, strict=True):
            self._curves(axis, lines, axes, choice | held, with_slopes=len(page) == 1)
        _legend(figure)
        return figure

    def _figure(self, page: list[Choice], width: float, x: str, y: str, entries: int) -> "Figure":
        """Panels that share their scales, and room below for a legend of so many `entries`."""
        count, narrow = len(page), is_narrow(width)
        columns = 1 + (count > 3) if narrow else 2 if count == 4 else min(3, count)
        rows, legend = math.ceil(count / columns), 0.15 * math.ceil(entries / (1 if narrow else 3))
        height = min(2.6, 0.25 + (0.55 if columns == 1 < count else 0.75) * width / columns)
        figure = new_figure(width, 0.45 + height * rows + min(legend, 2.0))
        for k, choice in enumerate(page):
            first = figure.axes[0] if k else None
            axes = figure.add_subplot(rows, columns, k + 1, sharex=first, sharey=first)
            axes.set_title(
                literal(capital(self.layout.describe(choice)), int(14 * width / columns))
            )
            is_lowest, is_leftmost = k + columns >= count, k % columns == 0
            axes.tick_params(which="both", labelbottom=is_lowest, labelleft=is_leftmost)
            axes.tick_params(which="minor", labelbottom=False, labelleft=False)
            axes.set_xlabel(x if is_lowest else "")
            axes.set_ylabel(literal(y, int(15 * height)) if is_leftmost else "")
        return figure

    def _scale(self, axis: str) -> Scale:
        values = self.layout.values(axis)
        steps = np.diff(values)
        return Scale(
            values, values[0] > 0 and axis != "inclination" and steps.max() > 2 * steps.min()
        )

    def _curves(
        self, axis: str, lines: str, axes: "Axes", choice: Choice, with_slopes: bool
    ) -> None:
        (x, is_log), layout = self._scale(axis), self.layout
        has_slopes = axis in POWER_AXES and (x > 0).sum() > 1
        slopes = self.result.at(slope_name(self.metric, axis)) if has_slopes else {}
        axes.set_xscale("log" if has_slopes or is_log else "linear")
        axes.set_yscale("log", nonpositive="mask")
        shown = x > 0 if has_slopes else np.full(len(x), True)
        if not (
            layout.cut(self.values, choice, axis, lines)[shown] > 0
        ).any():  # nothing to scale by
            axes.update_datalim([(x[shown][0], (self.tolerance or 1.0) * k) for k in (0.1, 10)])
        for k in range(len(layout.axes[lines])):
            errors = layout.cut(self.values, choice | {lines: k}, axis)
            name = capital(layout.label(lines, k)) if lines != "model" else layout.cell(lines, k)
            slope = slope_text(slopes.get(layout.place(choice | {lines: k}, axis)))
            if with_slopes and slope:
                name += f", slope {slope}" if slope[-1].isdigit() else f", {slope}"
            if missing := int(np.isnan(errors).sum()):
                name += f", {missing} with no answer"
            style: dict[str, Any] = {"marker": _MARKERS[k % len(_MARKERS)], "mfc": "none", "ms": 4}
            style |= {"markevery": 1 + len(x) // 30, "label": literal(name, 48), "lw": 1.1}
            axes.plot(x[shown], errors[shown], **style)
        if self.tolerance:
            label = f"Tolerance, {show(self.tolerance, 'm', 4)}"
            axes.axhline(self.tolerance, color="black", ls="--", lw=0.8, label=label)


def _legend(figure: "Figure") -> None:
    """One for all panels, below them."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    longest = max((len(line) for label in entries for line in label.split("\n")), default=1)
    across = max(1, int(17 * figure.get_figwidth() / (longest + 7)))
    if entries:
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=across)
