"""The cells of an .xlsx workbook, as text."""

import io
import warnings
import zipfile
from datetime import date
from typing import Any, TypeAlias

from cwverify.common.errors import InputError
from cwverify.common.inputs.numerals import is_ambiguous
from cwverify.common.inputs.size_limits import FILE_SIZE, MEGABYTE, SAMPLES

Line: TypeAlias = tuple[int, list[str]]  # a row's number, and its cells

UNCALCULATED = "=(formula)"


def is_workbook(content: bytes) -> bool:
    """Whether this is a zip archive, as every .xlsx file is."""
    return content.startswith(b"PK\x03\x04")


def worksheets(content: bytes, label: str) -> dict[str, list[Line]]:
    """The rows of each visible worksheet. Numbers have every digit, however they are displayed."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        FILE_SIZE.require(size / MEGABYTE, f"{label}: unpacked, the workbook")
        sheets = _cells(content, label, values=False)
        if any(UNCALCULATED in cells for rows in sheets.values() for cells in rows.values()):
            _fill_in(sheets, _cells(content, label, values=True))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(
            f"{label}: this is not a readable .xlsx workbook ({str(error)[:80]}). "
            "Save it again as .xlsx or as CSV."
        ) from None
    return {
        name: [(number, [cell or "" for cell in cells]) for number, cells in rows.items()]
        for name, rows in sheets.items()
    }


_Sheets: TypeAlias = dict[str, dict[int, list[str | None]]]


def _cells(content: bytes, label: str, *, values: bool) -> _Sheets:
    """With `values`, a formula gives the result that was saved with it."""
    from openpyxl import load_workbook

    sheets: _Sheets = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=values)
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                continue
            sheet.reset_dimensions()  # some programs state them wrongly
            rows, most = sheets.setdefault(sheet.title, {}), SAMPLES.value
            for number, row in enumerate(sheet.iter_rows(), 1):
                if number > most:
                    raise SAMPLES.error(f"{label}: the workbook")
                if row:
                    rows[number] = [_text(cell) for cell in row]
    return sheets


def _fill_in(sheets: _Sheets, results: _Sheets) -> None:
    for name, rows in sheets.items():
        for number, cells in rows.items():
            pairs = zip(cells, results[name][number], strict=True)
            cells[:] = [cell if result is None else result for cell, result in pairs]


def _text(cell: Any) -> str | None:
    """None is a cell with no value at all, unlike a formula whose result is empty text."""
    value = cell.value
    if cell.data_type == "f":
        return UNCALCULATED
    if value is None:
        return "" if cell.data_type == "str" else None
    if isinstance(value, float) and is_ambiguous(repr(value)):
        return f"{value!r}0"
    return value.isoformat() if isinstance(value, date) else " ".join(str(value).split())
