"""The functions of a MATLAB script, and the script itself."""

import re
from pathlib import Path

from cwverify.usercode.definitions.base import (
    NOT_A_FUNCTION,
    TOP_LEVEL,
    Definition,
    linked_by_name,
)
from cwverify.usercode.languages.matlab import read_matlab
from cwverify.usercode.languages.matlab_source import code_in, headers_in

_ACTIVITY = {
    *("figure", "plot", "plot3", "subplot", "saveas", "input", "pause", "fopen", "save", "delete"),
    *("writematrix", "writetable", "csvwrite", "dlmwrite", "system", "mkdir", "rmdir"),
}
# After a name or a bracket, a quote is a transpose.
_STRING_OR_COMMENT = re.compile(r"""[%#].*|(?<![\w)\]}.'])'[^'\n]*'|"[^"\n]*\"""")
_BLOCK = re.compile(
    r"[(\[{)\]}]|(?<![\w.])(?:(?:end)?(?:function|if|for|parfor|while|switch)|try|end"
    r"|end_try_catch|arguments)\b"
)


def definitions_in(path: Path) -> list[Definition]:
    """Anonymous functions belong to the code that they stand in."""
    text = read_matlab(path)
    blanked = _STRING_OR_COMMENT.sub(lambda match: match[0] if match[0][0] in "%#" else "''", text)
    lines, headers = code_in(blanked).split("\n"), headers_in(text)
    script, found = [*lines], []
    for header, following in zip(headers, [*headers[1:], None], strict=False):
        first = header.line - 1
        body = _up_to_its_end("\n".join(lines[first : following.line - 1 if following else None]))
        for number in range(first, first + body.count("\n") + 1):
            script[number] = ""
        function = Definition(header.name, header.line, body, header.doc, header.inputs)
        if not header.outputs:
            function = function._replace(obstacle="returns nothing", has_result=False)
        found.append(function)
    rest = Definition(TOP_LEVEL, 1, "\n".join(script), obstacle=NOT_A_FUNCTION)
    return linked_by_name([*found, rest._replace(is_function=False, has_result=False)], _ACTIVITY)


def _up_to_its_end(code: str) -> str:
    """Between brackets, `end` is an index."""
    blocks = brackets = 0
    for match in _BLOCK.finditer(code):
        if not match[0].isidentifier():
            brackets += 1 if match[0] in "([{" else -1
        elif not brackets:
            blocks += -1 if match[0].startswith("end") else 1
            if not blocks:
                return code[: match.end()]
    return code
