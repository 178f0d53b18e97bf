"""Small pieces of sentences, and other people's text made safe to show."""

import re
from collections.abc import Iterable

_EXCERPT = 120


def count(number: int, noun: str) -> str:
    """Such as "1 case" or "8 cases"."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def printable(text: str) -> str:
    """Users' text, with control characters spelled out so that it cannot drive the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def excerpt(text: str) -> str:
    """The start of someone else's text, on one line."""
    line = " ".join(text.split())
    return line if len(line) <= _EXCERPT else f"{line[:_EXCERPT]}..."


def words_in(name: str) -> list[str]:
    """Such as ["delta", "v", "0"] for `deltaV0`."""
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[^\W\d_][a-z]*|\d+", name)]


def listed(words: Iterable[str]) -> str:
    """Such as "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last
