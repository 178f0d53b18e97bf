"""Calls as CSV, for code that runs elsewhere, and that sheet once it is filled in."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from cwverify.common.errors import InputError
from cwverify.common.inputs.sheets import Record, read_sheet
from cwverify.common.text import excerpt
from cwverify.usercode.base import BreakdownError, Description, Parameter, UserCode
from cwverify.usercode.interface import (
    Call,
    Interface,
    Pick,
    Reply,
)
from cwverify.usercode.processes.crashes import is_a_fault

_SAME_INPUT = 1e-12  # spreadsheets keep fifteen digits


def sheet_text(interface: Interface, calls: Sequence[Call]) -> str:
    """The id, the arguments, and empty columns for the answers.

    Each id is in quotes, since Fortran's list-directed read would stop at its slash.
    """
    blanks = interface.place_in_flat_answer(-1)
    lines = [["id", *_cells(calls[0]), *(f"out{k + 1}" for k in range(blanks))]]
    lines += [[f'"{one.id}"', *map(repr, _cells(one).values()), *[""] * blanks] for one in calls]
    return "".join(",".join(line) + "\n" for line in lines)


class Sheet(UserCode):
    """Rows and columns may come in any order. `error` in `out1` is a refusal."""

    can_be_asked_anything = False

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path, self._rows = path, dict[str, Record]()
        for record in read_sheet(path, required=("id", "out1")):
            if (
                earlier := self._rows.setdefault(record.text("id").strip('"').lower(), record)
            ) is not record:
                raise InputError(
                    f"lines {earlier.line} and {record.line} have the same id. Keep one."
                )
        if not self._rows:
            raise InputError("it has headings but no rows. Keep every row of cwverify probes.")

    def describe(self) -> Description:
        """The arguments are the headings."""
        headings = next((list(record.cells) for record in self._rows.values()), [])
        names = dict.fromkeys(
            name if name == "t0" else name.rstrip("0123456789") for name in headings
        )
        parameters = tuple(Parameter(name) for name in names if name not in ("id", "out"))
        return Description(self._path.stem, parameters, str(self._path))

    def has_any_of(self, ids: Iterable[str]) -> bool:
        """Whether it has a row for one of these."""
        return any(one.lower() in self._rows for one in ids)

    def ask(self, interface: Interface, calls: Sequence[Call]) -> list[Reply]:
        """Look each call up, once it is certain that its row asked the same question."""
        records = [self._rows.get(call.id.lower()) for call in calls]
        for record, call in zip(records, calls, strict=True):
            for name, value in _cells(call).items():
                if record and name in record.cells:
                    _require_same_input(record, name, value)
        missing = [k for k, record in enumerate(records) if not record or not _outputs(record)]
        if missing:
            raise BreakdownError(
                "count",
                f"It has too few answers: {len(missing)} of {len(calls)} probes have none. "
                "Fill in every row of cwverify probes, run with the same options; write error to "
                "refuse one.",
                missing[0],
            )
        return [_reply(record) for record in records if record]

    def quote(self, interface: Interface, call: Call, pick: Pick | None = None) -> str:
        """The row, and the column in it."""
        record = self._rows.get(call.id.lower())
        row = f"row {call.id}" + (f" (line {record.line})" if record else "")
        return row if pick is None else f"out{interface.place_in_flat_answer(pick.slot)} of {row}"


def _cells(call: Call) -> dict[str, float]:
    cells: dict[str, float] = {}
    for name, value in call.arguments.items():
        is_vector = isinstance(value, list)
        cells |= {f"{name}{k}": x for k, x in enumerate(value, 1)} if is_vector else {name: value}
    return cells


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
            return Reply(error=excerpt(text), crashed=is_a_fault(text))
        if number is None:
            raise InputError(
                f'line {record.line} has {name} = "{excerpt(text)}", which is not a number. '
                "Write a number, or error to refuse the probe."
            )
        numbers.append(number)
    return Reply(numbers)
