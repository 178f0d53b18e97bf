"""The ways in: a function in Python, MATLAB or JavaScript, a program, and a filled-in sheet."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cwverify.common.errors import InputError
from cwverify.gate.candidates.base import Candidate
from cwverify.gate.candidates.python import ChildPython, LocalPython
from cwverify.gate.options import Options

SHEETS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
JAVASCRIPT = (".mjs", ".js", ".cjs")


def open_candidate(
    options: Options, folder: Path, function: Callable[..., Any] | None = None
) -> Candidate:
    """The candidate that these options name. Close it after use."""
    if function is not None:
        return LocalPython(function)
    if options.exec:
        from cwverify.gate.candidates.command import Command

        return Command(options, folder)
    where, name = split_target(options.target)
    if where.lower().endswith(SHEETS) and not name:
        from cwverify.gate.candidates.sheet import Sheet

        return Sheet(folder / where)
    if where.endswith(".m") and (not name or (folder / where).is_file()):
        from cwverify.gate.candidates.matlab import Matlab

        return Matlab(where, name, options, folder)
    if not where or not name:
        raise InputError(
            "this is not a target. Write file.py, file.py:name, package.module:name, file.m, "
            'file.mjs:name or answers.csv, or use --exec "COMMAND".'
        )
    if where.endswith(JAVASCRIPT):
        from cwverify.gate.candidates.javascript import JavaScript

        return JavaScript(where, name, options, folder)
    return ChildPython(where, name, options, folder)


def split_target(target: str) -> tuple[str, str]:
    """The file or module, and the name in it, if there is one. A drive's colon is no separator."""
    where, colon, name = target.rpartition(":")
    is_named = colon and all(word.isidentifier() for word in re.split("[.,] ?", name))
    return (where, name) if is_named else (target, "")


def is_whole_file(target: str, folder: Path) -> bool:
    """Whether it names a file of code, and no one function."""
    where, name = split_target(target)
    if where.endswith(".m") and not name and (path := folder / where).is_file():
        from cwverify.gate.candidates.matlab import read_matlab
        from cwverify.gate.candidates.matlab_source import kind_of_file

        return kind_of_file(read_matlab(path)) == "script"
    return not name and where.endswith((".py", ".ipynb", *JAVASCRIPT))
