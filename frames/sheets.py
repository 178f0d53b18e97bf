"""The one reader for tables of numbers, as spreadsheets and other programs save them."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from cwverify.frames.errors import InputError
from cwverify.frames.files import read_text

_DELIMITERS = ",;\t|"
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|nan|inf(inity)?)")


@dataclass(frozen=True)
class Record:
    """One row, by lower-case heading."""

    line: int
    cells: Mapping[str, str]

    def text(self, heading: str) -> str:
        """A cell without its surrounding spaces."""
        return self.cells[heading].strip()

    def number(self, heading: str) -> float | None:
        """A cell's number, or None. A comma in it is a decimal comma, and D is an exponent."""
        text = self.text(heading).lower().replace("\N{MINUS SIGN}", "-")
        text = text.replace(",", ".").replace("d", "e")
        return float(text) if _NUMBER.fullmatch(text) else None


def read_sheet(path: Path, required: Sequence[str]) -> list[Record]:
    """The rows below the first line that has the `required` headings, which fixes the delimiter."""
    text = read_text(path)
    for delimiter in _DELIMITERS:
        rows = _rows(text, delimiter)
        for _, cells in rows:
            headings = [cell.strip().lower() for cell in cells]
            if set(required) <= set(headings):
                return [_record(path, headings, *row) for row in rows if row[1] != cells]
    raise InputError(
        f"{path}: no line has the headings {' and '.join(required)}. Keep the header row."
    )


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(io.StringIO(text), 1):
        try:
            (cells,) = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        except csv.Error:
            cells = [line]
        if any(cell.strip() for cell in cells):
            yield number, cells


def _record(path: Path, headings: list[str], line: int, cells: list[str]) -> Record:
    named = [heading for heading in headings if heading]
    if len(set(named)) < len(named):
        raise InputError(f"{path}: two columns have the same heading. Keep one.")
    if any(cell.strip() for cell in cells[len(headings) :]):
        raise InputError(
            f"{path}: line {line} has more cells than there are headings. "
            "Check its count of numbers, and that none has an unquoted comma."
        )
    padded = cells + [""] * len(headings)
    return Record(line, {key: cell for key, cell in zip(headings, padded, strict=False) if key})
