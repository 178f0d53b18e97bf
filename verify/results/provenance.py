"""The facts about this installation that a result needs in order to be repeated."""

import platform
import subprocess
from collections.abc import Iterable
from importlib.metadata import version
from typing import Any


def environment(packages: Iterable[str]) -> dict[str, Any]:
    """Versions of cwverify, Python and `packages`, and the commit of the working folder."""
    versions = {"cwverify": version("cwverify"), "python": platform.python_version()}
    return {
        "versions": versions | {name: version(name) for name in packages},
        "git_commit": _git_commit(),
    }


def _git_commit() -> str | None:
    command = ["git", "rev-parse", "--verify", "--quiet", "HEAD"]
    try:
        answer = subprocess.run(command, capture_output=True, text=True, timeout=5, check=False)
    except (OSError, subprocess.TimeoutExpired):
        return None
    return answer.stdout.strip() if answer.returncode == 0 else None
