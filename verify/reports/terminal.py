"""A run as a table of at most 100 columns that ends in one verdict line."""

import textwrap
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence

from cwverify.reports.data import table_lines
from cwverify.reports.numbers import plain, readable_unit, show, significant_digits
from cwverify.results import Result, Row
from cwverify.results.result import CaseRecord

WIDTH = 100
_BURNS = ("dv_", "corrected_dv_")
_MATRICES = ("A", "B")
CHECK_WORDS = {True: "ok", False: "FAIL", None: ""}


def render(result: Result) -> str:
    """Each case in turn, a summary if there are several, and the verdict."""
    by_case = {name: [row for row in result.rows if row.case == name] for name in result.cases}
    blocks = [list(_case_block(result.cases[name], rows)) for name, rows in by_case.items()]
    if len(by_case) > 1:
        blocks.append(list(_summary(by_case)))
    lines = ["\n".join(fitted for line in block for fitted in fit(line)) for block in blocks]
    return "\n\n".join([*lines, verdict(result)]) + "\n"


def verdict(result: Result) -> str:
    """One line that says what was checked, and how that went."""
    checks, failed = result.checks, [row for row in result.checks if not row.passed]
    if not checks:
        return (
            "NOT VERIFIED  nothing was checked. Add [limits] to a case, or allow the cross-check."
        )
    if failed:
        names = ", ".join(f"{row.case} {row.metric}" for row in failed)
        line = printable(f"FAIL  {len(failed)} of {count(len(checks), 'check')} failed: {names}")
        return textwrap.shorten(line, WIDTH, placeholder=" ...").replace("FAIL ", "FAIL  ", 1)
    line = f"PASS  {count(len(checks), 'check')} in {count(len(result.cases), 'case')}"
    if all(row.metric == "truth_disagreement" for row in checks):
        return f"{line}: the truths agree. No limit or reference judged the model."
    return f"{line}; published values: {agreements(result.rows)}".removesuffix(
        "; published values: "
    )


def verdict_of(rows: Iterable[Row]) -> bool | None:
    """None if none of the rows was checked."""
    verdicts = [row.passed for row in rows if row.passed is not None]
    return all(verdicts) if verdicts else None


def count(number: int, noun: str) -> str:
    """Such as "1 case" or "8 cases"."""
    return f"{number} {noun}{'s' * (number != 1)}"


def printable(text: str) -> str:
    """Users' text, with control characters spelled out so that it cannot drive the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def fit(line: str) -> list[str]:
    """A line, wrapped to the width under its own indent."""
    line = printable(line).rstrip()
    indent = " " * (len(line) - len(line.lstrip()))
    return textwrap.wrap(line, WIDTH, subsequent_indent=indent or "  ", break_on_hyphens=False) or [
        ""
    ]


def _case_block(record: CaseRecord, rows: Sequence[Row]) -> Iterator[str]:
    title = f": {record.title}" if record.title else ""
    yield f"{rows[0].case}{title}  [{rows[0].model} against {rows[0].truth}]"
    components = {row.metric: _components(row, rows) for row in rows}
    folded = {part.metric for parts in components.values() for part in parts}
    folded |= {row.metric for row in rows if _is_shown_in_a_matrix(row, record)}
    shown = [row for row in rows if row.metric not in folded]
    width = max(34, *(len(row.metric) for row in shown if len(row.metric) <= 44), 0)
    for row in shown:
        in_source_units = _is_in_source_units(row, components)
        unit = record.display_unit if in_source_units else "m"
        yield from _row_lines(row, components[row.metric], unit, width)
    for name, table in record.tables.items():
        yield from table_lines(name, table)
    if record.kind == "drift" and record.time[-1]:
        yield from _error_over_time(record)
    if any(row.noise_limited for row in shown):
        yield f"  ~ The noise of {rows[0].truth} is 1% or more of this value."


def _components(row: Row, rows: Sequence[Row]) -> list[Row]:
    """A burn's components share its line, unless one of them has something of its own to say."""
    if not row.metric.startswith(_BURNS):
        return []
    parts = [part for part in rows if part.metric in {f"{row.metric}_{axis}" for axis in "xyz"}]
    return [] if any(p.published is not None or p.passed is False for p in parts) else parts


