"""A Python worker that is started before its target is known, and loads numpy while the gate does.

This module must stay quick to import.
"""

import atexit
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

WORKER = str(Path(__file__).with_name("worker") / "start.py")
# Plots must not open windows and wait, no cached bytecode may outlive an edit, and printing a Greek
# letter must not fail where the console's encoding lacks it.
_ENVIRONMENT = {"MPLBACKEND": "Agg", "PYTHONDONTWRITEBYTECODE": "1", "PYTHONIOENCODING": "utf-8"}
_spares: list["subprocess.Popen[bytes]"] = []


def launch(command: Sequence[str], folder: Path | None = None) -> "subprocess.Popen[bytes]":
    """With pipes, and in a session of its own, so that its children can be ended with it."""
    pipe = subprocess.PIPE
    return subprocess.Popen(
        command,
        cwd=folder,
        env=os.environ | _ENVIRONMENT,
        stdin=pipe,
        stdout=pipe,
        stderr=pipe,
        start_new_session=True,
    )


def start_spare() -> None:
    """It runs none of the user's code until it is told a target, and ends when its input does."""
    _spares.append(spare := launch([sys.executable, WORKER]))
    atexit.register(spare.kill)


def take_spare() -> "subprocess.Popen[bytes] | None":
    """The one that was started, once."""
    return _spares.pop() if _spares else None
