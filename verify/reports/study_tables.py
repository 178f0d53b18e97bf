"""A study's grid and each model's limit, as tables for a paper."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.numbers import show, significant
from cwverify.reports.study_grid import Choice, Layout
from cwverify.reports.tables import Cell, Table
from cwverify.reports.values import table_text
from cwverify.reports.words import capital, with_unit
from cwverify.results import Row
from cwverify.results.study import (
    NO_POWER_LAW,
    POWER_AXES,
    UNDEFINED,
    StudyResult,
    holding_count,
    slope_name,
)

_LIMITS = {"separation": "Largest", "eccentricity": "Largest", "duration": "Longest"}


class StudyTables:
    """The first numeric axis runs `down`, and the models `across`; with one model, the next axis.

    There is one table of the grid for each choice on the `others`.
    """

    def __init__(self, result: StudyResult, metric: str) -> None:
        self._result, self._metric, self._layout = result, metric, Layout(result)
        self.down, *rest = self._layout.numeric or ["separation"]
        self.across, *self.others = [*self._layout.named, *rest] or ["model"]
        self._rows, self._tolerance = result.at(metric), result.study.tolerance
        self._title = result.title_of(metric)

    @property
    def count(self) -> int:
        """Of the grid's tables."""
        return math.prod(len(self._layout.axes[axis]) for axis in self.others)

    def grids(self, most: tuple[int, int] | None = None, slopes: bool = False) -> Iterator[Table]:
        """With `most` rows and columns, the grid is thinned evenly."""
        layout = self._layout
        sizes = [len(layout.axes[axis]) for axis in (self.down, self.across)]
        lines, columns = map(_spread, sizes, most or sizes)
        headings = [f"{capital(layout.label(self.across, k))} (m)" for k in columns]
        if self.across == "model":
            headings = [f"{layout.cell('model', k)} (m)" for k in columns]
        headings.insert(0, layout.heading(self.down))
        thinned = len(lines) * len(columns) < math.prod(sizes)
        for choice in layout.choices(self.others):
            body = [self._line(choice | {self.down: k}, columns) for k in lines]
            marks = [*self._marks(body)]
            if thinned:
                marks.append("Only some of the points are shown.")
            caption = f"{capital(self._title)} {layout.conditions(choice)}."
            body += self._slopes(choice, columns) if slopes else []
            yield Table(" ".join([caption, *marks]), headings, body, headings, fixed=True)

    def limits(self, most: int | None = None) -> Table:
        """Where each model first passes the tolerance. It is empty if there is no such question."""
        layout, tolerance = self._layout, self._tolerance
        if not tolerance or self.down not in _LIMITS or self.down not in layout.numeric:
            return Table()
        keys = [axis for axis in (self.across, *self.others) if axis != "model"]
        values, unit = self._result.values(self._metric), layout.unit(self.down)
        models, choices = range(len(layout.axes["model"])), [*layout.choices(keys)]
        body = [
            [layout.cell(*pair) for pair in choice.items()]
            + [self._limit(values, choice | {"model": k}) for k in models]
            for choice in (choices[k] for k in _spread(len(choices), most or len(choices)))
        ]
        headings = [with_unit(layout.cell("model", k), unit) for k in models]
        caption = (
            f"{_LIMITS[self.down]} {self.down} for a tolerance of {show(tolerance, 'm', 4)} on the "
            f"{self._title} {layout.conditions()}."
        )
        marks = {cell[:1] for line in body for cell in line}
        if "≥" in marks:
            caption += " ≥ marks the last value of the grid that holds."
        if "<" in marks:
            caption += " < marks that even the grid's first value fails."
        if len(body) < len(choices):
            caption += " Only some of the rows are shown."
        numeric = [*(layout.heading(axis) for axis in keys if axis in layout.numeric), *headings]
        return Table(
            caption, [*map(layout.heading, keys), *headings], body, numeric, keys=len(keys)
        )

    def _limit(self, errors: Array, choice: Choice) -> str:
        layout, values = self._layout, self._layout.values(self.down)
        count = holding_count(layout.cut(errors, choice, self.down), self._tolerance or 0.0)
        if searched := self._result.limits:
            line = np.ravel_multi_index(np.array(layout.place(choice)), errors.shape) // len(values)
            if found := searched[line]:
                return significant(found, 3)
        return (
            f"≥ {significant(values[count - 1], 3)}" if count else f"< {significant(values[0], 3)}"
        )

    def _line(self, choice: Choice, columns: Sequence[int]) -> list[Cell | str]:
        rows = (self._rows[self._layout.place(choice | {self.across: k})] for k in columns)
        return [self._layout.cell(self.down, choice[self.down]), *map(self._cell, rows)]

    def _cell(self, row: Row) -> str:
        if row.value is None and row.note == UNDEFINED:
            return "undefined"
        is_past = (row.value or 0.0) > (self._tolerance or math.inf)
        return f"{table_text(row)}*" if is_past else table_text(row)

    def _marks(self, body: list[list[Cell | str]]) -> Iterator[str]:
        text = " ".join(str(cell) for line in body for cell in line)
        if "*" in text:
            yield f"* marks an error past the tolerance of {show(self._tolerance or 0.0, 'm', 4)}."
        if "~" in text or "<" in text:
            yield "~ and < mark values near or below the numerical error."

    def _slopes(self, choice: Choice, columns: Sequence[int]) -> list[list[Cell | str]]:
        fitted = slope_name(self._metric, self.down)
        if self._metric not in self._result.study.headlines:  # only those are fitted
            return []
        if self.down not in POWER_AXES or (self._layout.values(self.down) > 0).sum() < 2:
            return []
        rows = self._result.at(fitted)
        places = (self._layout.place(choice | {self.across: k}, self.down) for k in columns)
        return [["Slope", *(slope_text(rows.get(place)) for place in places)]]


def slope_text(row: Row | None) -> str:
    """The power that fits a line of the grid."""
    if row is None or row.value is None:
        return ""
    return "not a power law" if NO_POWER_LAW in row.note else f"{row.value:.2f}"


def _spread(count: int, most: int) -> list[int]:
    return [round(place) for place in np.linspace(0, count - 1, min(count, most))]
