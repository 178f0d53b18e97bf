"""The one place where users' files become text, TOML or JSON.

Each `read_` function takes a path. Its `decode` or `parse_` twin takes what is already in memory,
with the `label` that errors start with.
"""

import codecs
import json
import locale
import logging
import os
import re
import sys
import tomllib
from itertools import islice
from pathlib import Path
from typing import Any

from cwverify.common.errors import InputError
from cwverify.common.inputs.size_limits import FILE_SIZE, MEGABYTE, NESTING, SAMPLES
from cwverify.common.inputs.toml_repair import fold_keys, has_key_deeper_than, mend, quote_fault

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook, document or zip archive. Save or unpack it as plain text",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office file. Save it as .xlsx or as plain text",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"\x1f\x9d": "compressed with compress (.Z). Unpack it first",
    b"DAF/": "a binary SPICE kernel. Export the data as plain text",
    b"MATLAB 5": "a MAT-file. Save the data as CSV, with writetable",
    b"MATLAB 7": "a MAT-file. Save the data as CSV, with writetable",
    b"\x89HDF": "an HDF5 file. Export the data as plain text",
    b"\x93NUMPY": "a NumPy array. Save it as CSV, with numpy.savetxt",
    b"{\\rtf": "rich text. Save it as plain text",
    b"%PDF-": "a PDF. Give the data as plain text",
}
_ODD_SPACE = re.compile("[\xa0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")
# These have the same byte in all of Windows-1250 to -1258, or nearly, so they leave no doubt.
_DOUBTFUL = re.compile("[^\0-\x7f\xa0\xb0-\xb3\xb5\xb7\u2013\u2014\u2018\u2019\u201c\u201d]")

_log = logging.getLogger(__name__)


def read_bytes(path: Path) -> bytes:
    """A file's content, if it is within the size limit."""
    try:
        with path.open("rb") as stream:
            FILE_SIZE.require(os.fstat(stream.fileno()).st_size / MEGABYTE, f"{path}: the file")
            chunks: list[bytes] = []
            while chunk := stream.read(MEGABYTE):  # a pipe does not tell its size
                if len(chunks) + len(chunk) / MEGABYTE > FILE_SIZE.value:
                    raise FILE_SIZE.error(f"{path}: the file")
                chunks.append(chunk)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: {reason}. Give the path of a readable file.") from None
    return b"".join(chunks)


def read_text(path: Path) -> str:
    """A file's text with plain spaces and line ends, from UTF-8, -16, -32 or a code page."""
    return decode(read_bytes(path), str(path))


def decode(content: bytes | str, label: str) -> str:
    """As `read_text`."""
    FILE_SIZE.require(len(content) / MEGABYTE, f"{label}: the file")
    text = content if isinstance(content, str) else _as_text(content, label)
    if not text.isascii():
        text = _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text))
    # Two carriage returns come from a file that was converted twice; Ctrl-Z ended DOS files.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def require_few_rows(text: str, subject: str, row: str = r"^[^\n\d#%]*\d") -> None:
    """Refuse too many rows before any is parsed, which takes a hundred times the memory."""
    most = int(SAMPLES.value)
    if text.count("\n") >= most and next(islice(re.finditer(row, text, re.M), most, None), None):
        raise SAMPLES.error(subject)


def read_toml(path: Path, *, exact: bool = False) -> dict[str, Any]:
    """A TOML file, with its keys in lower case and harmless typing slips forgiven.

    `exact` is for a file that other tools read too, such as `pyproject.toml`: keys stay as they
    are, and the text must be valid as it stands.
    """
    return parse_toml(read_bytes(path), str(path), exact=exact)


def parse_toml(content: bytes | str, label: str, *, exact: bool = False) -> dict[str, Any]:
    """As `read_toml`."""
    text = decode(content, label)
    if has_key_deeper_than(text, NESTING.value):  # tomllib takes quadratic time over such a key
        raise NESTING.error(f"{label}: the file")
    try:
        table = _load_toml(text, exact)
    except RecursionError:
        raise _too_deep(label) from None
    except ValueError as error:
        raise InputError(f"{label}: this is not valid TOML: {quote_fault(text, error)}") from None
    _require_sound(table, label)
    return table if exact else fold_keys(table, label)


def read_json(path: Path) -> Any:
    """A JSON file. A repeated key, NaN and infinity are refused."""
    return parse_json(read_bytes(path), str(path))


def parse_json(content: bytes | str, label: str, *, finite: bool = True) -> Any:
    """As `read_json`; but NaN and infinity may stand, if the numbers need not be `finite`."""
    text, number = decode(content, label), _finite if finite else float
    try:
        value = json.loads(
            text, object_pairs_hook=_unique_keys, parse_float=number, parse_constant=number
        )
    except RecursionError:
        raise _too_deep(label) from None
    except ValueError as error:
        cause = error if text.strip() else "the file is empty"
        raise InputError(
            f"{label}: this is not valid JSON: {cause}. Mend that, or write the file again."
        ) from None
    _require_sound(value, label)
    return value


def _as_text(data: bytes, label: str) -> str:
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"{label}: this is {what}.")
    stated = _stated_encoding(data)
    try:
        text = data.decode(stated or "utf-8")
    except UnicodeDecodeError:
        text = "\0" if stated or b"\0" in data else _from_code_page(data, label)
    if "\0" in text:
        raise InputError(f"{label}: this is not text in a known encoding. Save it as UTF-8.")
    return text


def _stated_encoding(data: bytes) -> str | None:
    """By the byte-order mark or, for UTF-16 without one, by the zero half of each Latin letter."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:1000:2].count(0), data[1:1000:2].count(0)
    if max(even, odd) > min(len(data), 1000) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _from_code_page(data: bytes, label: str) -> str:
    """A file does not say which code page it is in. Numbers read alike in all, but words do not."""
    local = locale.getencoding().lower()
    page = local if re.fullmatch(r"cp\d{3,4}", local) else "cp1252"
    text = data.decode(page, errors="replace")
    if doubt := _DOUBTFUL.search(text):
        _log.warning(
            '%s is not UTF-8, so it was read as %s, which gives "%s" on line %d. '
            "If that is wrong, save it as UTF-8.",
            *(label, page, doubt[0], text.count("\n", 0, doubt.start()) + 1),
        )
    return text


def _load_toml(text: str, exact: bool) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        if exact:
            raise
    return tomllib.loads(mend(text))


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f'the key "{key[:40]}" appears twice in one object')
        table[key] = value
    return table


def _finite(word: str) -> float:
    if not abs(number := float(word)) <= sys.float_info.max:
        raise ValueError(f"{word[:40]} is not a finite number")
    return number


def _require_sound(document: Any, label: str) -> None:
    """Within the nesting limit, and free of integers that would overflow a float."""
    level, depth = [document], 0
    while level:
        if any(isinstance(item, int) and abs(item) > sys.float_info.max for item in level):
            raise InputError(f"{label}: a number has over 300 digits. Check it.")
        boxes = [item for item in level if isinstance(item, dict | list)]
        depth += bool(boxes)
        level = [item for box in boxes for item in (box.values() if isinstance(box, dict) else box)]
    NESTING.require(depth, f"{label}: the file")


def _too_deep(label: str) -> InputError:
    if NESTING.value < sys.getrecursionlimit() / 4:
        return NESTING.error(f"{label}: the file")
    return InputError(f"{label}: the file is nested more deeply than Python can read. Flatten it.")
