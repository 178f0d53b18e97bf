"""Finding a program, the same way on every system."""

import os
import shutil
from pathlib import Path

from cwverify.common.errors import InputError


def located(program: str, folder: Path) -> str:
    """A path starts from `folder`. Windows would start it from this process's folder instead.

    Links are not followed, since a virtual environment's Python is one.
    """
    is_path = any(separator in program for separator in (os.sep, os.altsep or os.sep))
    name = str(folder.absolute() / program) if is_path else program
    return shutil.which(name) or name  # on Windows, this also finds a .bat or a .cmd


def first_installed(purpose: str, *programs: str) -> str:
    """The first of these that is on the path."""
    if found := next(filter(shutil.which, programs), None):
        return found
    names = " or ".join(dict.fromkeys(program.partition("-")[0] for program in programs))
    raise InputError(f"{purpose} needs {names}. Install it, or give its path with --interpreter.")
