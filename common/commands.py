"""A command as text and as words, by the rules of the system's own shell."""

import re
import shlex
import subprocess
import sys
from collections.abc import Sequence

_WINDOWS = sys.platform == "win32"


def split_command(text: str, windows: bool = _WINDOWS) -> list[str]:
    """On Windows a backslash is a part of a path. ValueError is raised for an unclosed quote."""
    if not windows:
        return shlex.split(text)
    if text.count('"') % 2:
        raise ValueError(text)
    words = re.findall(r"""'[^']*'(?!\S)|(?:"[^"]*"|[^\s"])+""", text)
    return [word[1:-1] if word[0] == word[-1] == "'" else word.replace('"', "") for word in words]


def join_command(words: Sequence[str], windows: bool = _WINDOWS) -> str:
    """What a user would type."""
    return subprocess.list2cmdline(words) if windows else shlex.join(words)
