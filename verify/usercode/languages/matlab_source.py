"""The functions that a MATLAB file defines, from their `function` lines."""

import re
from typing import NamedTuple

_HEADER = re.compile(
    r"^[ \t]*function\b[ \t]*(?:(\[[^]]*]|\w+)\s*=)?\s*(\w+)[ \t]*(?:\(([^)]*)\))?", re.M
)
_BLOCK_COMMENT = re.compile(r"^[ \t]*[%#]\{[ \t]*\n.*?^[ \t]*[%#]}[ \t]*$", re.M | re.S)
_COMMENT_OR_CONTINUATION = re.compile(r"[%#][^\n]*|\.\.\.[^\n]*")


class Header(NamedTuple):
    """One function. `doc` is the comments before its first statement."""

    name: str
    inputs: list[str]
    outputs: list[str]
    line: int
    doc: str


def headers_in(text: str) -> list[Header]:
    """In their order."""
    code, lines, found = code_in(text), text.split("\n"), list[Header]()
    for match in _HEADER.finditer(code):
        first, last = (code.count("\n", 0, place) for place in match.span())
        inputs, outputs = (
            re.findall(r"[\w~]+", re.sub("=[^,]*", "", match[k] or "")) for k in (3, 1)
        )
        comments = [*reversed(_comments(lines[:first][::-1])), *_comments(lines[last + 1 :])]
        found.append(Header(match[2], inputs, outputs, first + 1, "\n".join(comments)))
    return found


def kind_of_file(text: str) -> str:
    """`function`, `classdef` or `script`, which its first word decides."""
    first = re.match(r"\s*(function|classdef)\b", code_in(text))
    return first[1] if first else "script"


def code_in(text: str) -> str:
    """Without comments, and with every line in its place."""
    blanked = _BLOCK_COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text)
    return _COMMENT_OR_CONTINUATION.sub("", blanked)


def _comments(lines: list[str]) -> list[str]:
    end = next((k for k, line in enumerate(lines) if line.strip()[:1] not in "%#"), len(lines))
    return [line.strip().lstrip("%# \t") for line in lines[:end]]
