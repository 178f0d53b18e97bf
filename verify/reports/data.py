"""A case's data tables, in the terminal."""

from collections.abc import Iterator

from cwverify.reports.numbers import plain
from cwverify.results.data import DataTable

MOST_SHOWN_ROWS = 16
_COLUMNS_A_LINE = 6


def table_lines(name: str, table: DataTable) -> Iterator[str]:
    """A short table in full, with its first column repeated if it wraps. A long one is named."""
    first, *others = ([heading, *map(cell_text, column)] for heading, column in table.items())
    if len(first) - 1 > MOST_SHOWN_ROWS:
        yield f"  Table {name} has {len(first) - 1} rows. --out DIR writes it as CSV."
        return
    yield f"  Table {name}, in SI"
    width = max(map(len, first))
    for start in range(0, len(others), _COLUMNS_A_LINE):
        for label, *cells in zip(first, *others[start : start + _COLUMNS_A_LINE], strict=True):
            yield f"    {label:<{width}}" + "".join(f" {cell:>12}" for cell in cells)


def cell_text(cell: object) -> str:
    """A number to six digits, and nothing for a missing one."""
    if isinstance(cell, float):
        return plain(cell, 6)
    return "" if cell is None else str(cell)
