"""Ask git about the working folder."""

import os
import subprocess
from pathlib import Path

from cwverify.frames.errors import InputError


def git(*arguments: str, folder: Path | None = None, **environment: str) -> str:
    """A command's output."""
    command = ["git", *arguments]
    try:
        answer = subprocess.run(
            command, cwd=folder, env=os.environ | environment, capture_output=True, check=False
        )
    except OSError as error:
        raise InputError(f"git cannot be started: {error.strerror}. Install it.") from None
    if answer.returncode:
        raise InputError(f"git {arguments[0]}: {os.fsdecode(answer.stderr).strip()}")
    return os.fsdecode(answer.stdout).rstrip("\r\n")


def default_project() -> str:
    """The name of the repository's folder, or else of the working folder."""
    try:
        return Path(git("rev-parse", "--show-toplevel")).name or "project"
    except InputError:
        return Path.cwd().name or "project"


def default_version() -> str:
    """The nearest tag and the commit, or nothing outside a repository."""
    try:
        return git("describe", "--tags", "--always", "--dirty")
    except InputError:
        return ""