def _is_shown_in_a_matrix(row: Row, record: CaseRecord) -> bool:
    """An entry gets a line of its own only if it fails, or is not the published one."""
    is_entry = any(row.metric.startswith(f"{name}_") for name in record.tables if name in _MATRICES)
    return is_entry and row.passed is not False and row.agreement in (None, "reproduced")


def _is_in_source_units(row: Row, metrics: Container[str]) -> bool:
    """Burns, residuals, published values, and a model's value beside the true one."""
    is_paired = f"true_{row.metric}" in metrics
    has_prefix = row.metric.startswith((*_BURNS, "residual_", "true_"))
    return has_prefix or is_paired or row.published is not None


def _row_lines(row: Row, parts: Sequence[Row], unit: str, width: int) -> Iterator[str]:
    passed = True if row.passed is None and any(part.passed for part in parts) else row.passed
    remark = _vector(row, parts, unit) if parts and row.published is None else _remark(row, unit)
    yield f"  {row.metric:<{width}} {_value(row, unit):<20} {CHECK_WORDS[passed]:<4}  {remark}"
    if row.passed is False and (expected := _expectation(row, unit)):
        yield f"      Expected {expected}."
    if row.note:
        yield f"      {row.note}"


def _value(row: Row, length_unit: str = "m") -> str:
    if row.value is None:
        return "no answer"
    is_noise = row.metric == "truth_disagreement"
    digits = 2 if is_noise else significant_digits(row.value, row.noise)
    text = show(row.value, row.unit, digits, length_unit)
    return f"~{text}" if row.noise_limited else text


def _vector(row: Row, parts: Sequence[Row], length_unit: str) -> str:
    if row.value is None:
        return ""
    size = readable_unit(row.value, row.unit, length_unit)[1]
    values = {part.metric[-1]: round((part.value or 0.0) / size, 5) for part in parts}
    return "  ".join(f"{axis} {plain(value, 6)}" for axis, value in values.items())


def _remark(row: Row, length_unit: str) -> str:
    if row.published is not None:
        return f"published {row.published_text}: {row.agreement or 'not compared'}"
    return "" if row.limit is None else f"limit {show(row.limit, row.unit, 3, length_unit)}"


def _expectation(row: Row, length_unit: str) -> str:
    wanted = []
    if row.reference is not None:
        within = show(row.tolerance or 0.0, row.unit, 2, length_unit)
        wanted.append(f"{show(row.reference, row.unit, length_unit=length_unit)} within {within}")
    if row.limit is not None:
        wanted.append(f"at most {show(row.limit, row.unit, length_unit=length_unit)}")
    return " and ".join(wanted) or "an answer"


def _error_over_time(record: CaseRecord) -> Iterator[str]:
    eighths = slice((len(record.time) - 1) // 8, None, (len(record.time) - 1) // 8)
    unit, size = readable_unit(max(record.position_error), "m")
    lines = {
        "after, orbits": [time / record.period for time in record.time[eighths]],
        f"position error, {unit}": [error / size for error in record.position_error[eighths]],
    }
    for label, values in lines.items():
        yield f"  {label:<18}" + "".join(f"{plain(value, 3):>10}" for value in values)


def _summary(by_case: dict[str, list[Row]]) -> Iterator[str]:
    width = min(max(16, *map(len, by_case)), 28)
    yield f"{'case':<{width}} {'model error':<36} {'check':<5}  published values"
    for name, rows in by_case.items():
        metrics = {row.metric: row for row in rows}
        headline = metrics.get("miss_position") or metrics.get("max_position_error") or rows[0]
        check = CHECK_WORDS[verdict_of(rows)]
        error = f"{headline.metric:<19} {_value(headline)}"
        yield f"{name:<{width}} {error:<36} {check:<5}  {agreements(rows)}"


def agreements(rows: Sequence[Row]) -> str:
    """Such as "10 reproduced, 1 differs"."""
    counts = Counter(str(row.agreement) for row in rows)
    order = ("reproduced", "near", "differs")
    return ", ".join(f"{counts[name]} {name}" for name in order if counts[name])
