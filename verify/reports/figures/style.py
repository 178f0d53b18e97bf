"""Figures at a journal's widths, and their files, which have the same bytes each time."""

import io
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING

from cwverify.common.text import printable
from cwverify.reports.document import COLUMN_WIDTHS, Picture
from cwverify.reports.figures.theme import styled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNDATED = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
_CHARACTERS_AN_INCH, _LINE = 16, 0.14


def new_figure(width: float, height: float) -> "Figure":
    """A figure that belongs to no window. Its size is in inches."""
    from cwverify.reports.figures.display import StyledFigure

    return StyledFigure(figsize=(width, height), layout="constrained")


def is_narrow(width: float) -> bool:
    """Whether this is one column."""
    return width <= COLUMN_WIDTHS[1]


def literal(text: str, width: int = 200) -> str:
    """Anyone's text as a label, in lines of this many characters. Dollars start no mathematics."""
    return textwrap.fill(printable(text), width).replace("$", r"\$")


def _label_short_scales(figure: "Figure") -> None:
    """A logarithmic scale of under two decades has too few powers of ten to be read by."""
    from matplotlib import ticker

    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        low, high = sorted(axis.get_view_interval())
        if axis.get_scale() == "log" and 1e-4 < low < high < min(60 * low, 1e6):
            multiples = (1, 3) if high > 20 * low else (1, 2, 5)
            is_wide = high > 4 * low
            axis.set_major_locator(
                ticker.LogLocator(subs=multiples) if is_wide else ticker.MaxNLocator(4)
            )
            axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
            axis.set_minor_formatter(ticker.NullFormatter())


def figure_of(picture: Picture, columns: int | None = None, with_caption: bool = False) -> "Figure":
    """The picture at one of a journal's widths, or else at the one that suits it."""
    width = COLUMN_WIDTHS[columns or (2 if with_caption else picture.columns)]
    with styled():
        figure = picture.draw(width)
        _label_short_scales(figure)
        if with_caption:
            caption = literal(picture.caption, int(_CHARACTERS_AN_INCH * width))
            figure.set_figheight(figure.get_figheight() + _LINE * (1 + caption.count("\n")))
            figure.suptitle(caption)
    return figure


def draw(picture: Picture, formats: Iterable[str], columns: int | None = None) -> dict[str, bytes]:
    """The picture's file in each of `svg` and `pdf` that is asked for."""
    files, figure = {}, figure_of(picture, columns)
    for name in formats:
        figure.savefig(stream := io.BytesIO(), format=name, metadata=_UNDATED[name])
        figure.set_layout_engine("none")  # laid out once is enough
        files[name] = stream.getvalue()
    return files
