"""The three ways in: a Python callable, an executable, and a filled-in sheet."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cwverify.common.errors import InputError
from cwverify.gate.candidates.base import Candidate
from cwverify.gate.candidates.command import Command
from cwverify.gate.candidates.python import ChildPython, LocalPython
from cwverify.gate.candidates.sheet import Sheet
from cwverify.gate.options import Options


def open_candidate(
    options: Options, folder: Path, function: Callable[..., Any] | None = None
) -> Candidate:
    """The candidate that these options name. Close it after use."""
    if function is not None:
        return LocalPython(function)
    if options.exec:
        return Command(options, folder)
    if options.target.lower().endswith((".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")):
        return Sheet(folder / options.target)
    where, _, name = options.target.rpartition(":")
    if not where or not all(word.isidentifier() for word in re.split("[.,] ?", name)):
        raise InputError(
            "this is not a target. Write file.py:name, package.module:name or answers.csv, "
            'or use --exec "COMMAND".'
        )
    return ChildPython(where, name, options, folder)
