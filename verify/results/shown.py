"""How any result prints and draws: the one place where a result reaches up to its report."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Shown:
    """`print` gives the command's report, `repr` one line, and a notebook shows tables."""

    def __str__(self) -> str:
        return str(_notebook().report(self))

    def __repr__(self) -> str:
        return str(_notebook().one_line(self))

    def _repr_html_(self) -> str:
        return str(_notebook().as_html(self))

    def figures(self) -> "dict[str, Figure]":
        """The figures of its report, by the stem of their file."""
        found: dict[str, Figure] = _notebook().figures(self)
        return found

    def plot(self, name: str = "", *, columns: int | None = None) -> "Figure":
        """Its main figure, or the first whose name starts with `name`, under its caption.

        With `columns`, 1 or 2, it is as wide as that in a journal, and has no caption.
        """
        figure: Figure = _notebook().plot(self, name, columns)
        return figure


def _notebook() -> Any:
    from cwverify.reports import notebook

    return notebook
