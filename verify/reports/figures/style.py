"""Figures as files: one style, whatever the user's matplotlibrc, and the same bytes each time."""

import io
import threading
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from cwverify.reports.document import Picture

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"]
_STYLE: dict[str, Any] = {
    "font.size": 9,
    "axes.prop_cycle": f"cycler(color={[colour[1:] for colour in _COLOURS]})",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.limits": (-4, 6),
    "grid.color": "0.92",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.handlelength": 1.6,
    "legend.handletextpad": 0.4,
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "svg.hashsalt": "cwverify",
}
_UNDATED = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
_LOCK = threading.Lock()  # matplotlib's settings are global


def new_figure(inches: tuple[float, float]) -> "Figure":
    """A figure that belongs to no window."""
    from matplotlib.figure import Figure

    return Figure(figsize=inches, layout="constrained")


def draw(picture: Picture, formats: Iterable[str]) -> dict[str, bytes]:
    """The picture's file in each of `svg` and `pdf` that is asked for."""
    from matplotlib import style

    files = {}
    with _LOCK, style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # it is drawn as a box
        figure = picture.draw()
        for name in formats:
            figure.savefig(stream := io.BytesIO(), format=name, metadata=_UNDATED[name])
            figure.set_layout_engine("none")  # laid out once is enough
            files[name] = stream.getvalue()
    return files
