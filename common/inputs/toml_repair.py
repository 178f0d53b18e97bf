"""TOML as it is typed in a word processor or pasted from a paper."""

import re
from typing import Any

from cwverify.common.errors import InputError
from cwverify.common.inputs.numerals import MINUS_SIGNS, is_ambiguous

_CURLY = "\u201c\u201d\u201e"
# Strings and comments come first, so that nothing inside them is taken for a slip.
_TOKEN = (  # it is compiled only if a file needs mending
    rf"""(?xsi)
    (?P<kept>\"\"\"(?:[^\\]|\\.)*?(?:\"\"\"|\Z) | '''.*?(?:'''|\Z)
        | "(?:[^"\\\n]|\\.)*"? | '[^'\n]*'? | \#[^\n]*)
    | [{_CURLY}](?P<double>[^"{_CURLY}\n]*)["{_CURLY}]
    | \u2018(?P<single>[^\u2018\u2019\n]*)\u2019
    | (?<==)(?P<comma>[ \t]*[-+{MINUS_SIGNS}]?\d+,\d+(?:[ed][-+]?\d+)?)(?=[ \t]*(?:\#|\n|\Z))
    | (?<![\w.+\-{MINUS_SIGNS}])
        (?P<word>[-+{MINUS_SIGNS}]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+{MINUS_SIGNS}]?\d+)?|true|false)
        (?=[ \t]*(?:[,\]}}\#\n]|\Z))
    """
)
_KEY_PART = r"""(?:[\w-]+|"[^"\n]*"|'[^'\n]*')[ \t]*\.[ \t]*"""


def mend(text: str) -> str:
    """Put right what can mean only one thing: curly quotes, `True`, `1.0D-3`, `.5` and `0,5`."""
    return re.sub(_TOKEN, _mended, text)


def fold_keys(value: Any, label: str) -> Any:
    """The same tables with their keys trimmed and in lower case."""
    if isinstance(value, list):
        return [fold_keys(item, label) for item in value]
    if not isinstance(value, dict):
        return value
    table: dict[str, Any] = {}
    for key, item in value.items():
        if (folded := key.strip().lower()) in table:
            raise InputError(f'{label}: "{folded}" is given twice, in two spellings. Keep one.')
        table[folded] = fold_keys(item, label)
    return table


def has_key_deeper_than(text: str, levels: float) -> bool:
    """Whether a dotted key has more parts than `levels`."""
    parts = int(min(levels, len(text))) + 1
    return bool(re.search(rf"(?:^|[\[{{,])[ \t]*(?:{_KEY_PART}){{{parts}}}", text, re.MULTILINE))


def quote_fault(text: str, error: Exception) -> str:
    """The parser's complaint, the line that it is about, and the likely remedy."""
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
    if re.search(r"=\s*\S?\d+,\d", line):
        remedy = "Write numbers with a decimal point, and no thousands separator."
    elif "\\" in line:
        remedy = "Write a path with forward slashes, or put it in 'single quotes'."
    elif line and "=" not in line and not line.startswith("["):
        remedy = "Write key = value, or start a title or remark with #."
    else:
        remedy = (
            "Give each key once, and put text and quantities in straight quotes, "
            'like duration = "2 orbit".'
        )
    return f"{error}{': ' if line else ''}{line[:80]}. {remedy}"


def _mended(token: re.Match[str]) -> str:
    kind = token.lastgroup or "kept"
    text = token[kind]
    if kind == "double":
        return f'"{text}"'
    if kind == "single":
        return f"'{text}'"
    if kind == "kept" or (kind == "comma" and is_ambiguous(text.strip())):
        return text
    number = re.sub(f"[{MINUS_SIGNS}]", "-", text.lower().replace(",", ".").replace("d", "e"))
    return re.sub(r"\.(?!\d)", ".0", re.sub(r"(?<!\d)\.", "0.", number))
