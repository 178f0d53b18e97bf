"""A run for a terminal: a summary of several cases, or each in turn."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from cwverify.common.numbers import plain, readable_unit, show
from cwverify.reports.document import Line, Verbatim
from cwverify.reports.row_tables import standing_cell
from cwverify.reports.tables import Cell, Table
from cwverify.reports.values import (
    DIGITS,
    cell_text,
    check_text,
    digits_for,
    requirement_text,
    value_text,
)
from cwverify.reports.words import truth_title
from cwverify.results import Result, Row
from cwverify.results.data import DataTable
from cwverify.results.metrics import MAX_POSITION_ERROR, Role
from cwverify.results.result import CaseRecord
from cwverify.results.standing import headline_of

MOST_SHOWN_ROWS = 16
_COLUMNS_A_LINE = 6
_PLANNED = (Role.BURN, Role.RESIDUAL)


def summary(by_case: Mapping[str, Sequence[Row]]) -> Iterator[Line]:
    """One line a case, and then whatever failed."""
    body: list[list[Cell | str]] = []
    for name, rows in by_case.items():
        row = headline_of(rows)
        title = "largest error" if row.metric == MAX_POSITION_ERROR.name else row.title
        body.append(
            [name, title, value_text(row, "m", DIGITS), standing_cell(rows), agreements(rows)]
        )
    yield Table("", ["Case", "Quantity", "Value", "Result", "Published values"], body, ["Value"])
    yield ""
    failed = [row for rows in by_case.values() for row in rows if row.passed is False]
    for row in failed:
        wanted = f", and should be {requirement_text(row)}" if requirement_text(row) else ""
        value = value_text(row, "m", digits_for(row))
        yield f"{row.case}: {row.metric} is {value}{wanted}. {row.note}"
    yield "For every value, name one case or add -v."


def details(result: Result, by_case: Mapping[str, Sequence[Row]]) -> Iterator[Line]:
    """Each block ends in an empty line."""
    for name, rows in by_case.items():
        yield from (*_case_block(result.cases[name], rows), "")
    if len(by_case) > 1:
        yield from [*summary(by_case)][:-1]


def _case_block(record: CaseRecord, rows: Sequence[Row]) -> Iterator[str]:
    title = f": {record.title}" if record.title else ""
    yield f"{rows[0].case}{title}  [{rows[0].model} against {truth_title(rows[0].truth)}]"
    by_name = {row.metric: row for row in rows}
    components = {row.metric: _components(row, by_name) for row in rows}
    folded = {part.metric for parts in components.values() for part in parts.values()}
    folded |= {row.metric for row in rows if _is_shown_in_a_matrix(row)}
    shown = [row for row in rows if row.metric not in folded]
    width = max(24, *(len(row.metric) for row in shown if len(row.metric) <= 44), 0)
    paired = {row.metric for row, after in pairwise(rows) if after.role == Role.TRUE_VALUE}
    for row in shown:
        is_paired = row.metric in paired or row.role == Role.TRUE_VALUE
        in_source_units = is_paired or row.role in _PLANNED or row.published is not None
        unit = record.display_unit if in_source_units else "m"
        yield from _row_lines(row, components[row.metric], unit, width)
    for name, table in record.tables.items():
        yield from _table_lines(name, table)
    if record.kind == "drift" and record.time[-1]:
        yield from _error_over_time(record)
    if any(value_text(row).startswith("~") for row in shown):
        yield "  ~ marks a value whose numerical error may be 1% or more."


def _components(row: Row, rows: Mapping[str, Row]) -> dict[str, Row]:
    """A burn's components share its line, unless one of them has something of its own to say."""
    if row.role != Role.BURN:
        return {}
    found = {axis: rows.get(f"{row.metric}_{axis}") for axis in "xyz"}
    parts = {axis: part for axis, part in found.items() if part and part.vector == row.metric}
    has_more = any(part.published is not None or part.passed is False for part in parts.values())
    return {} if has_more else parts


def _is_shown_in_a_matrix(row: Row) -> bool:
    """An entry gets a line of its own only if it fails, or is not the published one."""
    is_entry = row.role == Role.MATRIX_ENTRY
    return is_entry and row.passed is not False and row.agreement in (None, "reproduced")


def _row_lines(row: Row, parts: Mapping[str, Row], unit: str, width: int) -> Iterator[str]:
    judged = next((one for one in (row, *parts.values()) if one.passed is not None), row)
    remark = _vector(row, parts, unit) if parts and row.published is None else _remark(row, unit)
    value, check = value_text(row, unit, digits_for(row)), check_text(judged)
    yield Verbatim(f"  {row.metric:<{width}} {value:<16} {check:<21} {remark}")
    if row.passed is False:
        yield f"      Expected {requirement_text(row, unit) or 'an answer'}."
    if row.note:
        yield f"      {row.note}"


def _vector(row: Row, parts: Mapping[str, Row], length_unit: str) -> str:
    if row.value is None:
        return ""
    size = readable_unit(row.value, row.unit, length_unit)[1]
    values = {axis: round((part.value or 0.0) / size, 3) for axis, part in parts.items()}
    return "  ".join(f"{axis} {plain(value, DIGITS)}" for axis, value in values.items())


def _remark(row: Row, length_unit: str) -> str:
    if row.published is not None:
        return f"published {row.published_text}: {row.agreement or 'not compared'}"
    return "" if row.limit is None else f"≤ {show(row.limit, row.unit, 3, length_unit)}"


def _error_over_time(record: CaseRecord) -> Iterator[str]:
    eighths = slice((len(record.time) - 1) // 8, None, (len(record.time) - 1) // 8)
    unit, size = readable_unit(max(record.position_error), "m")
    series = {
        "after, orbits": [time / record.period for time in record.time[eighths]],
        f"position error, {unit}": [error / size for error in record.position_error[eighths]],
    }
    for label, values in series.items():
        yield f"  {label:<18}" + "".join(f"{plain(value, 3):>10}" for value in values)


def agreements(rows: Sequence[Row]) -> str:
    """Such as "10 reproduced, 1 differs"."""
    counts = Counter(str(row.agreement) for row in rows)
    order = ("reproduced", "near", "differs")
    return ", ".join(f"{counts[name]} {name}" for name in order if counts[name])


def _table_lines(name: str, table: DataTable) -> Iterator[str]:
    """A short table in full, with its first column repeated if it wraps. A long one is named."""
    first, *others = (
        [heading, *(cell_text(cell, DIGITS) for cell in column)]
        for heading, column in table.items()
    )
    if len(first) - 1 > MOST_SHOWN_ROWS:
        yield f"  Table {name} has {len(first) - 1} rows. --out DIR writes it as CSV."
        return
    yield f"  Table {name}, in SI"
    width = max(map(len, first))
    for start in range(0, len(others), _COLUMNS_A_LINE):
        for label, *cells in zip(first, *others[start : start + _COLUMNS_A_LINE], strict=True):
            yield f"    {label:<{width}}" + "".join(f" {cell:>12}" for cell in cells)
