"""Figures that show themselves in a notebook, without pyplot. Importing this loads matplotlib."""

import base64
import io
from html import escape
from typing import Any

from matplotlib.figure import Figure

from cwverify.reports.figures.theme import styled

_DOTS, _PIXELS = 200, 110  # an inch, in the picture and on the screen


class StyledFigure(Figure):
    """A matplotlib figure that keeps cwverify's look when it is saved."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """As matplotlib's."""
        with styled():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        self.savefig(stream := io.BytesIO(), format="png", dpi=_DOTS)
        return stream.getvalue(), {"width": round(_PIXELS * self.get_figwidth())}


class Figures(dict[str, Any]):
    """Figures by name."""

    def _repr_html_(self) -> str:
        return "\n".join(_image(name, *figure._repr_png_()) for name, figure in self.items())


def _image(name: str, png: bytes, size: dict[str, int]) -> str:
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return f'<p>{escape(name)}<br><img alt="" width="{size["width"]}" src="{source}"></p>'
