"""The one reader for tables of numbers, as spreadsheets and other programs save them."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TypeAlias

from cwverify.common.errors import InputError
from cwverify.common.inputs.files import decode, read_bytes, require_few_rows
from cwverify.common.inputs.numerals import decimal_mark, is_ambiguous, read_number
from cwverify.common.inputs.size_limits import SAMPLES
from cwverify.common.inputs.workbooks import UNCALCULATED, Line, is_workbook, worksheets

HeaderTest: TypeAlias = Callable[[list[str]], bool]

# The last two are columns aligned with spaces, where a cell may or may not hold a single one.
_DELIMITERS = (",", ";", "\t", "|", "  ", " ")
_HEADER_WITHIN = 1000  # lines that are not empty
# A remark or a ruled line, but not a spreadsheet's #N/A or #DIV/0!.
_REMARK = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|%|//|[-=_]{3}[-=_ ]*$")


@dataclass(frozen=True)
class Sheet:
    """Trimmed cells under their headings, and the lines of text `above` those."""

    label: str
    above: list[str]
    headings: list[str]
    rows: list[Line] = field(repr=False)
    delimiter: str

    def number(self, text: str, column: int, line: int) -> float | None:
        """A cell's number, or None. Its neighbours settle whether 1,234 has decimals."""
        if text == UNCALCULATED:
            raise InputError(
                f"{self.label}: row {line} has a formula that was never calculated. "
                "Open the workbook in a spreadsheet program, and save it."
            )
        if not is_ambiguous(text):
            return read_number(text)
        marks = self._marks[column] or set().union(*self._marks)
        marks = marks or ({"."} if "." in text and self.delimiter != ";" else set())
        marks = marks or ({","} if "," in text and self.delimiter == ";" else set())
        if len(marks) != 1:
            raise InputError(
                f'{self.label}: line {line} has "{text}", which could have decimals or thousands. '
                "Save the file with one decimal mark throughout, and no thousands separator."
            )
        return read_number(text, *marks)

    @cached_property
    def _marks(self) -> list[set[str]]:
        """The decimal marks that each column shows beyond doubt."""
        columns = zip(*(cells for _, cells in self.rows), strict=True)
        return [{mark for mark in map(decimal_mark, set(cells)) if mark} for cells in columns]


@dataclass(frozen=True)
class Record:
    """One row, by lower-case heading."""

    line: int
    cells: Mapping[str, str]
    _sheet: Sheet = field(repr=False)
    _columns: Mapping[str, int] = field(repr=False)

    def text(self, heading: str) -> str:
        """A cell without its surrounding spaces."""
        return self.cells[heading]

    def number(self, heading: str) -> float | None:
        """A cell's number, or None."""
        return self._sheet.number(self.cells[heading], self._columns[heading], self.line)


def read_sheet(path: Path, required: Sequence[str]) -> list[Record]:
    """The rows of a CSV or .xlsx file, below the first line that has the `required` headings."""
    sheet = find_sheet(
        read_bytes(path), str(path), lambda cells: set(required) <= set(map(_folded, cells))
    )
    if sheet is None:
        raise InputError(
            f"{path}: no line has the headings {' and '.join(required)}. Keep the header row."
        )
    columns: dict[str, int] = {}
    for column, name in enumerate(map(_folded, sheet.headings)):
        if name and columns.setdefault(name, column) != column:
            raise InputError(f'{path}: two columns have the same heading, "{name[:40]}". Keep one.')
    return [
        Record(line, {name: cells[column] for name, column in columns.items()}, sheet, columns)
        for line, cells in sheet.rows
    ]


def find_sheet(content: bytes | str, label: str, is_header: HeaderTest) -> Sheet | None:
    """The table under the first row that passes `is_header`, which also fixes the delimiter."""
    if isinstance(content, bytes) and is_workbook(content):
        return _in_workbook(content, label, is_header)
    text = decode(content, label)
    filled = (line for line in re.finditer("(?m)^.*", text) if line[0].strip(",; \t"))
    for line in islice(filled, _HEADER_WITHIN):
        for delimiter in _DELIMITERS:
            headings = _headings(line[0], delimiter)
            if is_header(headings):
                require_few_rows(below := text[line.end() + 1 :], f"{label}: the table")
                above = text[: line.start()].split("\n")[:-1]
                body = enumerate(below.split("\n"), len(above) + 2)
                rows = _split(body, delimiter, len(headings), label)
                return _sheet(label, above, headings, rows, delimiter)
    return None


def _in_workbook(content: bytes, label: str, is_header: HeaderTest) -> Sheet | None:
    found = {}
    for name, rows in worksheets(content, label).items():
        for index, (_, cells) in enumerate(rows[:_HEADER_WITHIN]):
            if is_header(headings := [cell.strip() for cell in cells]):
                above = [" ".join(cells) for _, cells in rows[:index]]
                # A cell cannot slip into the next column here, so those to the side are only notes.
                body = ((line, cells[: len(headings)]) for line, cells in rows[index + 1 :])
                found[name] = _sheet(label, above, headings, body, "")
                break
    filled = {name: sheet for name, sheet in found.items() if sheet.rows} or found
    if len(filled) > 1:
        names = " and ".join(f'"{name}"' for name in islice(filled, 2))
        raise InputError(f"{label}: the worksheets {names} both hold a table. Hide or delete one.")
    return next(iter(filled.values()), None)


def _headings(line: str, delimiter: str) -> list[str]:
    """numpy and MATLAB write the header as a remark."""
    try:
        ((_, cells),) = _split([(0, line.lstrip(" #%"))], delimiter, None, "")
    except ValueError:
        return []
    return [cell.strip() for cell in cells]


def _split(
    lines: Iterable[tuple[int, str]], delimiter: str, width: int | None, label: str
) -> Iterator[Line]:
    lines = ((number, line) for number, line in lines if not _REMARK.match(line.lstrip()))
    for number, line in lines:
        if not delimiter.strip(" "):
            cells = re.split(r"\s{2,}|\t", line.strip()) if delimiter == "  " else line.split()
            yield number, cells if width in (None, len(cells)) else line.split()
        elif '"' in line:
            yield number, _quoted(number, line, lines, delimiter, label)
        else:
            yield number, line.split(delimiter)


def _quoted(
    number: int, line: str, following: Iterator[tuple[int, str]], delimiter: str, label: str
) -> list[str]:
    """The cells of a row with quotes, inside which it may run on over the `following` lines."""

    def source() -> Iterator[str]:
        yield line
        yield from (f" {more}" for _, more in following)
        raise csv.Error

    try:
        return next(csv.reader(source(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise InputError(
            f"{label}: line {number} opens a quotation that does not end. Close or remove it."
        ) from None


def _sheet(
    label: str, above: list[str], headings: list[str], lines: Iterable[Line], delimiter: str
) -> Sheet:
    rows, width, most = [], len(headings), SAMPLES.value
    for line, untrimmed in lines:
        cells = [cell.strip() for cell in untrimmed]
        if any(cells[width:]):
            raise InputError(
                f"{label}: line {line} has more cells than there are headings. "
                "Check its count of numbers, and that none has an unquoted comma."
            )
        cells = cells[:width] + [""] * (width - len(cells))
        if any(cells) and cells != headings:  # files that were joined repeat the header
            rows.append((line, cells))
        if len(rows) > most:
            raise SAMPLES.error(f"{label}: the table")
    return Sheet(label, above, headings, rows, delimiter)


def _folded(heading: str) -> str:
    return re.sub(r" (?=\d)", "", " ".join(heading.lower().split()))
