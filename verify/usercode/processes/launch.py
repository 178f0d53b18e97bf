"""Start a process; or a Python worker before its target is known, so that it loads numpy meanwhile.

This module must stay quick to import.
"""

import atexit
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

WORKER = str(Path(__file__).parents[1] / "worker" / "start.py")
# Plots must not open windows and wait, no cached bytecode may outlive an edit, and printing a Greek
# letter must not fail where the console's encoding lacks it.
_ENVIRONMENT = {"MPLBACKEND": "Agg", "PYTHONDONTWRITEBYTECODE": "1", "PYTHONIOENCODING": "utf-8"}
_early_workers: list["subprocess.Popen[bytes]"] = []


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


def start_worker_early() -> None:
    """It runs none of the user's code until it is told a target, and ends when its input does."""
    _early_workers.append(worker := launch([sys.executable, WORKER]))
    atexit.register(worker.kill)


def take_early_worker() -> "subprocess.Popen[bytes] | None":
    """The one that was started, once."""
    return _early_workers.pop() if _early_workers else None
