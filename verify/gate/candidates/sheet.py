"""Probes as CSV, for code that runs elsewhere, and that sheet once it is filled in."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cwverify.common.arrays import Array
from cwverify.common.errors import InputError
from cwverify.common.inputs.sheets import Record, read_sheet
from cwverify.common.text import excerpt
from cwverify.common.writing import csv_table
from cwverify.gate.answers import Reply
from cwverify.gate.candidates.base import BreakdownError, Candidate, Description
from cwverify.gate.declaration import Calls, Declaration
from cwverify.gate.probe import Probe
from cwverify.gate.signatures.parameter_names import Parameter

_SAME_INPUT = 1e-12  # spreadsheets keep fifteen digits


def sheet_text(declaration: Declaration, probes: Sequence[Probe], calls: Calls) -> str:
    """The id, the arguments, and empty columns for the answers."""
    columns, blanks = _columns(calls), [f"out{k + 1}" for k in range(len(declaration.slots))]
    lines: list[list[Any]] = [["id", *columns, *blanks]]
    for k, probe in enumerate(probes):
        numbers = [float(values[k]) for values in columns.values()]
        lines.append([probe.id, *numbers, *[""] * len(blanks)])
    return csv_table(lines[0], lines[1:])


class Sheet(Candidate):
    """Rows and columns may come in any order. `error` in `out1` is a refusal."""

    can_be_asked_anything = False

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path, self._rows = path, dict[str, Record]()
        for record in read_sheet(path, required=("id", "out1")):
            if (earlier := self._rows.setdefault(record.text("id").lower(), record)) is not record:
                raise InputError(
                    f"lines {earlier.line} and {record.line} have the same id. Keep one."
                )
        if not self._rows:
            raise InputError("it has headings but no rows. Keep every row of cwverify probes.")

    def describe(self) -> Description:
        """The arguments are the headings."""
        headings = next((list(record.cells) for record in self._rows.values()), [])
        names = dict.fromkeys(heading.rstrip("0123456789") for heading in headings)
        parameters = tuple(Parameter(name) for name in names if name not in ("id", "out"))
        return Description(self._path.stem, parameters, str(self._path))

    def ask(self, declaration: Declaration, probes: Sequence[Probe], calls: Calls) -> list[Reply]:
        """Look each probe up, once it is certain that its row asked the same question."""
        records = [self._rows.get(probe.id.lower()) for probe in probes]
        for name, values in _columns(calls).items():
            for record, value in zip(records, values, strict=True):
                if record and name in record.cells:
                    _require_same_input(record, name, float(value))
        missing = [k for k, record in enumerate(records) if not record or not _outputs(record)]
        if missing:
            raise BreakdownError(
                "count",
                f"It has too few answers: {len(missing)} of {len(probes)} probes have none. "
                "Fill in every row of cwverify probes, run with the same options; write error to "
                "refuse one.",
                missing[0],
            )
        return [_reply(record) for record in records if record]

    def quote(
        self, declaration: Declaration, probe: Probe, call: dict[str, Any], slot: int | None
    ) -> str:
        """The row, and the column in it."""
        record = self._rows.get(probe.id.lower())
        row = f"row {probe.id}" + (f" (line {record.line})" if record else "")
        return row if slot is None else f"out{slot + 1} of {row}"


def _columns(calls: Calls) -> dict[str, Array]:
    columns: dict[str, Array] = {}
    for name, values in calls.items():
        numbered = [f"{name}{k + 1}" for k in range(values.shape[1])] if values.ndim > 1 else [name]
        columns |= dict(zip(numbered, np.atleast_2d(values.T), strict=True))
    return columns


def _require_same_input(record: Record, name: str, value: float) -> None:
    found = record.number(name)
    if found is None or not math.isclose(found, value, rel_tol=_SAME_INPUT):
        raise InputError(
            f'line {record.line} has {name} = "{excerpt(record.text(name))}", but that probe has '
            f"{value!r}. Use the same options as for cwverify probes, and save all 15 digits."
        )


def _outputs(record: Record) -> list[str]:
    """The headings out1, out2, … up to the last one that is filled in."""
    names: list[str] = []
    while (name := f"out{len(names) + 1}") in record.cells:
        names.append(name)
    while names and not record.text(names[-1]):
        names.pop()
    return names


def _reply(record: Record) -> Reply:
    numbers = []
    for name in _outputs(record):
        text, number = record.text(name), record.number(name)
        if text.lower().startswith(("error", "#")):  # such as a spreadsheet's #DIV/0!
            return Reply(error=excerpt(text))
        if number is None:
            raise InputError(
                f'line {record.line} has {name} = "{excerpt(text)}", which is not a number. '
                "Write a number, or error to refuse the probe."
            )
        numbers.append(number)
    return Reply(numbers)
