"""A case's pictures: its path, and its error over time."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from cwverify.common.arrays import Array
from cwverify.common.numbers import readable_unit
from cwverify.common.text import printable
from cwverify.frames.axes import Axes
from cwverify.reports.figures.style import is_narrow, new_figure
from cwverify.results.result import CaseRecord

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Panel
    from matplotlib.figure import Figure

_DIRECTIONS = (("radial, up", "radial, down"), ("ahead", "behind"), ("normal", "anti-normal"))
_MOST_POINTS = 2000
_MOST_LABELS = 12
_NOTICEABLE = 1e-3  # of the path's size


def trajectory(record: CaseRecord, model: str, truth: str, width: float) -> "Figure":
    """The orbit's plane, with up upward and ahead to the right; below it any cross-track motion."""
    axes, kept = Axes.parse(record.axes), _thinned(len(record.time))
    linear, true = np.array(record.model_position)[kept], np.array(record.truth_position)[kept]
    radial, along, normal = map(axes.directions.index, range(3))
    reach = float(np.abs(true).max())
    upright = [radial, normal] if np.abs(true[:, normal]).max() > _NOTICEABLE * reach else [radial]
    unit, size = readable_unit(reach, "m", record.display_unit)
    burns = np.array([burn.position for burn in record.burns]).reshape(-1, 3) / size

    figure = new_figure(width, 2.1 + 0.1 * width + 0.7 * (len(upright) - 1))
    grid = figure.subplots(
        len(upright), sharex=True, squeeze=False, height_ratios=[2, 1][: len(upright)]
    )
    for panel, up in zip(grid[:, 0], upright, strict=True):
        _draw_paths(panel, *(path[:, [along, up]] for path in (linear / size, true / size, burns)))
        panel.set_ylabel(_axis_label(axes, up, unit), parse_math=False)
        panel.yaxis.set_inverted(axes.signs[up] < 0)
    grid[-1, 0].set_xlabel(_axis_label(axes, along, unit), parse_math=False)
    grid[-1, 0].xaxis.set_inverted(axes.signs[along] < 0)
    _name_burns(grid[0, 0], [burn.name for burn in record.burns], burns[:, [along, radial]])
    _legend(figure, grid[0, 0], [f"truth ({truth})", model, "start", "target", "burn"])
    figure.align_ylabels()
    return figure


def error_history(record: CaseRecord, noise: float, width: float) -> "Figure":
    """The model's position error, over a band for the truth's own noise if that can be seen."""
    errors = np.array(record.position_error)
    kept = np.union1d(_thinned(len(errors)), [errors.argmax()])
    unit, size = readable_unit(
        float(errors.max()), "m", record.display_unit if errors.max() > 0.1 else "m"
    )
    in_orbits = abs(record.time[-1]) >= record.period / 2
    clock = record.period if in_orbits else 1.0

    figure = new_figure(width, 2.1 + 0.1 * width)
    panel = figure.add_subplot()
    panel.plot(np.array(record.time)[kept] / clock, errors[kept] / size, color="C0")
    for burn in record.burns:
        panel.axvline(burn.time / clock, color="0.45", linewidth=0.7, linestyle=":")
    if noise > _NOTICEABLE * errors.max():
        panel.axhspan(0, noise / size, color="0.88", zorder=0, label="numerical error")
        panel.legend()
    panel.set_xlabel("Time (orbits)" if in_orbits else "Time (s)")
    panel.set_ylabel(printable(f"Position error ({unit})"), parse_math=False)
    panel.set_ylim(bottom=0)
    panel.margins(x=0.01)
    return figure


def _thinned(count: int) -> NDArray[np.intp]:
    return np.linspace(0, count - 1, min(count, _MOST_POINTS)).round().astype(int)


def _draw_paths(panel: "Panel", linear: Array, true: Array, burns: Array) -> None:
    panel.plot(*true.T, color="C0", linewidth=2.4, alpha=0.55)
    panel.plot(*linear.T, color="C1", linewidth=1.0, linestyle="--")
    panel.plot(*true[0], "o", color="black", markerfacecolor="none", markersize=8, zorder=4)
    panel.plot(0, 0, "+", color="black", markersize=9, zorder=5)
    if len(burns):
        panel.plot(*burns.T, "D", color="C1", markersize=5.5, markeredgecolor="white")
    panel.margins(0.08, 0.12)


def _name_burns(panel: "Panel", names: list[str], places: Array) -> None:
    """Above and below in turn, since burns crowd together near the target."""
    for k, (name, place) in enumerate(zip(names[:_MOST_LABELS], places, strict=False)):
        panel.annotate(
            printable(name[:24]),
            tuple(place),
            xytext=(0, -11 if k % 2 else 6),
            textcoords="offset points",
            ha="center",
            fontsize=7.5,
            parse_math=False,
            in_layout=False,
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.4, "alpha": 0.8},
        )


def _legend(figure: "Figure", panel: "Panel", labels: list[str]) -> None:
    lines = panel.get_lines()
    shown = [printable(label[:24]) for label in labels[: len(lines)]]
    across = 3 if is_narrow(figure.get_figwidth()) else 5
    legend = figure.legend(lines, shown, loc="outside lower center", ncols=across, columnspacing=1)
    for text in legend.get_texts():
        text.set_parse_math(False)


def _axis_label(axes: Axes, index: int, unit: str) -> str:
    direction = _DIRECTIONS[axes.directions[index]][axes.signs[index] < 0]
    return printable(f"{'xyz'[index]}, {direction} ({unit})")
