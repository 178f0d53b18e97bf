"""Open what the user named: a function in Python, MATLAB or JavaScript, a program, or a sheet."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cwverify.common.errors import InputError
from cwverify.common.unused import unused, used
from cwverify.usercode.base import Location, UserCode
from cwverify.usercode.languages.python import ChildPython, LocalPython

SHEETS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
JAVASCRIPT = (".mjs", ".js", ".cjs")


def open_code(location: Location, function: Callable[..., Any] | None = None) -> UserCode:
    """The code at `location`, or else a `function` of this process. Close it after use."""
    unused("--python", "--interpreter", "--timeout", because="no target is run that way")
    if function is not None:
        return LocalPython(function)
    if location.command:
        from cwverify.usercode.program import Program

        used("--timeout")
        return Program(location)
    where, name = split_target(location.target)
    folder = location.folder
    if where.lower().endswith(SHEETS) and not name:
        from cwverify.usercode.sheet import Sheet

        return Sheet(folder / where)
    if where.endswith(".m") and (not name or (folder / where).is_file()):
        from cwverify.usercode.languages.matlab import Matlab

        used("--interpreter", "--timeout")
        return Matlab(where, name, location)
    if not where or not name:
        raise InputError(
            "this is not a target. Write file.py, file.py:name, package.module:name, file.m, "
            'file.mjs:name or answers.csv, or use --exec "COMMAND".'
        )
    if where.endswith(JAVASCRIPT):
        from cwverify.usercode.languages.javascript import JavaScript

        used("--interpreter", "--timeout")
        return JavaScript(where, name, location)
    used("--python", "--timeout")
    return ChildPython(where, name, location)


def split_target(target: str) -> tuple[str, str]:
    """The file or module, and the name in it, if there is one. A drive's colon is no separator."""
    where, colon, name = target.rpartition(":")
    is_named = colon and all(word.isidentifier() for word in re.split("[.,] ?", name))
    return (where, name) if is_named else (target, "")


def is_whole_file(target: str, folder: Path) -> bool:
    """Whether it names a file of code, and no one function."""
    where, name = split_target(target)
    if where.endswith(".m") and not name and (path := folder / where).is_file():
        from cwverify.usercode.languages.matlab import read_matlab
        from cwverify.usercode.languages.matlab_source import kind_of_file

        return kind_of_file(read_matlab(path)) == "script"
    return not name and where.endswith((".py", ".ipynb", *JAVASCRIPT))
