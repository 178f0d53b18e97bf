"""A JavaScript function, run by node."""

import json
import re
from pathlib import Path
from typing import Any

from cwverify.usercode.base import Location, Parameter
from cwverify.usercode.interface import (
    Reply,
)
from cwverify.usercode.languages.foreign import LONGEST_ANSWER, WORKERS, Foreign
from cwverify.usercode.languages.source_numbers import numbers_in
from cwverify.usercode.processes.child import Child
from cwverify.usercode.processes.programs import first_installed
from cwverify.usercode.worker.results import flat
from cwverify.usercode.worker.states import components_named

_DEFINITION = re.compile(
    r"^(?:export\s+)?(?:default\s+)?(?:(?:async\s+)?function\s+(\w+)"
    r"|(?:const|let|var)\s+(\w+)\s*=\s*(?:async\s+)?(?:function\b|\([^;]*?\)\s*=>|\w+\s*=>))",
    re.M,
)
_COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*", re.S)


class JavaScript(Foreign):
    """It need not be exported, if its file imports no other of the user's."""

    styles = ("arrays", "times", "objects")

    def __init__(self, file: str, name: str, location: Location) -> None:
        super().__init__(file, location)
        node = location.interpreter or first_installed("a JavaScript target", "node", "nodejs")
        self._name, self._command = name, [node, str(WORKERS / "node.mjs"), str(self._file), name]

    def constants(self) -> tuple[float, ...]:
        """From its file, and from the user's files that it imports."""
        return tuple(numbers_in(self._file, _code_and_imports))

    def _start(self) -> Child:
        return Child(self._command, self._folder, self.limit, LONGEST_ANSWER)

    def _load(self) -> dict[str, Any]:
        source, text = super()._load()["source"], self._file.read_text("utf-8", "replace")
        place = next((m.start() for m in _DEFINITION.finditer(text) if self._name in m.groups()), 0)
        return {
            "name": self._name,
            "parameters": _parameters(source),
            "file": str(self._file),
            "line": text.count("\n", 0, place) + 1,
            "doc": comment_above(text, place),
            "returned": [],
            "loading": "",
            "more": "",
        }

    def _accepts(self, reply: Reply) -> bool:
        """What an array or an object lacks is undefined, which gives NaN and no error."""
        return not reply.error and None not in flat(reply.value)

    def _spelled(self, arguments: list[Any], pick: str) -> str:
        words = ("undefined" if one is None else json.dumps(one) for one in arguments)
        return f"{self._name}({', '.join(words)}){pick}"


def functions_in(text: str) -> list[str]:
    """The names of those at a file's top level."""
    return [match[1] or match[2] for match in _DEFINITION.finditer(text)]


def _code_and_imports(file: Path) -> tuple[str, list[Path]]:
    code = _COMMENT.sub("", file.read_text("utf-8", "replace"))
    names = re.findall(r"""["'](\.\.?/[^"'\n]+)["']""", code)
    return code, [(file.parent / f"{name}{end}").resolve() for name in names for end in ("", ".js")]


def comment_above(text: str, place: int) -> str:
    """Without its markers and JSDoc's types."""
    above = re.search(r"(?:^[ \t]*(?://|/?\*).*\n)*\Z", text[:place][-4000:], re.M)
    return re.sub(r"(?m)^[ \t/*]+|\{\w+\W*} ", "", above[0] if above else "")


def _parameters(source: str) -> list[Parameter] | None:
    code = _COMMENT.sub("", source)
    if bare := re.match(r"(?:async\s+)?(\w+)\s*=>", code):
        return [Parameter(bare[1])]
    found, depth = [""], 0
    for char in code.partition("(")[2]:
        depth += (char in "([{") - (char in ")]}")
        if depth < 0:
            break
        found[-1:] = [found[-1], ""] if char == "," and not depth else [found[-1] + char]
    texts = [text.strip() for text in found if text.strip()]
    return None if any(text.startswith("...") for text in texts) else [*map(_parameter, texts)]


def _parameter(text: str) -> Parameter:
    """One that is taken apart, as [x, y, z] is, is named after its parts."""
    name, default = re.fullmatch(
        r"(\[.*?]|\{.*}(?=\s*(?:=|$))|[^=]*)\s*=?\s*(.*)", text, re.S
    ).groups()  # type: ignore[union-attr]
    words = re.findall(r"[^\W\d]\w*", name)
    if name[0] in "[{":
        halves = {index // 3 for index in components_named(words).values()}
        whole = {(0,): "r", (1,): "v", (0, 1): "state"}.get(tuple(sorted(halves)))
        name = whole or "_".join(words)
    try:
        value = json.loads(default) if default else None
    except ValueError:
        value = "object"
    is_numbers = all(type(one) in (int, float) for one in flat(value)) and flat(value)
    kind = {bool: "bool", str: "str"}.get(type(value), "object")
    return Parameter(
        name.strip(), not default, default=value if is_numbers or value is None else kind
    )
