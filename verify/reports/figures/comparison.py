"""A comparison's pictures."""

from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from cwverify.common.arrays import Array
from cwverify.reports.figures.style import is_narrow, literal, new_figure
from cwverify.results.comparison import Comparison

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BESIDE = {"kepler": "two-body (kepler)", "j2": "two-body and J2 (j2)"}
_BINS = 1000
_DECADES = 9  # shown below the largest error
_DASHES = ("-", "--", "-.")
_BEHIND = {
    "kepler": {"color": "0.7", "linewidth": 4, "zorder": 1.8},
    "j2": {"color": "0.55", "linewidth": 3, "linestyle": ":", "zorder": 1.8},
}


def errors(result: Comparison, width: float) -> "Figure":
    """Each model's position error, over the band that the files leave in doubt."""
    figure = new_figure(width, 2.4 + 0.1 * len(result.errors) if is_narrow(width) else 3.3)
    axes = figure.add_subplot(yscale="log")
    for (name, sizes), dashes in zip(result.errors.items(), cycle(_DASHES), strict=False):
        style: dict[str, Any] = _BEHIND.get(name, {"linestyle": dashes, "linewidth": 1.2})
        time, size = _envelope(result, np.where(sizes[:, 0] > 0, sizes[:, 0], np.nan))
        axes.plot(time, size, label=literal(BESIDE.get(name, name)[-60:], 22), **style)
    top = max([1e-9, *(float(sizes[:, 0].max()) for sizes in result.errors.values())])
    low = max(min(axes.get_ylim()[0], top / 10), top / 10**_DECADES)
    noise = result.position_noise
    if noise > low:
        axes.axhspan(low, noise, color="0.9", zorder=0, label="the files' own error")
    axes.set(xlabel="Time (orbits)", ylabel="Position error (m)", ylim=(low, 2 * top))
    axes.set_xlim(0, result.times[-1] / result.orbit.period)
    if result.errors:
        below = {"loc": "outside lower center", "ncols": 2, "columnspacing": 0.6, "fontsize": 7}
        place: dict[str, Any] = below if is_narrow(width) else {"loc": "outside right center"}
        figure.legend(**place)
    return figure


def motion(result: Comparison, width: float) -> "Figure":
    """The deputy's position about the chief."""
    figure = new_figure(width, 3.8)
    panels = figure.subplots(3, sharex=True)
    names = ("Radial", "Along-track", "Normal")
    for axes, name, values in zip(panels, names, result.states.T, strict=False):
        axes.plot(*_envelope(result, values), linewidth=1.2)
        axes.set_ylabel(f"{name} (m)")
        axes.margins(x=0)
    panels[-1].set_xlabel("Time (orbits)")
    figure.align_ylabels()
    return figure


def _envelope(result: Comparison, values: Array) -> tuple[Array, Array]:
    """The lowest and highest point of each bin, so that a long history keeps its peaks."""
    orbits = result.times / result.orbit.period
    if len(values) <= 2 * _BINS:
        return orbits, values
    bins, known = np.array_split(np.arange(len(values)), _BINS), np.nan_to_num(values)
    kept = np.unique([(part[known[part].argmin()], part[known[part].argmax()]) for part in bins])
    return orbits[kept], values[kept]
