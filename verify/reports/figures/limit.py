"""A limit's picture: how the error grows, and where it passes the tolerance."""

from typing import TYPE_CHECKING

import numpy as np

from cwverify.common.numbers import show
from cwverify.reports.figures.style import is_narrow, literal, new_figure
from cwverify.reports.words import capital, truth_title
from cwverify.results.validity import LimitResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AXES = {
    "largest_separation": "Separation (m)",
    "longest_duration": "Duration (orbits)",
    "largest_eccentricity": "Eccentricity",
}


def growth(result: LimitResult, width: float) -> "Figure":
    """One curve a truth. The side on which the model holds is shaded."""
    asked, first = result.provenance["question"], result.rows[0]
    unit, tolerance = asked["period"] if first.unit == "s" else 1.0, asked["tolerance"]
    figure = new_figure(width, 2.7 if is_narrow(width) else 3.1)
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel=AXES[first.metric])
    axes.set_ylabel("Largest position error (m)")
    for marker, (truth, curve) in zip("os", result.curves.items(), strict=False):
        values, errors = np.reshape(curve, (-1, 2)).T
        label = literal(capital(f"against {truth_title(truth)}"))
        axes.plot(
            values / unit, np.maximum(errors, 1e-9), f"{marker}-", ms=3.5, lw=1.2, label=label
        )
    label = f"Tolerance, {show(tolerance, 'm', 4)}"
    axes.axhline(tolerance, color="black", linestyle="--", linewidth=0.8, label=label)
    if result.safe_value and result.passed:
        low = axes.get_xlim()[0]
        axes.axvspan(
            low, result.safe_value / unit, color="C2", alpha=0.18, lw=0, label="Model holds"
        )
        axes.set_xlim(left=low)
    figure.legend(loc="outside lower center", ncols=2 if is_narrow(width) else 4, columnspacing=1)
    return figure
