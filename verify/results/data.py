"""Tables that a case gives beside its metrics, such as a cost map or a matrix."""

from collections.abc import Mapping
from typing import Any, TypeAlias

# Columns of equal length, in SI. None marks a cell that has no answer.
DataTable: TypeAlias = dict[str, list[Any]]


def data_table(columns: Mapping[str, Any]) -> DataTable:
    """Arrays or lists as plain columns, with None where a number is not finite."""
    return {
        name: [_cell(value) for value in getattr(column, "flat", column)]
        for name, column in columns.items()
    }


def _cell(value: Any) -> Any:
    plain = value.item() if hasattr(value, "item") else value
    return None if isinstance(plain, float) and not abs(plain) < float("inf") else plain
