"""Choose a format for a result, and write a file whole."""

import os
from collections.abc import Callable
from pathlib import Path

from cwverify.frames.errors import InputError
from cwverify.reports import tables
from cwverify.results import Result

RENDERERS: dict[str, Callable[[Result], str]] = {
    "json": lambda result: result.to_json(),  # a subclass adds keys of its own
    "csv": tables.to_csv,
    "markdown": tables.to_markdown,
    "latex": tables.to_latex,
}


def write_whole(path: Path, content: str | bytes) -> None:
    """Write a file so that an interruption leaves the old one, never half of the new."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(
                    content.encode(errors="replace") if isinstance(content, str) else content
                )
                file.flush()
                os.fsync(file.fileno())  # else a power cut could keep the name and lose the content
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Choose a folder that can be written."
        ) from None
