"""Choose a format for a result, and write its files."""

import os
from collections.abc import Callable
from pathlib import Path

from cwverify.frames.errors import InputError
from cwverify.reports import tables
from cwverify.results import Result

RENDERERS: dict[str, Callable[[Result], str]] = {
    "json": Result.to_json,
    "csv": tables.to_csv,
    "markdown": tables.to_markdown,
    "latex": tables.to_latex,
}
_FILES = {
    "json": "results.json",
    "csv": "results.csv",
    "markdown": "results.md",
    "latex": "results.tex",
}


def write_folder(result: Result, folder: Path) -> None:
    """Write the result in every stored format."""
    for style, name in _FILES.items():
        write_whole(folder / name, RENDERERS[style](result))


def write_whole(path: Path, text: str) -> None:
    """Write a file so that an interruption leaves the old one, never half of the new."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_text(text, encoding="utf-8", errors="replace", newline="\n")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Choose a folder that can be written."
        ) from None
