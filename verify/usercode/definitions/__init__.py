"""What a file defines, and what each definition uses, read without running any of it."""

from pathlib import Path

from cwverify.common.errors import InputError
from cwverify.usercode.definitions import javascript, matlab, python
from cwverify.usercode.definitions.base import Definition
from cwverify.usercode.targets import JAVASCRIPT


def definitions_in(path: Path) -> list[Definition]:
    """Between them they hold all of its code."""
    if not path.is_file():
        raise InputError("there is no such file. Check the path.")
    if path.suffix in JAVASCRIPT:
        return javascript.definitions_in(path)
    if path.suffix == ".m":
        return matlab.definitions_in(path)
    return python.definitions_in(path)
