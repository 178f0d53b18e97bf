"""Ask git about the working folder."""

import os
import subprocess
from pathlib import Path

from cwverify.common.errors import InputError


def git(*arguments: str, folder: Path | None = None, **environment: str) -> str:
    """A command's output."""
    command = ["git", *arguments]
    try:
        done = subprocess.run(
            command, cwd=folder, env=os.environ | environment, capture_output=True, check=False
        )
    except OSError as error:
        raise InputError(f"git cannot be started: {error.strerror}. Install it.") from None
    if done.returncode:
        raise InputError(f"git {arguments[0]}: {os.fsdecode(done.stderr).strip()}")
    return os.fsdecode(done.stdout).rstrip("\r\n")


def answer(*arguments: str) -> str:
    """The same, or nothing outside a repository or without git."""
    try:
        return git(*arguments)
    except InputError:
        return ""
