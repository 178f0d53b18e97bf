"""The functions, classes and constants at the top level of a JavaScript file."""

import re
from collections.abc import Iterator
from pathlib import Path

from cwverify.usercode.definitions.base import (
    NOT_A_FUNCTION,
    TOP_LEVEL,
    Definition,
    linked_by_name,
)
from cwverify.usercode.languages.javascript import comment_above, functions_in

_ACTIVITY = {
    *("writeFile", "writeFileSync", "appendFileSync", "unlinkSync", "rmSync", "mkdirSync"),
    *("execSync", "spawnSync", "fetch", "prompt", "question"),
}
_STRING_OR_COMMENT = re.compile(r"""/\*.*?\*/|//[^\n]*|'[^'\n]*'|"[^"\n]*"|`[^`]*`""", re.S)
_NAMED = re.compile(r"(?:export\s+)?(?:default\s+)?(?:class|const|let|var)\s+(\w+)")
# It returns something, is an arrow to an expression, or sets an item.
_GIVES = re.compile(
    r"\breturn\b *[^\s;}]|\A(.*|[^{]*)=>\s*[^\s{]|[\w\]] *[.\[][\w\]]+ *[-+*/]?=[^=]"
)


def definitions_in(path: Path) -> list[Definition]:
    """A class or an object is one piece, with all of its methods."""
    text = path.read_text("utf-8", "replace")
    blanked = _STRING_OR_COMMENT.sub(lambda match: re.sub(".", " ", match[0]), text)
    found, rest = [], []
    for start, code in _statements(blanked):
        line, doc = text.count("\n", 0, start) + 1, comment_above(text, start)
        gives = bool(_GIVES.search(code))
        if functions := functions_in(code):
            found.append(Definition(functions[0], line, code, doc, has_result=gives))
        elif named := _NAMED.match(code):
            has_methods = bool(re.search(r"\breturn\b|\bthis\.", code))
            piece = Definition(named[1], line, code, doc, obstacle=NOT_A_FUNCTION)
            found.append(piece._replace(is_function=has_methods))
        else:
            rest.append(code)
    top = Definition(TOP_LEVEL, 1, "".join(rest), obstacle=NOT_A_FUNCTION)
    return linked_by_name([*found, top._replace(is_function=False, has_result=False)], _ACTIVITY)


def _statements(code: str) -> Iterator[tuple[int, str]]:
    """Each begins with a word in the first column, outside all brackets."""
    start = 0
    for match in re.finditer(r"(?m)^\w.*", code):
        before = code[start : match.start()]
        is_outside = sum(map(before.count, "([{")) <= sum(map(before.count, ")]}"))
        if is_outside or re.match(r"(export|function)\b", match[0]):
            yield start, before
            start = match.start()
    yield start, code[start:]
