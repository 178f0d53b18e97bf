"""Functions that the user leaves out on purpose, each as FILE:NAME."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from cwverify.common.errors import InputError, suggest
from cwverify.usercode.definitions import definitions_in
from cwverify.usercode.targets import split_target


def names_in(file: Path, targets: Iterable[str], folder: Path) -> list[str]:
    """The NAME of each FILE:NAME that is in this file, however its path is spelled."""
    places = map(split_target, targets)
    return [name for where, name in places if name and (folder / where).resolve() == file.resolve()]


def require_a_match(entry: str, whole_files: Sequence[Path], folder: Path) -> None:
    """One that matches nothing is a slip, or would hide whatever takes that name later."""
    file = next((one for one in whole_files if names_in(one, [entry], folder)), None)
    if file is None:
        raise InputError(
            f'ignore "{entry}" matches nothing. Write FILE:NAME, for a file that is checked as a '
            "whole, or drop it."
        )
    try:
        definitions = definitions_in(file)
    except InputError:  # which that file's own report will say
        return
    name = split_target(entry)[1]
    if not any(one.is_in(name) for one in definitions):
        known = [one.name for one in definitions if one.is_function]
        raise InputError(f'ignore "{entry}" matches nothing. Drop it. {suggest(name, known)}')
