"""The errors that cwverify raises on purpose. Each message names the cause and the remedy."""

import errno
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import TypeVar

_Entry = TypeVar("_Entry")


class CwverifyError(Exception):
    """The work could not be done. The command line prints the message and exits with 2."""


class InputError(CwverifyError, ValueError):
    """An argument, option or file is not valid."""


class PlanError(CwverifyError):
    """No burns meet the constraints."""


class PropagationError(CwverifyError):
    """The motion is undefined, or could not be computed to full accuracy."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown name: its likely spelling, or else every choice."""
    names = list(choices)
    close = get_close_matches(word.strip().lower(), names, n=1, cutoff=0.7)
    return f'Did you mean "{close[0]}"?' if close else f"Choose from: {', '.join(names)}."


def look_up(registry: Mapping[str, _Entry], name: str, what: str) -> _Entry:
    """A registry's entry, or an error that says what there is."""
    if name not in registry:
        raise InputError(f'There is no {what} "{name}". {suggest(str(name), registry)}')
    return registry[name]


def remedy_for(error: OSError, usual: str) -> str:
    """What to do about a file that could not be written."""
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return "Free some space, or write to another disk." if is_full else usual
